# libimexrk_fortran: the module's few procedures. Like the module file it is for one compiler, so it
# is static, and the source is installed too.
if(IMEXRK_FORTRAN)
  include(CheckLanguage)
  check_language(Fortran)
endif()
if(NOT IMEXRK_FORTRAN OR NOT CMAKE_Fortran_COMPILER)
  message(STATUS "imexrk: without Fortran")
  return()
endif()
enable_language(Fortran)
message(STATUS "imexrk: with Fortran, by ${CMAKE_Fortran_COMPILER_ID} ${CMAKE_Fortran_COMPILER_VERSION}")

set(fortran_sources bindings/fortran/imexrk_c.f90 bindings/fortran/imexrk.f90
  bindings/fortran/imexrk_box.f90 bindings/fortran/imexrk_io.f90 bindings/fortran/imexrk_text.f90)
set(fortran_modules ${PROJECT_BINARY_DIR}/fortran)
add_public_library(imexrk_fortran fortran STATIC ${fortran_sources})
set_target_properties(imexrk_fortran PROPERTIES Fortran_MODULE_DIRECTORY ${fortran_modules})
target_include_directories(imexrk_fortran PUBLIC $<BUILD_INTERFACE:${fortran_modules}>
                           $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}/imexrk/fortran>)
target_link_libraries(imexrk_fortran PUBLIC imexrk)
