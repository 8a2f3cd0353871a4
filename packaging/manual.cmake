# cmake -DPROGRAM=... -DVERSION=... -DOUTPUT=... -P manual.cmake
#
# Writes the man page. Its commands and flags are the program's own help, so they cannot differ.
function(ask_for_help into)
  execute_process(COMMAND ${PROGRAM} ${ARGN} --help OUTPUT_VARIABLE text COMMAND_ERROR_IS_FATAL ANY)
  set(${into} "${text}" PARENT_SCOPE)
endfunction()

execute_process(COMMAND ${PROGRAM} --complete OUTPUT_VARIABLE names COMMAND_ERROR_IS_FATAL ANY)
string(REGEX MATCHALL "[a-z]+" commands "${names}")
set(COMMANDS "")
foreach(command IN LISTS commands)
  ask_for_help(help ${command})
  string(STRIP "${help}" help)
  string(REPLACE "\\" "\\e" help "${help}")
  string(REPLACE "-" "\\-" help "${help}")
  string(REPLACE "\n" "\n\\&" help "${help}")
  string(APPEND COMMANDS ".SS tryst ${command}\n.nf\n${help}\n.fi\n")
endforeach()
configure_file(${CMAKE_CURRENT_LIST_DIR}/tryst.1.in ${OUTPUT} @ONLY)
file(TOUCH ${OUTPUT})
