# More ranks than cores, on this machine alone. Most variables are Open MPI's.
set(mpi_environment MPIEXEC=${MPIEXEC_EXECUTABLE} OMP_WAIT_POLICY=passive
  OMPI_ALLOW_RUN_AS_ROOT=1 OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1 OMPI_MCA_rmaps_base_oversubscribe=1
  OMPI_MCA_mpi_yield_when_idle=1 OMPI_MCA_hwloc_base_binding_policy=none OMPI_MCA_pml=ob1
  OMPI_MCA_btl=self,vader OMPI_MCA_btl_vader_single_copy_mechanism=none OMPI_MCA_osc=^ucx
  OMPI_MCA_odls_base_sigkill_timeout=0 ASAN_OPTIONS=detect_leaks=0 # MPI itself leaks
  UCX_TLS=self,sm HAS_FFTW_MPI=${fftw_fits_mpi} CACHE INTERNAL "")

add_library(yield_when_idle MODULE ../cluster/yield.c)
target_link_libraries(yield_when_idle PRIVATE imexrk_settings ${CMAKE_DL_LIBS})

function(run_under_mpi name label modules)
  set_property(TEST ${name} APPEND PROPERTY ENVIRONMENT ${mpi_environment})
  set_tests_properties(${name} PROPERTIES LABELS "${label};mpi" TIMEOUT 300
                       ENVIRONMENT_MODIFICATION LD_LIBRARY_PATH=path_list_prepend:${modules})
endfunction()

add_library(mpi_library_tests OBJECT box_test.cpp
  check_callbacks_test.cpp library_test.cpp promises_test.cpp shared.cpp transform_test.cpp)
target_link_libraries(mpi_library_tests PUBLIC test_support imexrk_mpi_static)
target_compile_definitions(mpi_library_tests PRIVATE HAS_FFTW_MPI=$<BOOL:${fftw_fits_mpi}>)

function(add_library_tests name targets label modules)
  add_executable(${name})
  target_link_libraries(${name} PRIVATE mpi_library_tests test_support ${targets})
  foreach(count ${ARGN})
    add_test(NAME ${label}.LibraryOn${count}Ranks
             COMMAND ${MPIEXEC_EXECUTABLE} -n ${count} $<TARGET_FILE:${name}>)
    run_under_mpi(${label}.LibraryOn${count}Ranks ${label} ${modules})
  endforeach()
endfunction()

function(add_program_test class label modules)
  add_python_test(${label}.ProgramOnRanks.${class} mpi/program_test.py ${class})
  run_under_mpi(${label}.ProgramOnRanks.${class} ${label} ${modules})
endfunction()

set(emulated_modules ${PROJECT_BINARY_DIR}/tests/cuda/emulated)
add_library_tests(mpi_tests cpu_targets cpu ${PROJECT_BINARY_DIR} 1 2 3 5)
add_library_tests(emulated_mpi_tests emulated_targets cuda-emulated ${emulated_modules} 3)
add_wide_lapack_test(WideLapack.OnRanks ${MPIEXEC_EXECUTABLE} -n 3 $<TARGET_FILE:mpi_tests>
                     --gtest_filter=*MatchTheReference*)
if(TEST WideLapack.OnRanks)
  run_under_mpi(WideLapack.OnRanks cpu ${PROJECT_BINARY_DIR})
endif()
if(TARGET gpu_targets)
  add_library_tests(gpu_mpi_tests gpu_targets gpu ${PROJECT_BINARY_DIR} 3)
  set_tests_properties(gpu.LibraryOn3Ranks PROPERTIES SKIP_REGULAR_EXPRESSION "there is no GPU")
endif()

add_executable(mpi_files files.c)
target_link_libraries(mpi_files PRIVATE imexrk_settings imexrk_io imexrk_mpi)

if(TARGET imexrk_program)
  foreach(class Answers.test_one_rank Answers.test_two_ranks Answers.test_three_ranks
          Answers.test_five_ranks Files Failures Slurm)
    add_program_test(${class} cpu ${PROJECT_BINARY_DIR})
  endforeach()
  add_program_test(OnGpu cuda-emulated ${emulated_modules})
  if(TARGET gpu_targets)
    add_program_test(OnGpu gpu ${PROJECT_BINARY_DIR})
    set_tests_properties(gpu.ProgramOnRanks.OnGpu PROPERTIES SKIP_REGULAR_EXPRESSION "OK .skipped")
  endif()
endif()
