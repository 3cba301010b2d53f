# With IMEXRK_FUZZ, as `make fuzz` sets it, these are linked with libFuzzer. Otherwise they are only
# compiled, for the warnings and the linter.
foreach(name readers restart)
  if(IMEXRK_FUZZ)
    add_executable(fuzz_${name} ${name}.c)
    target_link_options(fuzz_${name} PRIVATE -fsanitize=fuzzer)
  else()
    add_library(fuzz_${name} OBJECT ${name}.c)
  endif()
  target_link_libraries(fuzz_${name} PRIVATE imexrk_commands)
endforeach()
