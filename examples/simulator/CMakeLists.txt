tryst_add_example(examples/tills tills.cpp tryst::simulator)

# Each is the tryst program with more kinds of node, and has a script that tests it.
find_program(TRYST_PYTHON python3 HINTS /usr/bin REQUIRED)
set(support ${PROJECT_SOURCE_DIR}/tests/simulator/support)
foreach(name IN ITEMS ferry slotted_ring)
  add_executable(examples_${name} ${name}.cpp)
  target_link_libraries(examples_${name} PRIVATE tryst::simulator)
  set_target_properties(examples_${name} PROPERTIES
    OUTPUT_NAME ${name} RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/examples/bin)
  add_test(NAME examples/${name}
           COMMAND ${TRYST_PYTHON} -B ${CMAKE_CURRENT_SOURCE_DIR}/${name}_test.py)
  set_tests_properties(examples/${name} PROPERTIES LABELS examples TIMEOUT 600 PROCESSORS 2
    ENVIRONMENT
    "TRYST=$<TARGET_FILE:examples_${name}>;SANITIZED=${TRYST_SANITIZED};PYTHONPATH=${support}")
endforeach()
