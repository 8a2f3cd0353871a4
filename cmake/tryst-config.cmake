# find_package(tryst) gives tryst::runtime, which needs only Boost and fmt. It also gives
# tryst::simulator, if that was installed and its dependencies are found.
#
#   COMPONENTS simulator    makes it an error, with the reason, if the simulator cannot be had
#   COMPONENTS mpi          the same, and gives tryst::mpi too
#   COMPONENTS runtime      does not look for the simulator or its dependencies
include(CMakeFindDependencyMacro)
find_dependency(Boost 1.74 COMPONENTS context fiber)
find_dependency(fmt)
find_dependency(Threads)
include(${CMAKE_CURRENT_LIST_DIR}/tryst-runtime.cmake)
set(tryst_runtime_FOUND TRUE)

set(tryst_simulator_FOUND FALSE)
set(_tryst_missing "")
if(NOT EXISTS ${CMAKE_CURRENT_LIST_DIR}/tryst-simulator.cmake)
  set(_tryst_missing "a tryst built with TRYST_SIMULATOR=ON")
elseif(NOT tryst_FIND_COMPONENTS OR "simulator" IN_LIST tryst_FIND_COMPONENTS
       OR "mpi" IN_LIST tryst_FIND_COMPONENTS)
  foreach(_tryst_package IN ITEMS yaml-cpp muparser)
    find_package(${_tryst_package} QUIET)
    if(NOT ${_tryst_package}_FOUND)
      list(APPEND _tryst_missing ${_tryst_package})
    endif()
  endforeach()
  find_library(METIS_LIBRARY metis)
  if(NOT METIS_LIBRARY)
    list(APPEND _tryst_missing METIS)
  endif()
  if(NOT _tryst_missing)
    include(${CMAKE_CURRENT_LIST_DIR}/tryst-simulator.cmake)
    set(tryst_simulator_FOUND TRUE)
  endif()
endif()

if("mpi" IN_LIST tryst_FIND_COMPONENTS AND tryst_simulator_FOUND)
  set(MPI_CXX_SKIP_MPICXX ON)
  find_package(MPI QUIET COMPONENTS CXX)
  if(MPI_CXX_FOUND AND EXISTS ${CMAKE_CURRENT_LIST_DIR}/tryst-mpi.cmake)
    include(${CMAKE_CURRENT_LIST_DIR}/tryst-mpi.cmake)
    set(tryst_mpi_FOUND TRUE)
  else()
    set(_tryst_missing "MPI, and a tryst built with it")
  endif()
endif()

foreach(_tryst_component IN LISTS tryst_FIND_COMPONENTS)
  if(tryst_FIND_REQUIRED_${_tryst_component} AND NOT tryst_${_tryst_component}_FOUND)
    set(tryst_FOUND FALSE)
    if(_tryst_component MATCHES "^(simulator|mpi)$")
      list(JOIN _tryst_missing ", " tryst_NOT_FOUND_MESSAGE)
      string(PREPEND tryst_NOT_FOUND_MESSAGE "tryst::${_tryst_component} needs ")
    else()
      set(tryst_NOT_FOUND_MESSAGE
          "tryst has no component '${_tryst_component}'; it has runtime, simulator and mpi")
    endif()
  endif()
endforeach()
unset(_tryst_missing)
