# Finds the libraries that tryst uses. tryst-config.cmake.in does the same for an installed tryst.
find_package(Boost 1.74 CONFIG REQUIRED COMPONENTS context fiber)
find_package(fmt REQUIRED)
find_package(Threads REQUIRED)

if(TRYST_MPI)
  set(MPI_CXX_SKIP_MPICXX ON)
  find_package(MPI QUIET COMPONENTS CXX)
endif()

if(TRYST_SIMULATOR)
  find_package(yaml-cpp REQUIRED)
  # The target has had a namespace since 0.8.
  if(TARGET yaml-cpp::yaml-cpp)
    set(yaml_target yaml-cpp::yaml-cpp)
  else()
    set(yaml_target yaml-cpp)
  endif()
  find_package(CLI11 REQUIRED)
  find_package(nlohmann_json REQUIRED)
  find_package(muparser REQUIRED)
  find_package(Iconv REQUIRED)
  # Its CMake package would ask for the time-zone library too, and only this header is used.
  find_path(DATE_INCLUDE_DIR date/date.h REQUIRED)
  find_path(METIS_INCLUDE_DIR metis.h REQUIRED)
  find_library(METIS_LIBRARY metis REQUIRED)
  include(${CMAKE_CURRENT_LIST_DIR}/tryst-metis.cmake)
endif()
