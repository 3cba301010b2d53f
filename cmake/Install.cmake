# What is installed. Nothing in it names the prefix, so the tree can be moved.
include(CMakePackageConfigHelpers)
set(CMAKE_INSTALL_DEFAULT_COMPONENT_NAME main)
set(package_folder ${CMAKE_INSTALL_LIBDIR}/cmake/imexrk)

# Each library is a component of the CMake package, so that a user needs only what that one needs.
foreach(library imexrk imexrk_static imexrk_mpi imexrk_mpi_static imexrk_io imexrk_fortran)
  if(TARGET ${library})
    get_target_property(component ${library} EXPORT_NAME)
    install(TARGETS ${library} EXPORT imexrk-${component})
    install(EXPORT imexrk-${component} NAMESPACE imexrk:: DESTINATION ${package_folder}
            FILE ${component}-targets.cmake)
  endif()
endforeach()
install(DIRECTORY include/imexrk TYPE INCLUDE)
install(FILES LICENSE README.md TYPE DOC)
install(DIRECTORY docs examples TYPE DOC USE_SOURCE_PERMISSIONS PATTERN man EXCLUDE)

configure_package_config_file(cmake/imexrk-config.cmake.in imexrk-config.cmake
                              INSTALL_DESTINATION ${package_folder} PATH_VARS CMAKE_INSTALL_LIBDIR)
write_basic_package_version_file(imexrk-config-version.cmake COMPATIBILITY SameMajorVersion)
install(FILES ${PROJECT_BINARY_DIR}/imexrk-config.cmake cmake/FindFFTW.cmake
              ${PROJECT_BINARY_DIR}/imexrk-config-version.cmake DESTINATION ${package_folder})

file(RELATIVE_PATH headers_from_libraries ${CMAKE_INSTALL_FULL_LIBDIR} ${CMAKE_INSTALL_FULL_INCLUDEDIR})
function(install_pkg_config name requires libs static_libs include_folder)
  configure_file(cmake/imexrk.pc.in ${name}.pc @ONLY)
  install(FILES ${PROJECT_BINARY_DIR}/${name}.pc DESTINATION ${CMAKE_INSTALL_LIBDIR}/pkgconfig)
endfunction()
string(JOIN " " dependencies ${FFTW_OPENMP_LIBRARY} ${FFTW_LIBRARY} ${LAPACK_LIBRARIES}
       ${OpenMP_C_FLAGS} -ldl -lm)
install_pkg_config(imexrk "" -limexrk "${dependencies}" "")
if(fftw_fits_mpi)
  set(fftw_mpi_for_static ${FFTW_MPI_LIBRARY})
endif()
if(TARGET imexrk_mpi)
  install_pkg_config(imexrk-mpi imexrk -limexrk_mpi "${fftw_mpi_for_static}" "")
endif()
if(TARGET imexrk_io)
  install_pkg_config(imexrk-io imexrk -limexrk_io "" "")
endif()
if(TARGET imexrk_fortran)
  install_pkg_config(imexrk-fortran imexrk -limexrk_fortran "" /imexrk/fortran)
  install(FILES ${fortran_sources} ${fortran_modules}/imexrk.mod ${fortran_modules}/imexrk_c.mod
          ${fortran_modules}/imexrk_box.mod ${fortran_modules}/imexrk_io.mod
          ${fortran_modules}/imexrk_text.mod
          DESTINATION ${CMAKE_INSTALL_INCLUDEDIR}/imexrk/fortran)
endif()

foreach(module imexrk_cuda imexrk_problems_cuda)
  if(TARGET ${module})
    install(TARGETS ${module} DESTINATION ${CMAKE_INSTALL_LIBDIR} COMPONENT cuda)
  endif()
endforeach()

if(IMEXRK_PROGRAM)
  file(RELATIVE_PATH libraries_from_programs ${CMAKE_INSTALL_FULL_BINDIR} ${CMAKE_INSTALL_FULL_LIBDIR})
  set_property(TARGET imexrk_program PROPERTY INSTALL_RPATH $ORIGIN/${libraries_from_programs})
  install(TARGETS imexrk_program)
  install(PROGRAMS ${PROJECT_BINARY_DIR}/imexrk-plot TYPE BIN)
  install(FILES ${PROJECT_BINARY_DIR}/imexrk.1 docs/man/imexrk-plot.1
          DESTINATION ${CMAKE_INSTALL_MANDIR}/man1)
endif()
