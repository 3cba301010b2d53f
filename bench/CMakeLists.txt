add_library(bench_timing INTERFACE)
target_link_libraries(bench_timing INTERFACE imexrk_timing imexrk_problems imexrk)

add_executable(bench_speed speed.c)
target_link_libraries(bench_speed PRIVATE bench_timing)

add_executable(bench_memory memory.c)
target_link_libraries(bench_memory PRIVATE imexrk_settings)
target_compile_definitions(bench_memory PRIVATE PROGRAM="$<TARGET_FILE:imexrk_program>")
add_dependencies(bench_memory imexrk_program)

add_executable(bench_gpu gpu.c)
target_link_libraries(bench_gpu PRIVATE bench_timing)

add_executable(bench_controllers controllers.c)
target_link_libraries(bench_controllers PRIVATE bench_timing)

add_executable(bench_operators operators.c)
target_link_libraries(bench_operators PRIVATE bench_timing)

add_executable(bench_channel channel.c)
target_link_libraries(bench_channel PRIVATE bench_timing FFTW::FFTW)

add_executable(bench_box box/main.c box/allen_cahn.c)
target_link_libraries(bench_box PRIVATE imexrk_timing imexrk_problems imexrk_static FFTW::FFTW)
if(TARGET imexrk_mpi)
  add_executable(bench_box_ranks box/ranks.c box/allen_cahn.c)
  target_link_libraries(bench_box_ranks PRIVATE bench_timing imexrk_mpi FFTW::FFTW)
endif()

add_executable(bench_huge huge.c)
target_link_libraries(bench_huge PRIVATE bench_timing)

if(fftw_fits_mpi)
  add_library(bench_traffic MODULE traffic.c)
  target_link_libraries(bench_traffic PRIVATE imexrk_settings MPI::MPI_C)
  set_target_properties(bench_traffic PROPERTIES C_VISIBILITY_PRESET default)
  add_executable(bench_transposes transposes.c)
  target_link_libraries(bench_transposes PRIVATE bench_timing MPI::MPI_C)
endif()

# It looks inside the library, to count the work of each pass.
add_executable(bench_tradeoff tradeoff.c tally.c)
target_link_libraries(bench_tradeoff PRIVATE imexrk_timing imexrk_problems imexrk_static)

add_library(bench_stiff STATIC stiff_run.c)
target_link_libraries(bench_stiff PUBLIC bench_timing)

add_executable(bench_papers papers/main.c papers/boscarino.c papers/order_reduction.c papers/sirk.c)
target_link_libraries(bench_papers PRIVATE bench_stiff)

# The peers are optional. SUNDIALS_ROOT and PKG_CONFIG_PATH point at builds of your own.
add_executable(bench_peers peers/main.c peers/ks.c)
target_link_libraries(bench_peers PRIVATE imexrk_timing imexrk_problems imexrk_static)

find_path(SUNDIALS_INCLUDE_DIR arkode/arkode_arkstep.h HINTS ${SUNDIALS_ROOT}/include)
find_library(SUNDIALS_ARKODE sundials_arkode HINTS ${SUNDIALS_ROOT}/lib)
if(SUNDIALS_INCLUDE_DIR AND SUNDIALS_ARKODE)
  add_executable(bench_newton newton.c arkode_stiff.c)
  target_link_libraries(bench_newton PRIVATE bench_stiff)
  target_sources(bench_peers PRIVATE peers/arkode.c)
  target_sources(bench_box PRIVATE box/arkode.c peers/ks.c)
  foreach(bench bench_box bench_newton bench_peers)
    target_include_directories(${bench} SYSTEM PRIVATE ${SUNDIALS_INCLUDE_DIR})
    target_compile_definitions(${bench} PRIVATE ARKODE_LIBRARY="${SUNDIALS_ARKODE}")
    target_link_libraries(${bench} PRIVATE ${SUNDIALS_ARKODE})
  endforeach()
endif()

find_package(PkgConfig QUIET)
if(PkgConfig_FOUND)
  pkg_check_modules(PETSC QUIET IMPORTED_TARGET PETSc mpi-c)
endif()
if(PETSC_FOUND)
  target_sources(bench_peers PRIVATE peers/petsc.c)
  target_compile_definitions(bench_peers PRIVATE PETSC_RELEASE="${PETSC_PETSc_VERSION}")
  target_link_libraries(bench_peers PRIVATE PkgConfig::PETSC)
endif()
