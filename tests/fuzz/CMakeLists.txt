# Without libFuzzer the targets are still compiled, so that they keep up with the code.
foreach(name IN ITEMS model expression csv log feed checkpoint)
  if(TRYST_FUZZ)
    add_executable(fuzz_${name} ${name}.cpp)
    target_link_options(fuzz_${name} PRIVATE -fsanitize=fuzzer)
  else()
    add_library(fuzz_${name} OBJECT ${name}.cpp)
    target_compile_options(fuzz_${name} PRIVATE -O0)
  endif()
  target_link_libraries(fuzz_${name} PRIVATE tryst::simulator tryst_platform)
  target_include_directories(fuzz_${name} PRIVATE ${PROJECT_SOURCE_DIR}/simulator)
endforeach()
target_compile_definitions(fuzz_checkpoint PRIVATE
  STORED_MODEL="${PROJECT_SOURCE_DIR}/tests/compatibility/0.1/model.yaml")
