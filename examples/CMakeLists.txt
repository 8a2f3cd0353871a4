add_custom_target(runtime_examples)
foreach(name IN ITEMS chat commstime farm multiplexer ordering_bug philosophers placed_ring sieve)
  tryst_add_example(examples/${name} ${name}.cpp tryst::runtime)
  add_dependencies(runtime_examples examples_${name})
endforeach()

if(TRYST_SIMULATOR)
  add_subdirectory(simulator)
endif()
