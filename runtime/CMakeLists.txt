add_library(tryst_runtime STATIC
  src/barrier.cpp
  src/call_pool.cpp
  src/conduit.cpp
  src/domain.cpp
  src/group.cpp
  src/host_loop.cpp
  src/link_share.cpp
  src/overflow.cpp
  src/par.cpp
  src/placement.cpp
  src/poller.cpp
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
  src/wiring.cpp)
add_library(tryst::runtime ALIAS tryst_runtime)
set_target_properties(tryst_runtime PROPERTIES EXPORT_NAME runtime)
# Reading Boost's headers is most of the work, so compiling the files as one is many times quicker.
set_target_properties(tryst_runtime PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0)

target_include_directories(tryst_runtime PUBLIC
  $<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}/include>
  $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)
target_compile_features(tryst_runtime PUBLIC cxx_std_20)
# Makes a frame larger than a stack's guard fault in the guard, not land in the next stack.
target_compile_options(tryst_runtime PUBLIC $<$<COMPILE_LANGUAGE:CXX>:-fstack-clash-protection>)
if(CMAKE_SYSTEM_PROCESSOR STREQUAL "x86_64")
  # Prefetch for writing, which every x86-64 CPU either has or ignores.
  target_compile_options(tryst_runtime PUBLIC $<$<COMPILE_LANGUAGE:CXX>:-mprfchw>)
endif()
target_link_libraries(tryst_runtime
  PUBLIC Boost::context Threads::Threads
  PRIVATE Boost::fiber fmt::fmt)
