# Runs PROGRAM, and fails unless it succeeds and prints what the file EXPECTED holds. There, "..."
# stands for any text within a line.
execute_process(COMMAND ${PROGRAM} OUTPUT_VARIABLE output COMMAND_ERROR_IS_FATAL ANY)
file(READ ${EXPECTED} expected)
string(REGEX REPLACE "[][\\^$.*+?|()]" "\\\\\\0" pattern "${expected}")
string(REPLACE "\\.\\.\\." "[^\n]*" pattern "${pattern}")
if(NOT output MATCHES "^${pattern}$")
  message("Expected:\n${expected}\nPrinted:\n${output}")
  message(FATAL_ERROR "${PROGRAM} did not print what ${EXPECTED} holds")
endif()
