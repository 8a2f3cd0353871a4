find_package(nlohmann_json REQUIRED)

# Puts the runtime's files into the compilation database one by one, for clang-tidy and editors.
get_target_property(runtime_sources tryst_runtime SOURCES)
list(FILTER runtime_sources INCLUDE REGEX "^src/")
list(TRANSFORM runtime_sources PREPEND ${PROJECT_SOURCE_DIR}/runtime/)
# Likewise both versions of the platform layer.
file(GLOB_RECURSE platform_sources ${PROJECT_SOURCE_DIR}/platform/*.cpp)
add_library(runtime_files OBJECT EXCLUDE_FROM_ALL ${runtime_sources} ${platform_sources})
target_link_libraries(runtime_files PRIVATE tryst::runtime tryst_platform Boost::fiber fmt::fmt)

add_executable(runtime_subject subject.cpp)
target_link_libraries(runtime_subject PRIVATE tryst::runtime)
set_target_properties(runtime_subject PROPERTIES
  RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/tests/bin)

tryst_add_tests(runtime
  SOURCES
    alt_test.cpp
    barrier_test.cpp
    cancel_test.cpp
    channel_test.cpp
    close_test.cpp
    deadlock_test.cpp
    descriptor_test.cpp
    ends_test.cpp
    explore_test.cpp
    guard_test.cpp
    meeting_test.cpp
    misuse_test.cpp
    outside_test.cpp
    par_test.cpp
    pool_test.cpp
    processor_test.cpp
    ranks_test.cpp
    spin_limit_test.cpp
    stress_test.cpp
    support.cpp
    time_test.cpp
    timeout_test.cpp
    trace_test.cpp
    tree_test.cpp
  LIBRARIES tryst::runtime tryst_rank_links Boost::fiber nlohmann_json::nlohmann_json)

if(TRYST_CAN_RUN_RANKS)
  add_executable(mpi_subject mpi_subject.cpp)
  target_link_libraries(mpi_subject PRIVATE tryst::ranks MPI::MPI_CXX)
  set_target_properties(mpi_subject PROPERTIES
    RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/tests/bin)
  add_test(NAME ranks/mpirun COMMAND bash ${CMAKE_CURRENT_SOURCE_DIR}/mpirun_test.sh
                                     ${MPIEXEC_EXECUTABLE} $<TARGET_FILE:mpi_subject>)
  set_tests_properties(ranks/mpirun PROPERTIES
    LABELS ranks TIMEOUT 300 ENVIRONMENT "${TRYST_RANKS_ENVIRONMENT}")
endif()

# What depends on the system or the CPU is a small program of its own, to be run on each.
set(sources coroutine_test.cpp memory_test.cpp platform_test.cpp support.cpp)
if(TRYST_PLATFORM STREQUAL "linux")
  list(APPEND sources cpu_quota_test.cpp threads_test.cpp)
  target_compile_definitions(runtime_tests PRIVATE TRYST_PLATFORM_LINUX)
endif()
tryst_add_tests(platform SOURCES ${sources} LIBRARIES tryst::runtime tryst_platform)
add_dependencies(platform_tests runtime_subject)
tryst_runnable(subject runtime_subject)
set_source_files_properties(memory_test.cpp PROPERTIES COMPILE_DEFINITIONS SUBJECT_PATH="${subject}")

# Passes if the compiler refuses the file, and gives the reason. The extension keeps linters away.
function(must_not_compile name reason)
  separate_arguments(flags UNIX_COMMAND "${CMAKE_CXX_FLAGS}")
  set(includes $<TARGET_PROPERTY:tryst::runtime,INCLUDE_DIRECTORIES>)
  add_test(NAME runtime/must_not_compile/${name}
    COMMAND ${CMAKE_CXX_COMPILER} ${flags} -std=c++20 -fsyntax-only "-I$<JOIN:${includes},;-I>"
            ${CMAKE_CURRENT_SOURCE_DIR}/must_not_compile/${name}.cxx
    COMMAND_EXPAND_LISTS)
  set_tests_properties(runtime/must_not_compile/${name} PROPERTIES
    PASS_REGULAR_EXPRESSION "error.*${reason}" LABELS runtime)
endfunction()

must_not_compile(extended_handle "an extended rendezvous needs a process")
must_not_compile(immovable_value "move_constructible")
must_not_compile(pointer_between_ranks "cannot cross between ranks")
must_not_compile(throwing_replace "move constructor is noexcept")
must_not_compile(wrong_handler "invocable")
