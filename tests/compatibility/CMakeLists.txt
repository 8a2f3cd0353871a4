# Each folder has what a release wrote, and a program written against it. They must never change.
tryst_add_example(compatibility/program 0.1/program.cpp tryst::simulator)

add_test(NAME compatibility/stored_files
         COMMAND ${TRYST_PYTHON} -B ${CMAKE_CURRENT_SOURCE_DIR}/stored_files_test.py)
set_tests_properties(compatibility/stored_files PROPERTIES TIMEOUT 300 LABELS compatibility ENVIRONMENT
  "TRYST=$<TARGET_FILE:tryst_program>;PYTHONPATH=${PROJECT_SOURCE_DIR}/tests/simulator/support")
