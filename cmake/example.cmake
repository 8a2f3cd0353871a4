# tryst_add_example(<group>/<name> <source> <library>) builds a program into <build>/<group>/bin,
# and adds a test that compares its output with the .expected file beside the source.
function(tryst_add_example test source library)
  cmake_path(GET test PARENT_PATH group)
  cmake_path(GET test FILENAME name)
  cmake_path(ABSOLUTE_PATH source)
  cmake_path(REPLACE_EXTENSION source expected OUTPUT_VARIABLE expected)
  string(MAKE_C_IDENTIFIER ${test} target)
  add_executable(${target} ${source})
  target_link_libraries(${target} PRIVATE ${library})
  set_target_properties(${target} PROPERTIES
    OUTPUT_NAME ${name} RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/${group}/bin)
  add_test(NAME ${test} COMMAND ${CMAKE_COMMAND} -DPROGRAM=$<TARGET_FILE:${target}>
    -DEXPECTED=${expected} -P ${CMAKE_CURRENT_FUNCTION_LIST_DIR}/check_output.cmake)
  set_tests_properties(${test} PROPERTIES LABELS ${group} TIMEOUT 60)
endfunction()
