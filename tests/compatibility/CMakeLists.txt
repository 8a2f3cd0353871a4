# Each folder has what a release wrote, and a program written against it. They must never change.
tryst_add_example(compatibility/program 0.1/program.cpp tryst::simulator)

set(TRYST_REFERENCE "" CACHE FILEPATH "Another build's tryst program, whose results the tests compare")
file(GLOB scripts CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} *_test.py)
if(NOT TRYST_REFERENCE)
  list(REMOVE_ITEM scripts same_results_test.py)
endif()
foreach(script IN LISTS scripts)
  string(REGEX REPLACE "_test\\.py$" "" name compatibility/${script})
  tryst_add_script_test(${name} ${script} tryst_program LABELS compatibility)
  set_property(TEST ${name} APPEND PROPERTY ENVIRONMENT TRYST_REFERENCE=${TRYST_REFERENCE})
endforeach()
