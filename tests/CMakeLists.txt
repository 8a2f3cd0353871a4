find_package(doctest REQUIRED)

add_library(tryst_test_main OBJECT support/main.cpp)
target_link_libraries(tryst_test_main PUBLIC doctest::doctest)
target_include_directories(tryst_test_main PUBLIC ${CMAKE_CURRENT_SOURCE_DIR})
target_compile_features(tryst_test_main PUBLIC cxx_std_20)
target_compile_definitions(tryst_test_main PUBLIC DOCTEST_CONFIG_SUPER_FAST_ASSERTS)

if(TRYST_SANITIZED)
  set(test_filter --test-suite-exclude=long)
endif()

# One program, and one CTest test for each of its source files, so that a hang times out alone.
function(tryst_add_tests name)
  cmake_parse_arguments(PARSE_ARGV 1 arg "" "" "SOURCES;LIBRARIES")
  add_executable(${name}_tests ${arg_SOURCES})
  target_link_libraries(${name}_tests PRIVATE tryst_test_main ${arg_LIBRARIES})
  set_target_properties(${name}_tests PROPERTIES
    RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/tests/bin)
  # Test bodies are long and cold: optimising them hard costs more time than it saves.
  target_compile_options(${name}_tests PRIVATE $<$<NOT:$<CONFIG:Debug>>:-O1>)
  foreach(source IN LISTS arg_SOURCES)
    if(source MATCHES "^(.*)_test\\.cpp$")
      add_test(NAME ${name}/${CMAKE_MATCH_1}
               COMMAND ${name}_tests --source-file=*/${source} ${test_filter})
      set_tests_properties(${name}/${CMAKE_MATCH_1} PROPERTIES TIMEOUT 600 LABELS ${name})
    endif()
  endforeach()
endfunction()

add_subdirectory(runtime)
if(TRYST_SIMULATOR)
  add_subdirectory(simulator)
  add_subdirectory(compatibility)
endif()
add_subdirectory(docs)
add_subdirectory(package)
