# FFTW 3.3.9 or later, in double precision with OpenMP threads, as the target FFTW::FFTW; and its
# MPI transforms, if they are there, as FFTW::MPI.
find_path(FFTW_INCLUDE_DIR fftw3.h)
find_library(FFTW_LIBRARY fftw3)
find_library(FFTW_OPENMP_LIBRARY fftw3_omp)

include(FindPackageHandleStandardArgs)
find_package_handle_standard_args(FFTW
  REQUIRED_VARS FFTW_LIBRARY FFTW_OPENMP_LIBRARY FFTW_INCLUDE_DIR
  REASON_FAILURE_MESSAGE "Install FFTW 3 with OpenMP (Debian: libfftw3-dev), or set FFTW_ROOT.")

if(FFTW_FOUND AND NOT TARGET FFTW::FFTW)
  add_library(FFTW::FFTW INTERFACE IMPORTED)
  target_include_directories(FFTW::FFTW INTERFACE ${FFTW_INCLUDE_DIR})
  target_link_libraries(FFTW::FFTW INTERFACE ${FFTW_OPENMP_LIBRARY} ${FFTW_LIBRARY})
endif()

find_library(FFTW_MPI_LIBRARY fftw3_mpi)
if(FFTW_FOUND AND FFTW_MPI_LIBRARY AND NOT TARGET FFTW::MPI)
  add_library(FFTW::MPI INTERFACE IMPORTED)
  target_link_libraries(FFTW::MPI INTERFACE ${FFTW_MPI_LIBRARY} FFTW::FFTW)
endif()
