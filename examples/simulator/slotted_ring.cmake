# The one example that is built and installed with the program. It finds its models by a path from
# its own folder, so the build has them at the same place as an installation.
add_executable(tryst_slotted_ring ${CMAKE_CURRENT_LIST_DIR}/slotted_ring.cpp)
set_target_properties(tryst_slotted_ring PROPERTIES
  OUTPUT_NAME tryst-slotted-ring RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/bin)
target_link_libraries(tryst_slotted_ring PRIVATE tryst::simulator)
target_compile_definitions(tryst_slotted_ring PRIVATE
  RING_MODELS_FROM_PROGRAM="../share/tryst/examples")

foreach(model IN ITEMS slotted_ring.yaml four_stations.yaml)
  configure_file(${CMAKE_CURRENT_LIST_DIR}/${model} share/tryst/examples/${model} COPYONLY)
endforeach()

if(TRYST_INSTALL)
  install(TARGETS tryst_slotted_ring)
  cmake_path(SET models NORMALIZE ${CMAKE_INSTALL_BINDIR}/../share/tryst)
  install(DIRECTORY ${PROJECT_BINARY_DIR}/share/tryst/examples DESTINATION ${models})
endif()
