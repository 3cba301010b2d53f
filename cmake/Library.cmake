# libimexrk, shared and static, from one set of objects. The CUDA module needs the first of them too.
find_package(OpenMP REQUIRED COMPONENTS C)
find_package(FFTW REQUIRED)
find_package(LAPACK REQUIRED)

add_library(imexrk_factors OBJECT kernels/band_factors.c kernels/report.c)
target_link_libraries(imexrk_factors PRIVATE imexrk_settings)

sources_in(kernel_sources kernels band_survey cache diagonal_factors lapack memory module traps)
sources_in(cpu_sources kernels/cpu
  backend block cell_differences cell_pass cells dispatch one_register pass solve survey threads tile
  window)
sources_in(scheme_sources lowstorage
  dense esdirk_schemes full_storage_schemes low_storage_schemes order recurrence schemes sirk_schemes
  stability tableau)
sources_in(parallel_sources parallel exchange halo interface_system part team)
sources_in(spectral_sources spectral
  across_ranks half_length handle operators plan planes planner pruned threaded transform)
sources_in(box_sources boxes
  description geometry growth life operations ranks reacting_line solvable solve spectral tables walls
  lines/tree cpu/fft_plans cpu/kernels cpu/rows cpu/sweep cpu/terms cpu/transform cpu/window)
sources_in(register_sources host/registers factor_sets pass_list passes storage)
sources_in(route_sources host/routes
  cells choice dense_output iteration jacobian linear linear_passes newton one_register route
  semi_implicit spectral_box stage)
sources_in(loop_sources host/loop
  adaptive agreement components controller dense doubts events march run_storage trial validate
  warnings)
sources_in(check_sources host/checks arrays blocks box checker jacobian solver)
sources_in(interface_sources host/interface
  advance box check_callbacks components control describe join life output placement progress queries
  scheme)
add_library(imexrk_core OBJECT ${kernel_sources} ${cpu_sources} ${scheme_sources} ${parallel_sources}
  ${spectral_sources} ${box_sources} ${register_sources} ${route_sources} ${loop_sources} ${check_sources}
  ${interface_sources})
target_link_libraries(imexrk_core PRIVATE imexrk_settings OpenMP::OpenMP_C FFTW::FFTW)
set(objects $<TARGET_OBJECTS:imexrk_factors> $<TARGET_OBJECTS:imexrk_core>)

# The inner loops are compiled once per instruction set, and picked at run time.
function(add_inner_loops isa)
  sources_in(loops kernels/cpu
    band_multiply band_solve cell_newton chunks diagonal distinct_rows error_norm loops shared_rows
    toeplitz update variable_chunks)
  sources_in(box_loops boxes/cpu
    axis complex_pentadiagonals complex_tridiagonals filter loops product real_pentadiagonals
    real_tridiagonals)
  add_library(imexrk_${isa} OBJECT ${loops} ${box_loops})
  target_compile_definitions(imexrk_${isa} PRIVATE IMEX_ISA=${isa})
  target_compile_options(imexrk_${isa} PRIVATE -fopenmp-simd ${ARGN})
  target_link_libraries(imexrk_${isa} PRIVATE imexrk_settings FFTW::FFTW)
  set(objects ${objects} $<TARGET_OBJECTS:imexrk_${isa}> PARENT_SCOPE)
endfunction()

add_inner_loops(portable)
if(CMAKE_SYSTEM_PROCESSOR MATCHES "x86_64|AMD64|amd64")
  add_inner_loops(avx2 -mavx2 -mfma)
  add_inner_loops(avx512 -mavx512f -mfma -mprefer-vector-width=512)
endif()

add_public_library(imexrk imexrk SHARED ${objects})
add_public_library(imexrk_static static STATIC ${objects})
foreach(library imexrk imexrk_static)
  target_link_libraries(${library} PRIVATE OpenMP::OpenMP_C FFTW::FFTW LAPACK::LAPACK ${CMAKE_DL_LIBS} m)
endforeach()
target_link_options(imexrk PRIVATE LINKER:--version-script=${PROJECT_SOURCE_DIR}/cmake/exports.map)
