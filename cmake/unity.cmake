# Reading headers is most of a compiler's work, so the files of each folder are compiled as one.
# Private names must therefore differ within a folder.
function(tryst_compile_by_folder target)
  set_target_properties(${target} PROPERTIES UNITY_BUILD ${TRYST_UNITY} UNITY_BUILD_MODE GROUP)
  foreach(source IN LISTS ARGN)
    cmake_path(GET source PARENT_PATH folder)
    string(MAKE_C_IDENTIFIER "in_${folder}" group)
    set_source_files_properties(${source} PROPERTIES UNITY_GROUP ${group})
  endforeach()
endfunction()
