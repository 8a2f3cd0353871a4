tryst_add_example(examples/tills tills.cpp tryst::simulator)

# Each is the tryst program with more kinds of node, and has a script that tests it.
foreach(name IN ITEMS ferry slotted_ring)
  add_executable(examples_${name} ${name}.cpp)
  target_link_libraries(examples_${name} PRIVATE tryst::simulator)
  set_target_properties(examples_${name} PROPERTIES
    OUTPUT_NAME ${name} RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/examples/bin)
  tryst_add_script_test(examples/${name} ${name}_test.py examples_${name}
                        LABELS examples TIMEOUT 600 PROCESSORS 2)
endforeach()
