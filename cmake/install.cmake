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
  tryst_install_library(simulator)
  install(TARGETS tryst_program)
  install(DIRECTORY ${PROJECT_SOURCE_DIR}/topologies ${PROJECT_SOURCE_DIR}/schema
          DESTINATION ${CMAKE_INSTALL_DATADIR}/tryst)
  install(FILES ${PROJECT_SOURCE_DIR}/packaging/completion.bash RENAME tryst
          DESTINATION ${CMAKE_INSTALL_DATADIR}/bash-completion/completions)
  if(NOT CMAKE_CROSSCOMPILING)
    set(manual ${PROJECT_BINARY_DIR}/tryst.1)
    add_custom_command(OUTPUT ${manual}
      COMMAND ${CMAKE_COMMAND} -DPROGRAM=$<TARGET_FILE:tryst_program> -DVERSION=${PROJECT_VERSION}
              -DOUTPUT=${manual} -P ${PROJECT_SOURCE_DIR}/packaging/manual.cmake
      DEPENDS tryst_program packaging/manual.cmake packaging/tryst.1.in)
    add_custom_target(tryst_manual ALL DEPENDS ${manual})
    install(FILES ${manual} DESTINATION ${CMAKE_INSTALL_MANDIR}/man1)
  endif()
endif()

if(TARGET tryst_ranks)
  install(TARGETS tryst_ranks EXPORT tryst-ranks)
  install(EXPORT tryst-ranks NAMESPACE tryst:: DESTINATION ${package_folder})
endif()
if(TARGET tryst_mpi)
  install(TARGETS tryst_mpi EXPORT tryst-mpi)
  install(EXPORT tryst-mpi NAMESPACE tryst:: DESTINATION ${package_folder})
  install(TARGETS tryst_mpi_program)
endif()

# A later release keeps all that an earlier one had.
write_basic_package_version_file(${PROJECT_BINARY_DIR}/cmake/tryst-config-version.cmake
                                 COMPATIBILITY SameMajorVersion)
configure_file(${CMAKE_CURRENT_LIST_DIR}/tryst-config.cmake.in cmake/tryst-config.cmake @ONLY)
install(FILES ${CMAKE_CURRENT_LIST_DIR}/tryst-metis.cmake
              ${PROJECT_BINARY_DIR}/cmake/tryst-config.cmake
              ${PROJECT_BINARY_DIR}/cmake/tryst-config-version.cmake
        DESTINATION ${package_folder})
install(FILES ${PROJECT_SOURCE_DIR}/LICENSE ${PROJECT_SOURCE_DIR}/README.md TYPE DOC)
# Students must not find the labs' answers on the machines of their class.
install(DIRECTORY ${PROJECT_SOURCE_DIR}/docs TYPE DOC REGEX "/labs/(answers(\\.md)?|CMakeLists\\.txt)$" EXCLUDE)

if(PROJECT_IS_TOP_LEVEL)
  include(${PROJECT_SOURCE_DIR}/packaging/packages.cmake)
endif()
