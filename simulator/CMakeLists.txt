include(${PROJECT_SOURCE_DIR}/cmake/embed.cmake)
tryst_embed(file/topologies.cpp.in topologies.cpp ${PROJECT_SOURCE_DIR}/topologies/*.yaml)

tryst_embed(report/html/assets.cpp.in assets.cpp report/html/*.js report/html/*.css)

# Every source file belongs, so that a new kind or protocol needs no line here.
file(GLOB_RECURSE sources CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} *.cpp)
list(FILTER sources EXCLUDE REGEX "^(mpi/|cli/main)")
if(CMAKE_SYSTEM_PROCESSOR STREQUAL "x86_64")
  list(REMOVE_ITEM sources random/vectors/other_choice.cpp)
  set_source_files_properties(random/vectors/x86_avx2.cpp PROPERTIES COMPILE_OPTIONS -mavx2)
  set_source_files_properties(random/vectors/x86_avx512.cpp PROPERTIES
    COMPILE_OPTIONS "-mavx512f;-mavx512dq")
else()
  list(FILTER sources EXCLUDE REGEX "^random/vectors/x86_")
endif()

tryst_add_library(simulator ${sources} ${CMAKE_CURRENT_BINARY_DIR}/topologies.cpp
                            ${CMAKE_CURRENT_BINARY_DIR}/assets.cpp)
# Each file of vector code is built for instructions of its own.
list(FILTER sources EXCLUDE REGEX "^random/vectors/")
tryst_compile_by_folder(tryst_simulator ${sources})
target_include_directories(tryst_simulator
  PUBLIC $<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}/include>
         $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>
  PRIVATE ${CMAKE_CURRENT_SOURCE_DIR})
target_include_directories(tryst_simulator SYSTEM PRIVATE ${METIS_INCLUDE_DIR} ${DATE_INCLUDE_DIR})
target_compile_definitions(tryst_simulator PRIVATE TRYST_VERSION="${PROJECT_VERSION}")
# A fused multiply-add rounds once, not twice, and would make results depend on the machine. That
# holds in users' own node kinds too.
target_compile_options(tryst_simulator PUBLIC $<$<COMPILE_LANGUAGE:CXX>:-ffp-contract=off>)
target_link_libraries(tryst_simulator
  PUBLIC tryst::runtime
  PRIVATE fmt::fmt ${yaml_target} muparser::muparser tryst::metis Iconv::Iconv
          $<BUILD_INTERFACE:tryst_platform>
          $<BUILD_INTERFACE:CLI11::CLI11> $<BUILD_INTERFACE:nlohmann_json::nlohmann_json>)

add_executable(tryst_program cli/main.cpp)
set_target_properties(tryst_program PROPERTIES OUTPUT_NAME tryst)
target_link_libraries(tryst_program PRIVATE tryst::simulator)

if(TARGET tryst_ranks)
  file(GLOB sources CONFIGURE_DEPENDS mpi/*.cpp)
  list(FILTER sources EXCLUDE REGEX "/main\\.cpp$")
  tryst_add_library(mpi ${sources})
  target_include_directories(tryst_mpi PRIVATE ${CMAKE_CURRENT_SOURCE_DIR} ../runtime)
  target_link_libraries(tryst_mpi PUBLIC tryst::simulator
    PRIVATE tryst::ranks MPI::MPI_CXX $<BUILD_INTERFACE:tryst_platform>)

  add_executable(tryst_mpi_program mpi/main.cpp)
  set_target_properties(tryst_mpi_program PROPERTIES OUTPUT_NAME tryst-mpi)
  target_link_libraries(tryst_mpi_program PRIVATE tryst::mpi)
endif()
