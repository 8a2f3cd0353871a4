file(GLOB_RECURSE sources CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} *.cpp)
tryst_add_tests(simulator SOURCES ${sources} LIBRARIES tryst::simulator tryst_platform fmt::fmt)
tryst_compile_by_folder(simulator_tests ${sources})
if(CMAKE_CXX_COMPILER_ID STREQUAL "Clang" AND CMAKE_CXX_COMPILER_VERSION VERSION_GREATER_EQUAL 22)
  # There doctest names its functions by line, and those of files compiled as one would clash.
  target_compile_options(simulator_tests PRIVATE -DDOCTEST_COUNTER=__COUNTER__ -Wno-c2y-extensions)
endif()
target_compile_definitions(simulator_tests PRIVATE
  TRYST_SLOWDOWN=$<IF:$<BOOL:${TRYST_SANITIZED}>,3,1>
  TRYST_STORED_FILES="${PROJECT_SOURCE_DIR}/tests/compatibility")
# Some tests reach below the public API.
target_include_directories(simulator_tests PRIVATE ${PROJECT_SOURCE_DIR}/simulator)

# Each script drives the built program.
file(GLOB_RECURSE scripts CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} *_test.py)
# MPI's own libraries are not built for sanitizers.
if(NOT TARGET tryst_mpi_program OR TRYST_SANITIZED)
  list(FILTER scripts EXCLUDE REGEX "^mpi/")
endif()
foreach(script IN LISTS scripts)
  string(REGEX REPLACE "_test\\.py$" "" name simulator/${script})
  tryst_add_script_test(${name} ${script} tryst_program LABELS program SKIP_RETURN_CODE 77)
endforeach()
