find_package(yaml-cpp REQUIRED)
find_package(CLI11 REQUIRED)
find_package(nlohmann_json REQUIRED)
find_package(muparser REQUIRED)
find_library(METIS_LIBRARY metis REQUIRED)
find_path(METIS_INCLUDE_DIR metis.h REQUIRED)
find_path(RANDOM123_INCLUDE_DIR Random123/philox.h REQUIRED)

include(${PROJECT_SOURCE_DIR}/cmake/embed.cmake)
tryst_embed(file/topologies.cpp.in topologies.cpp ${PROJECT_SOURCE_DIR}/topologies/*.yaml)

tryst_embed(report/html/assets.cpp.in assets.cpp report/html/*.js report/html/*.css)

# Every source file belongs, so that a new kind or protocol needs no line here.
file(GLOB_RECURSE sources CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} *.cpp)
list(FILTER sources EXCLUDE REGEX "^(mpi/|cli/main)")
if(CMAKE_SYSTEM_PROCESSOR STREQUAL "x86_64")
  list(REMOVE_ITEM sources model/vectors/other_choice.cpp)
  set_source_files_properties(model/vectors/x86_avx2.cpp PROPERTIES COMPILE_OPTIONS -mavx2)
  set_source_files_properties(model/vectors/x86_avx512.cpp PROPERTIES
    COMPILE_OPTIONS "-mavx512f;-mavx512dq")
else()
  list(FILTER sources EXCLUDE REGEX "^model/vectors/x86_")
endif()

add_library(tryst_simulator STATIC ${sources} ${CMAKE_CURRENT_BINARY_DIR}/topologies.cpp
                                   ${CMAKE_CURRENT_BINARY_DIR}/assets.cpp)
add_library(tryst::simulator ALIAS tryst_simulator)
# Each file of vector code is built for instructions of its own.
list(FILTER sources EXCLUDE REGEX "^model/vectors/")
tryst_compile_by_folder(tryst_simulator ${sources})
target_include_directories(tryst_simulator
  PUBLIC $<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}/include>
         $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>
  PRIVATE ${CMAKE_CURRENT_SOURCE_DIR})
target_include_directories(tryst_simulator SYSTEM
  PRIVATE ${METIS_INCLUDE_DIR} ${RANDOM123_INCLUDE_DIR})
target_compile_definitions(tryst_simulator PRIVATE TRYST_VERSION="${PROJECT_VERSION}")
# A fused multiply-add rounds once, not twice, and would make results depend on the machine. That
# holds in users' own node kinds too.
target_compile_options(tryst_simulator PUBLIC $<$<COMPILE_LANGUAGE:CXX>:-ffp-contract=off>)
target_link_libraries(tryst_simulator
  PUBLIC tryst::runtime
  PRIVATE fmt::fmt yaml-cpp muparser::muparser ${METIS_LIBRARY}
          $<BUILD_INTERFACE:tryst_platform>
          $<BUILD_INTERFACE:CLI11::CLI11> $<BUILD_INTERFACE:nlohmann_json::nlohmann_json>)

add_executable(tryst_program cli/main.cpp)
set_target_properties(tryst_program PROPERTIES OUTPUT_NAME tryst)
target_link_libraries(tryst_program PRIVATE tryst::simulator)

if(TRYST_MPI)
  set(MPI_CXX_SKIP_MPICXX ON)
  find_package(MPI QUIET COMPONENTS CXX)
endif()
if(MPI_CXX_FOUND)
  add_library(tryst_mpi STATIC mpi/mpi_cluster.cpp mpi/mpi_command_line.cpp)
  add_library(tryst::mpi ALIAS tryst_mpi)
  target_include_directories(tryst_mpi PRIVATE ${CMAKE_CURRENT_SOURCE_DIR})
  target_link_libraries(tryst_mpi PUBLIC tryst::simulator
    PRIVATE MPI::MPI_CXX $<BUILD_INTERFACE:tryst_platform>)

  add_executable(tryst_mpi_program mpi/main.cpp)
  set_target_properties(tryst_mpi_program PROPERTIES OUTPUT_NAME tryst-mpi)
  target_link_libraries(tryst_mpi_program PRIVATE tryst::mpi)
endif()
