# A project of its own. Against an installed imexrk:
#   cmake -S examples -B build-examples -DCMAKE_PREFIX_PATH=PREFIX
#   cmake --build build-examples && ctest --test-dir build-examples
cmake_minimum_required(VERSION 3.22)
project(imexrk_examples LANGUAGES C)
enable_testing()

include(CheckLanguage)
check_language(CUDA)
check_language(Fortran)
if(CMAKE_Fortran_COMPILER)
  enable_language(Fortran)
endif()
if(NOT TARGET imexrk::imexrk)
  find_package(imexrk 1 REQUIRED OPTIONAL_COMPONENTS cuda fortran io mpi)
endif()

# Each example checks its own answer, but for the two shortest, which print the logistic curve's.
function(add_example source library)
  get_filename_component(name ${source} NAME_WE)
  add_executable(example_${name} ${source})
  target_link_libraries(example_${name} PRIVATE imexrk::${library} m)
  add_test(NAME Examples.${name} COMMAND ${ARGN} $<TARGET_FILE:example_${name}>)
endfunction()

foreach(name first walls from_cnrkw3 reaction_diffusion box_walls box_spectral spectral chemistry)
  add_example(${name}.c imexrk)
endforeach()
set_tests_properties(Examples.first PROPERTIES PASS_REGULAR_EXPRESSION "u = 0.45085 ")

if(TARGET imexrk::io)
  add_example(long_run.c io)
endif()

if(imexrk_cuda_FOUND AND CMAKE_CUDA_COMPILER)
  enable_language(CUDA)
  add_example(gpu.cu imexrk)
  target_compile_features(example_gpu PRIVATE cuda_std_17)
  set_tests_properties(Examples.gpu PROPERTIES PASS_REGULAR_EXPRESSION "u = 0.45085 "
                       SKIP_REGULAR_EXPRESSION "no NVIDIA driver;no CUDA device")
else()
  message(STATUS "The CUDA example is left out: it needs nvcc, and imexrk built with it")
endif()

if(TARGET imexrk::mpi)
  add_example(mpi.c mpi ${MPIEXEC_EXECUTABLE} ${MPIEXEC_NUMPROC_FLAG} 3)
  add_example(mpi_spectral.c mpi ${MPIEXEC_EXECUTABLE} ${MPIEXEC_NUMPROC_FLAG} 3)
  set_tests_properties(Examples.mpi_spectral PROPERTIES SKIP_REGULAR_EXPRESSION "FFTW")
  set_tests_properties(Examples.mpi Examples.mpi_spectral PROPERTIES ENVIRONMENT # for Open MPI, on few cores or as root
    "OMPI_MCA_rmaps_base_oversubscribe=1;OMPI_ALLOW_RUN_AS_ROOT=1;OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1")
else()
  message(STATUS "The MPI examples are left out: they need MPI, and imexrk built with it")
endif()

if(TARGET imexrk::fortran AND CMAKE_Fortran_COMPILER)
  add_example(fortran.f90 fortran)
else()
  message(STATUS "The Fortran example is left out: it needs a compiler, and imexrk built with it")
endif()
