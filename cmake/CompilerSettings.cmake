# imexrk_settings: how the project's own code is compiled. None of it reaches a user's targets.
set(CMAKE_C_STANDARD 11)
set(CMAKE_C_EXTENSIONS OFF)
set(CMAKE_C_VISIBILITY_PRESET hidden)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)

add_library(imexrk_headers INTERFACE)
target_include_directories(imexrk_headers INTERFACE ${PROJECT_SOURCE_DIR}/include)

add_library(imexrk_settings INTERFACE)
target_include_directories(imexrk_settings INTERFACE ${PROJECT_SOURCE_DIR})
target_compile_definitions(imexrk_settings INTERFACE _DEFAULT_SOURCE)
target_link_libraries(imexrk_settings INTERFACE imexrk_headers m)

# ISO C turns fused multiply-adds off unless they are asked for.
set(c_flags -ffp-contract=fast -fno-math-errno -Wall -Wextra -Wpedantic -Wshadow -Wconversion
    -Wstrict-prototypes -Wmissing-prototypes -Wvla -Wformat=2 -Wundef -Wcast-qual
    -Wno-missing-field-initializers)
if(CMAKE_C_COMPILER_ID MATCHES Clang) # it warns of each `omp simd` loop that it leaves scalar
  list(APPEND c_flags -Wno-pass-failed)
endif()
target_compile_options(imexrk_settings INTERFACE
  "$<$<COMPILE_LANGUAGE:C>:${c_flags}>"
  "$<$<COMPILE_LANGUAGE:CXX>:-Wall;-Wextra>"
  "$<$<AND:$<COMPILE_LANGUAGE:C,CXX>,$<BOOL:${IMEXRK_STRICT}>>:-Werror>")

if(IMEXRK_SANITIZE)
  set(sanitizers -fsanitize=address,undefined -fno-sanitize-recover=all -fno-omit-frame-pointer)
  target_compile_options(imexrk_settings INTERFACE "$<$<COMPILE_LANGUAGE:C,CXX>:${sanitizers}>")
  target_link_options(imexrk_settings INTERFACE ${sanitizers})
endif()
