tryst_add_library(runtime
  src/barrier.cpp
  src/call_pool.cpp
  src/cancellation.cpp
  src/conduit.cpp
  src/coroutine.cpp
  src/descriptor.cpp
  src/domain.cpp
  src/fault_chain.cpp
  src/group.cpp
  src/host_loop.cpp
  src/launcher.cpp
  src/lifetime.cpp
  src/link_share.cpp
  src/meeting.cpp
  src/overflow.cpp
  src/par.cpp
  src/placement.cpp
  src/poller.cpp
  src/pool.cpp
  src/preemption.cpp
  src/processor.cpp
  src/quiescence.cpp
  src/run.cpp
  src/scheduler.cpp
  src/select.cpp
  src/snapshot.cpp
  src/stack_pool.cpp
  src/status.cpp
  src/time.cpp
  src/trace.cpp
  src/waiting.cpp
  src/wiring.cpp
  src/worker.cpp)
# Reading Boost's headers is most of the work, so compiling the files as one is many times quicker.
set_target_properties(tryst_runtime PROPERTIES UNITY_BUILD ${TRYST_UNITY} UNITY_BUILD_BATCH_SIZE 0)

target_include_directories(tryst_runtime PUBLIC
  $<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}/include>
  $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)
target_compile_features(tryst_runtime PUBLIC cxx_std_20)
# Makes a frame larger than a stack's guard fault in the guard, not land in the next stack. Clang
# lacks it for some targets.
include(CheckCXXCompilerFlag)
check_cxx_compiler_flag("-Werror -fstack-clash-protection" TRYST_HAS_STACK_CLASH_PROTECTION)
if(TRYST_HAS_STACK_CLASH_PROTECTION)
  target_compile_options(tryst_runtime PUBLIC $<$<COMPILE_LANGUAGE:CXX>:-fstack-clash-protection>)
endif()
include(CheckCXXSourceCompiles)
block()
  set(CMAKE_CXX_STANDARD 20)
  set(CMAKE_REQUIRED_LIBRARIES Boost::fiber)
  set(CMAKE_TRY_COMPILE_TARGET_TYPE STATIC_LIBRARY)
  check_cxx_source_compiles("#include \"${CMAKE_CURRENT_SOURCE_DIR}/src/fibre_census.hpp\""
                            TRYST_CAN_COUNT_FIBRES)
endblock()
if(NOT TRYST_CAN_COUNT_FIBRES)
  target_compile_definitions(tryst_runtime PRIVATE TRYST_CANNOT_COUNT_FIBRES)
endif()
if(APPLE)
  # Apple's linker must be told by name of each weak symbol that may stay undefined.
  file(STRINGS src/sanitizers.hpp hooks REGEX "gnu::weak")
  string(REGEX MATCHALL "__[a-z_]+" hooks "${hooks}")
  list(TRANSFORM hooks PREPEND "LINKER:-U,_")
  target_link_options(tryst_runtime INTERFACE ${hooks})
endif()
if(CMAKE_SYSTEM_PROCESSOR STREQUAL "x86_64")
  # Prefetch for writing, which every x86-64 CPU either has or ignores.
  target_compile_options(tryst_runtime PUBLIC $<$<COMPILE_LANGUAGE:CXX>:-mprfchw>)
endif()
target_link_libraries(tryst_runtime
  PUBLIC Boost::context Threads::Threads
  PRIVATE Boost::fiber fmt::fmt)

# The links between ranks need no MPI, so the tests can run them on threads, under sanitizers too.
add_library(tryst_rank_links OBJECT EXCLUDE_FROM_ALL
  ranks/far_receiver.cpp
  ranks/far_sender.cpp
  ranks/link_table.cpp
  ranks/rank_run.cpp
  ranks/ranks.cpp)
set_target_properties(tryst_rank_links PROPERTIES
  POSITION_INDEPENDENT_CODE ON UNITY_BUILD ${TRYST_UNITY} UNITY_BUILD_BATCH_SIZE 0)
target_compile_options(tryst_rank_links PRIVATE $<$<CXX_COMPILER_ID:GNU>:-fno-semantic-interposition>)
target_include_directories(tryst_rank_links PUBLIC ${CMAKE_CURRENT_SOURCE_DIR})
target_link_libraries(tryst_rank_links PUBLIC tryst::runtime PRIVATE Boost::fiber fmt::fmt tryst_platform)

if(TRYST_MPI AND MPI_CXX_FOUND)
  tryst_add_library(ranks mpi/heartbeat.cpp mpi/mpi_job.cpp mpi/mpi_ranks.cpp mpi/mpi_transport.cpp
                          $<TARGET_OBJECTS:tryst_rank_links>)
  set_target_properties(tryst_ranks PROPERTIES UNITY_BUILD ${TRYST_UNITY} UNITY_BUILD_BATCH_SIZE 0)
  target_include_directories(tryst_ranks PRIVATE ${CMAKE_CURRENT_SOURCE_DIR})
  target_link_libraries(tryst_ranks PUBLIC tryst::runtime PRIVATE MPI::MPI_CXX Boost::fiber fmt::fmt)
endif()
