# imexrk_settings: how the project's own code is compiled. None of it reaches a user's targets.
set(CMAKE_C_STANDARD 11)
set(CMAKE_C_EXTENSIONS OFF)
set(CMAKE_C_VISIBILITY_PRESET hidden)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
set(CMAKE_INSTALL_RPATH $ORIGIN) # where the library looks for its CUDA module
set(CMAKE_INSTALL_RPATH_USE_LINK_PATH ON)
set(CMAKE_BUILD_RPATH $ORIGIN)
if(PROJECT_IS_TOP_LEVEL)
  set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
endif()
include(GNUInstallDirs)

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
  "$<$<AND:$<COMPILE_LANGUAGE:C>,$<CONFIG:>>:-O3>" # a parent project may have no build type
  "$<$<COMPILE_LANG_AND_ID:Fortran,GNU>:-std=f2018;-Wall;-Wextra;-Wno-unused-dummy-argument>"
  "$<$<COMPILE_LANGUAGE:CXX>:-Wall;-Wextra>"
  "$<$<AND:$<COMPILE_LANGUAGE:C,CXX,Fortran>,$<BOOL:${IMEXRK_STRICT}>>:-Werror>")

if(IMEXRK_SANITIZE)
  set(sanitizers -fsanitize=address,undefined -fno-sanitize-recover=all -fno-omit-frame-pointer)
  target_compile_options(imexrk_settings INTERFACE "$<$<COMPILE_LANGUAGE:C,CXX>:${sanitizers}>")
  target_link_options(imexrk_settings INTERFACE ${sanitizers})
endif()

# Sets `variable` to the C files of these names in a folder.
function(sources_in variable folder)
  list(TRANSFORM ARGN REPLACE ".+" "${folder}/\\0.c")
  set(${variable} ${ARGN} PARENT_SCOPE)
endfunction()

# A library that users link, as imexrk::`alias`.
function(add_public_library target alias kind)
  add_library(${target} ${kind} ${ARGN})
  add_library(imexrk::${alias} ALIAS ${target})
  string(REPLACE _static "" file_name ${target})
  set_target_properties(${target} PROPERTIES OUTPUT_NAME ${file_name} EXPORT_NAME ${alias}
                        VERSION ${PROJECT_VERSION} SOVERSION ${PROJECT_VERSION_MAJOR})
  target_include_directories(${target} PUBLIC $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include>
                             $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)
  target_link_libraries(${target} PRIVATE $<BUILD_INTERFACE:imexrk_settings>)
endfunction()
