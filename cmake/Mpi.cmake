# libimexrk_mpi, shared and static.
if(IMEXRK_MPI)
  find_package(MPI QUIET COMPONENTS C)
endif()
if(NOT IMEXRK_MPI OR NOT MPI_C_FOUND)
  message(STATUS "imexrk: without MPI")
  return()
endif()
message(STATUS "imexrk: with MPI ${MPI_C_VERSION}, from ${MPI_C_COMPILER}")

add_public_library(imexrk_mpi mpi SHARED distributed/mpi.c)
add_public_library(imexrk_mpi_static mpi_static STATIC distributed/mpi.c)
target_link_libraries(imexrk_mpi PUBLIC imexrk MPI::MPI_C)
target_link_libraries(imexrk_mpi_static PUBLIC imexrk_static MPI::MPI_C)
foreach(library imexrk_mpi imexrk_mpi_static) # C++ would otherwise need MPI's obsolete bindings
  target_compile_definitions(${library} INTERFACE
                             "$<$<COMPILE_LANGUAGE:CXX,CUDA>:OMPI_SKIP_MPICXX;MPICH_SKIP_MPICXX>")
endforeach()
