tryst_add_example(examples/tills tills.cpp tryst::simulator)

# A second tryst program, which knows one more kind of node.
add_executable(examples_ferry ferry.cpp)
target_link_libraries(examples_ferry PRIVATE tryst::simulator)
set_target_properties(examples_ferry PROPERTIES
  OUTPUT_NAME ferry RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/examples/bin)

find_program(TRYST_PYTHON python3 HINTS /usr/bin REQUIRED)
add_test(NAME examples/ferry COMMAND ${TRYST_PYTHON} -B ${CMAKE_CURRENT_SOURCE_DIR}/ferry_test.py)
set_tests_properties(examples/ferry PROPERTIES LABELS examples TIMEOUT 300 ENVIRONMENT
  "TRYST=$<TARGET_FILE:examples_ferry>;PYTHONPATH=${PROJECT_SOURCE_DIR}/tests/simulator/support")
