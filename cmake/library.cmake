# tryst_add_library(<part> <source>...) adds the library tryst::<part>. It is static, and can be
# linked into a program or a shared library.
function(tryst_add_library part)
  add_library(tryst_${part} STATIC ${ARGN})
  add_library(tryst::${part} ALIAS tryst_${part})
  set_target_properties(tryst_${part} PROPERTIES EXPORT_NAME ${part} POSITION_INDEPENDENT_CODE ON)
  # Otherwise g++ would not inline one of its functions into another.
  target_compile_options(tryst_${part} PRIVATE $<$<CXX_COMPILER_ID:GNU>:-fno-semantic-interposition>)
endfunction()
