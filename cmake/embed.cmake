# tryst_embed(<template> <output> <pattern>...) writes a C++ file in which @entries@ has become one
# {"name", "text"} for each file that matches. The name is the file's, less its last extension.
function(tryst_embed template output)
  file(GLOB paths CONFIGURE_DEPENDS ${ARGN})
  set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${paths})
  set(entries "")
  foreach(path IN LISTS paths)
    cmake_path(GET path STEM LAST_ONLY name)
    file(READ ${path} text)
    string(APPEND entries "      {\"${name}\", R\"embedded(${text})embedded\"},\n")
  endforeach()
  configure_file(${template} ${output} @ONLY)
endfunction()
