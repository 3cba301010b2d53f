# libimexrk_mpi, shared and static.
if(IMEXRK_MPI)
  find_package(MPI QUIET COMPONENTS C)
endif()
if(NOT IMEXRK_MPI OR NOT MPI_C_FOUND)
  message(STATUS "imexrk: without MPI")
  return()
endif()
message(STATUS "imexrk: with MPI ${MPI_C_VERSION}, from ${MPI_C_COMPILER}")

sources_in(mpi_sources parallel mpi_distribute mpi_ranks)
add_public_library(imexrk_mpi mpi SHARED ${mpi_sources})
add_public_library(imexrk_mpi_static mpi_static STATIC ${mpi_sources})
target_link_libraries(imexrk_mpi PUBLIC imexrk MPI::MPI_C)
target_link_libraries(imexrk_mpi_static PUBLIC imexrk_static MPI::MPI_C)
foreach(library imexrk_mpi imexrk_mpi_static) # C++ would otherwise need MPI's obsolete bindings
  target_compile_definitions(${library} INTERFACE
                             "$<$<COMPILE_LANGUAGE:CXX,CUDA>:OMPI_SKIP_MPICXX;MPICH_SKIP_MPICXX>")
endforeach()

# FFTW's MPI library serves only the MPI that it was built for, but links with any. Open MPI's
# constants are symbols, so a library that was built for it names them.
if(TARGET FFTW::MPI)
  include(CheckSymbolExists)
  include(CMakePushCheckState)
  cmake_push_check_state(RESET)
  set(CMAKE_REQUIRED_QUIET ON)
  set(CMAKE_REQUIRED_LIBRARIES MPI::MPI_C)
  check_symbol_exists(OPEN_MPI mpi.h IMEXRK_MPI_IS_OPEN_MPI)
  cmake_pop_check_state()
  file(STRINGS ${FFTW_MPI_LIBRARY} open_mpi_symbol REGEX ompi_mpi_ LIMIT_COUNT 1)
  if((IMEXRK_MPI_IS_OPEN_MPI AND open_mpi_symbol) OR NOT (IMEXRK_MPI_IS_OPEN_MPI OR open_mpi_symbol))
    set(fftw_fits_mpi ON)
  endif()
endif()
if(IMEXRK_PROGRAM AND NOT fftw_fits_mpi)
  message(STATUS "imexrk: FFTW has no library for this MPI, so the program's spectral runs take one rank")
endif()
