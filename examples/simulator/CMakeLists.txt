tryst_add_example(examples/tills tills.cpp tryst::simulator)
tryst_add_example(examples/fork_merge fork_merge.cpp tryst::simulator)

# Each is the tryst program with more kinds of node or a protocol, and has a script that tests it.
foreach(path IN ITEMS ferry protocol/chandy_misra)
  cmake_path(GET path FILENAME name)
  add_executable(examples_${name} ${path}.cpp)
  target_link_libraries(examples_${name} PRIVATE tryst::simulator)
  set_target_properties(examples_${name} PROPERTIES
    OUTPUT_NAME ${name} RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/examples/bin)
  tryst_add_script_test(examples/${name} ${path}_test.py examples_${name}
                        LABELS examples TIMEOUT 600 PROCESSORS 2)
endforeach()
tryst_add_script_test(examples/slotted_ring slotted_ring_test.py tryst_slotted_ring
                      LABELS examples TIMEOUT 600 PROCESSORS 2)
