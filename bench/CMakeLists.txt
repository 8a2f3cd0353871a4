# Each program prints one figure. Its target and its file in bin/ have the same name.
function(add_benchmark source)
  string(REGEX REPLACE "\\.cpp$" "" name bench_${source})
  string(MAKE_C_IDENTIFIER ${name} name)
  add_executable(${name} ${source})
  target_compile_features(${name} PRIVATE cxx_std_20)
  target_include_directories(${name} PRIVATE ${CMAKE_CURRENT_SOURCE_DIR})
  target_link_libraries(${name} PRIVATE Threads::Threads ${ARGN})
endfunction()

find_program(GO_PROGRAM go REQUIRED)
function(add_go_benchmark name)
  set(program ${PROJECT_BINARY_DIR}/bin/bench_go_${name})
  set(source ${CMAKE_CURRENT_SOURCE_DIR}/go/${name}.go)
  add_custom_command(OUTPUT ${program} DEPENDS ${source}
    COMMAND ${CMAKE_COMMAND} -E env GOCACHE=${CMAKE_CURRENT_BINARY_DIR}/go-cache
            ${GO_PROGRAM} build -o ${program} ${source})
  add_custom_target(bench_go_${name} ALL DEPENDS ${program})
endfunction()

foreach(name IN ITEMS alt commstime ring round_trip spawn stream)
  add_benchmark(tryst/${name}.cpp tryst::runtime)
  add_go_benchmark(${name})
  # Boost.Fiber cannot wait on several channels.
  if(NOT name STREQUAL "alt")
    add_benchmark(fiber/${name}.cpp Boost::fiber Boost::context)
  endif()
endforeach()
add_benchmark(cache_line.cpp)
if(TARGET tryst_ranks)
  add_benchmark(tryst/rank_round_trip.cpp tryst::ranks)
  add_benchmark(mpi_round_trip.cpp MPI::MPI_CXX)
endif()

find_package(TBB REQUIRED)
foreach(name IN ITEMS farm queens skynet)
  add_benchmark(tryst/${name}.cpp tryst::runtime)
  add_benchmark(tbb/${name}.cpp TBB::tbb)
endforeach()
add_benchmark(tryst/echo.cpp tryst::runtime)
add_go_benchmark(echo)
add_go_benchmark(skynet)

if(TRYST_SIMULATOR)
  add_benchmark(process_node.cpp tryst::simulator)
  add_benchmark(window_scan.cpp tryst::simulator)
  target_include_directories(bench_window_scan PRIVATE ${PROJECT_SOURCE_DIR}/simulator)
endif()

# ns-3's own CMake package needs the dependencies of all its modules.
find_library(NS3_CORE_LIBRARY ns3-core REQUIRED)
add_benchmark(ns3_phold.cpp ${NS3_CORE_LIBRARY})

# The program of release 0.1, from this repository's history. It is built only if asked for by name.
set(release ${CMAKE_CURRENT_BINARY_DIR}/release)
add_custom_command(OUTPUT ${PROJECT_BINARY_DIR}/bin/tryst-0.1
  COMMAND ${CMAKE_COMMAND} -E make_directory ${release}
  COMMAND git -C ${PROJECT_SOURCE_DIR} archive --output ${release}.tar 6903d2f
  COMMAND ${CMAKE_COMMAND} -E chdir ${release} ${CMAKE_COMMAND} -E tar xf ${release}.tar
  COMMAND ${CMAKE_COMMAND} -S ${release} -B ${release}/build -G ${CMAKE_GENERATOR}
    --log-level=WARNING -DCMAKE_BUILD_TYPE=Release -DCMAKE_CXX_COMPILER=${CMAKE_CXX_COMPILER}
  COMMAND ${CMAKE_COMMAND} --build ${release}/build --target tryst_program
  COMMAND ${CMAKE_COMMAND} -E copy ${release}/build/bin/tryst ${PROJECT_BINARY_DIR}/bin/tryst-0.1
  USES_TERMINAL VERBATIM)
add_custom_target(bench_release DEPENDS ${PROJECT_BINARY_DIR}/bin/tryst-0.1)
