# Each test builds consumer/ as a user would. They are slow, and the label lets a run skip them.

# A program must be compiled and linked like the installed library that it uses.
set(toolchain ${CMAKE_CURRENT_BINARY_DIR}/toolchain-settings.cmake)
file(WRITE ${toolchain} "")
foreach(setting IN ITEMS CXX_COMPILER CXX_COMPILER_LAUNCHER CXX_FLAGS EXE_LINKER_FLAGS
                         INTERPROCEDURAL_OPTIMIZATION PREFIX_PATH)
  if(CMAKE_${setting})
    file(APPEND ${toolchain} "set(CMAKE_${setting} [[${CMAKE_${setting}}]] CACHE STRING \"\")\n")
  endif()
endforeach()

function(add_package_test case)
  add_test(NAME package/${case} COMMAND ${CMAKE_COMMAND} -E env CMAKE_GENERATOR=${CMAKE_GENERATOR}
    bash ${CMAKE_CURRENT_SOURCE_DIR}/use_package.sh ${case}
    ${PROJECT_SOURCE_DIR} ${PROJECT_BINARY_DIR}  ${toolchain})
  set_tests_properties(package/${case} PROPERTIES LABELS package TIMEOUT 600)
endfunction()

add_package_test(add_subdirectory)
add_package_test(fetch_content)
if(TRYST_INSTALL)
  add_package_test(find_package)
  add_package_test(missing_simulator)
  add_package_test(other_versions)
  add_package_test(own_versions)
  if(TRYST_CAN_RUN_RANKS)
    add_package_test(ranks)
    set_tests_properties(package/ranks PROPERTIES ENVIRONMENT "${TRYST_RANKS_ENVIRONMENT}")
  endif()
  if(TARGET tryst_simulator)
    add_package_test(shared_library)
    add_package_test(own_protocol)
    add_package_test(lab_starter)
    add_package_test(tarball)
    add_package_test(git_url)
    set_tests_properties(package/git_url PROPERTIES PROCESSORS 2 LABELS long)
  endif()
  if(TARGET tryst_simulator AND TRYST_HAS_DEBIAN_LIBRARIES)
    add_package_test(deb)
    add_package_test(standalone)
  endif()
endif()

# Puts the consumer into the compilation database, for clang-tidy.
add_library(package_consumer OBJECT EXCLUDE_FROM_ALL consumer/main.cpp consumer/host.cpp)
target_link_libraries(package_consumer PRIVATE tryst::runtime)
