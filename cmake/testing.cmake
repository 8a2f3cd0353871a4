# What the tests and the examples share.
enable_testing()

# Sanitizers make a run many times slower, and its memory meaningless. Some tests are left out.
if(CMAKE_CXX_FLAGS MATCHES "-fsanitize")
  set(TRYST_SANITIZED 1)
endif()

# MPI's own libraries are not built for sanitizers.
if(TARGET tryst_ranks AND MPIEXEC_EXECUTABLE AND NOT TRYST_SANITIZED AND NOT CMAKE_CROSSCOMPILING)
  set(TRYST_CAN_RUN_RANKS TRUE)
endif()
# Lets Open MPI start more ranks than there are cores, as any user, and keeps it to this machine.
set(TRYST_RANKS_ENVIRONMENT
  OMPI_ALLOW_RUN_AS_ROOT=1 OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1 OMPI_MCA_rmaps_base_oversubscribe=1
  PRTE_MCA_rmaps_default_mapping_policy=:oversubscribe OMPI_MCA_hwloc_base_binding_policy=none
  OMPI_MCA_pml=ob1 OMPI_MCA_btl=self,vader OMPI_MCA_btl_tcp_if_include=lo
  OMPI_MCA_oob_tcp_if_include=lo)

# A machine may have several Pythons, of which only one sees the modules that were installed.
function(tryst_has_modules result python)
  execute_process(COMMAND ${python} -c "import jsonschema, yaml"
                  RESULT_VARIABLE status OUTPUT_QUIET ERROR_QUIET)
  if(NOT status EQUAL 0)
    set(${result} FALSE PARENT_SCOPE)
  endif()
endfunction()
if(TRYST_SIMULATOR)
  find_program(TRYST_PYTHON python3 HINTS /usr/bin VALIDATOR tryst_has_modules)
  if(NOT TRYST_PYTHON)
    message(FATAL_ERROR "The tests need a python3 that has the modules jsonschema and yaml")
  endif()
endif()

# tryst_runnable(<variable> <target>) gives the path of a file that runs the target's program on
# this machine. After cross-compiling, that is a script which starts an emulator.
function(tryst_runnable variable target)
  set(path $<TARGET_FILE:${target}>)
  if(CMAKE_CROSSCOMPILING_EMULATOR)
    list(JOIN CMAKE_CROSSCOMPILING_EMULATOR "' '" emulator)
    set(script ${PROJECT_BINARY_DIR}/emulated/${target})
    get_property(is_made GLOBAL PROPERTY TRYST_EMULATED_${target})
    if(NOT is_made)
      file(GENERATE OUTPUT ${script} CONTENT "#!/bin/sh\nexec '${emulator}' '${path}' \"$@\"\n"
           FILE_PERMISSIONS OWNER_READ OWNER_WRITE OWNER_EXECUTE)
      set_property(GLOBAL PROPERTY TRYST_EMULATED_${target} TRUE)
    endif()
    set(path ${script})
  endif()
  set(${variable} ${path} PARENT_SCOPE)
endfunction()

# tryst_add_script_test(<name> <script> <target> <property>...) adds a test in Python, which finds
# the target's program in TRYST.
function(tryst_add_script_test name script target)
  tryst_runnable(program ${target})
  set(support ${PROJECT_SOURCE_DIR}/tests/simulator/support)
  add_test(NAME ${name} COMMAND ${TRYST_PYTHON} -B ${CMAKE_CURRENT_SOURCE_DIR}/${script})
  set_tests_properties(${name} PROPERTIES TIMEOUT 300 ${ARGN}
    ENVIRONMENT "TRYST=${program};SANITIZED=${TRYST_SANITIZED};PYTHONPATH=${support}")
endfunction()

# tryst_add_example(<group>/<name> <source> <library> [RANKS <count>]) builds a program into
# <build>/<group>/bin, and adds a test that compares its output with the .expected file beside the
# source.
function(tryst_add_example test source library)
  cmake_parse_arguments(PARSE_ARGV 3 arg "" RANKS "")
  cmake_path(GET test PARENT_PATH group)
  cmake_path(GET test FILENAME name)
  cmake_path(ABSOLUTE_PATH source)
  cmake_path(REPLACE_EXTENSION source expected OUTPUT_VARIABLE expected)
  string(MAKE_C_IDENTIFIER ${test} target)
  add_executable(${target} ${source})
  target_link_libraries(${target} PRIVATE ${library})
  set_target_properties(${target} PROPERTIES
    OUTPUT_NAME ${name} RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/${group}/bin)
  tryst_runnable(program ${target})
  if(arg_RANKS)
    set(program ${CMAKE_COMMAND} -E env ${TRYST_RANKS_ENVIRONMENT}
                ${MPIEXEC_EXECUTABLE} -n ${arg_RANKS} ${program})
  endif()
  add_test(NAME ${test} COMMAND ${CMAKE_COMMAND} "-DPROGRAM=${program}"
    -DEXPECTED=${expected} -P ${CMAKE_CURRENT_FUNCTION_LIST_DIR}/check_output.cmake)
  set_tests_properties(${test} PROPERTIES LABELS ${group} TIMEOUT 60)
endfunction()
