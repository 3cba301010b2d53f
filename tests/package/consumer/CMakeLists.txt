# A user's project. It takes imexrk from the git URL FETCH_FROM, or else finds it installed.
cmake_minimum_required(VERSION 3.22)
project(consumer LANGUAGES C)

function(global_settings variable)
  get_directory_property(options COMPILE_OPTIONS)
  get_directory_property(definitions COMPILE_DEFINITIONS)
  get_directory_property(folders INCLUDE_DIRECTORIES)
  set(${variable} "${options}|${definitions}|${folders}|${CMAKE_C_FLAGS}|${CMAKE_C_STANDARD}|\
${CMAKE_BUILD_TYPE}|${CMAKE_EXPORT_COMPILE_COMMANDS}|${CMAKE_MODULE_PATH}|${CMAKE_INSTALL_RPATH}|\
${CMAKE_CUDA_ARCHITECTURES}|${BUILD_TESTING}|${BUILD_SHARED_LIBS}" PARENT_SCOPE)
endfunction()

global_settings(before)
if(FETCH_FROM)
  include(FetchContent)
  FetchContent_Declare(imexrk GIT_REPOSITORY ${FETCH_FROM} GIT_TAG main)
  FetchContent_MakeAvailable(imexrk)
else()
  find_package(imexrk 1 REQUIRED COMPONENTS static)
endif()
global_settings(after)
if(NOT after STREQUAL before OR TARGET library_tests OR TARGET imexrk_program)
  message(FATAL_ERROR "imexrk reached into its parent: ${before} became ${after}")
endif()

foreach(library imexrk static)
  add_executable(ks_${library} ks.c)
  target_link_libraries(ks_${library} PRIVATE imexrk::${library} m)
endforeach()
