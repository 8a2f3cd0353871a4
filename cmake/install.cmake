# The package. The simulator is exported apart, so that a user of the runtime alone does not need
# the simulator's dependencies.
include(CMakePackageConfigHelpers)

set(package_folder ${CMAKE_INSTALL_LIBDIR}/cmake/tryst)

function(tryst_install_library part)
  install(TARGETS tryst_${part} EXPORT tryst-${part})
  install(EXPORT tryst-${part} NAMESPACE tryst:: DESTINATION ${package_folder})
  install(DIRECTORY ${PROJECT_SOURCE_DIR}/${part}/include/ TYPE INCLUDE)
endfunction()

tryst_install_library(runtime)
if(TARGET tryst_simulator)
  set_target_properties(tryst_simulator PROPERTIES EXPORT_NAME simulator)
  tryst_install_library(simulator)
  install(TARGETS tryst_program)
  install(DIRECTORY ${PROJECT_SOURCE_DIR}/topologies ${PROJECT_SOURCE_DIR}/schema
          DESTINATION ${CMAKE_INSTALL_DATADIR}/tryst OPTIONAL)
endif()

if(TARGET tryst_mpi)
  set_target_properties(tryst_mpi PROPERTIES EXPORT_NAME mpi)
  install(TARGETS tryst_mpi EXPORT tryst-mpi)
  install(EXPORT tryst-mpi NAMESPACE tryst:: DESTINATION ${package_folder})
  install(TARGETS tryst_mpi_program)
endif()

write_basic_package_version_file(${PROJECT_BINARY_DIR}/cmake/tryst-config-version.cmake
                                 COMPATIBILITY SameMinorVersion)
install(FILES ${CMAKE_CURRENT_LIST_DIR}/tryst-config.cmake
              ${PROJECT_BINARY_DIR}/cmake/tryst-config-version.cmake
        DESTINATION ${package_folder})
install(FILES ${PROJECT_SOURCE_DIR}/LICENSE TYPE DOC)
