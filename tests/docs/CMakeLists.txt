# Cuts the next block of `language` out of the variable `rest`, and puts its text in `block`.
function(take_block language)
  set(opening "\n```${language}\n")
  string(FIND "${rest}" "${opening}" start)
  if(start EQUAL -1)
    set(block "" PARENT_SCOPE)
    return()
  endif()
  string(LENGTH "${opening}" length)
  math(EXPR start "${start} + ${length}")
  string(SUBSTRING "${rest}" ${start} -1 rest)
  string(FIND "${rest}" "```" end)
  string(SUBSTRING "${rest}" 0 ${end} block)
  string(SUBSTRING "${rest}" ${end} -1 rest)
  set(block "${block}" PARENT_SCOPE)
  set(rest "${rest}" PARENT_SCOPE)
endfunction()

# Each cpp block of the page is a program that opens with "// name.cpp", and the next text block
# is what it prints.
function(test_page page library)
  set(path ${PROJECT_SOURCE_DIR}/docs/${page})
  set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${path})
  file(READ ${path} rest)
  take_block(cpp)
  while(NOT block STREQUAL "")
    if(NOT block MATCHES "^// ([a-z_]+)\\.cpp\n")
      message(FATAL_ERROR "A program in ${page} does not open with its file name:\n${block}")
    endif()
    set(name ${CMAKE_MATCH_1})
    # So that reports give the lines that a reader's copy of the file would.
    file(GENERATE OUTPUT ${name}.cpp CONTENT "#line 1 \"${name}.cpp\"\n${block}")
    take_block(text)
    file(GENERATE OUTPUT ${name}.expected CONTENT "${block}")
    tryst_add_example(docs/${name} ${CMAKE_CURRENT_BINARY_DIR}/${name}.cpp ${library})
    take_block(cpp)
  endwhile()
endfunction()

test_page(../README.md tryst::runtime)
test_page(runtime-tutorial.md tryst::runtime)
if(TRYST_SIMULATOR)
  test_page(simulator-api.md tryst::simulator)
  test_page(experiments.md tryst::simulator)
endif()

add_executable(lab_channels ${PROJECT_SOURCE_DIR}/docs/labs/channels.cpp)
target_link_libraries(lab_channels PRIVATE tryst::runtime)
set_target_properties(lab_channels PROPERTIES
  OUTPUT_NAME channels RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/labs)

# The commands are sized for a person at a Release build.
if(TRYST_SIMULATOR AND NOT TRYST_SANITIZED)
  add_test(NAME docs/commands
           COMMAND ${TRYST_PYTHON} -B ${CMAKE_CURRENT_SOURCE_DIR}/commands_test.py)
  set_tests_properties(docs/commands PROPERTIES LABELS docs TIMEOUT 300 ENVIRONMENT
    "TRYST=$<TARGET_FILE:tryst_program>;PYTHONPATH=${PROJECT_SOURCE_DIR}/tests/simulator/support")
endif()
