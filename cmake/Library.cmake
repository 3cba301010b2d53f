# libimexrk, shared and static, from one set of objects. The CUDA module needs the first of them too.
find_package(OpenMP REQUIRED COMPONENTS C)
find_package(FFTW REQUIRED)
find_package(LAPACK REQUIRED)

add_library(imexrk_factors OBJECT kernels/band_factors.c kernels/report.c)
target_link_libraries(imexrk_factors PRIVATE imexrk_settings)

sources_in(kernel_sources kernels band_survey diagonal_factors lapack memory module traps)
sources_in(cpu_sources kernels/cpu
  cell_differences cell_pass cells chain cpu dispatch pass solve survey tile)
sources_in(scheme_sources lowstorage
  dense esdirk_schemes full_storage_schemes low_storage_schemes order recurrence sirk_schemes
  stability tableau)
sources_in(spectral_sources spectral fft half_length operators planes planner pruned threaded)
sources_in(distributed_sources distributed exchange halo part seams team)
sources_in(host_sources host
  adaptive advance check_system components control controller dense describe doubts events integrator
  jacobian join linear_step newton newton_step placement progress queries route scheme
  sirk_step stepper storage trial warnings whole_step)
sources_in(check_sources host
  check_arrays check_blocks check_callbacks check_jacobian check_solver checker)
add_library(imexrk_core OBJECT ${kernel_sources} ${cpu_sources} ${scheme_sources}
  ${spectral_sources} ${distributed_sources} ${host_sources} ${check_sources})
target_link_libraries(imexrk_core PRIVATE imexrk_settings OpenMP::OpenMP_C FFTW::FFTW)
set(objects $<TARGET_OBJECTS:imexrk_factors> $<TARGET_OBJECTS:imexrk_core>)

# The inner loops are compiled once per instruction set, and picked at run time.
function(add_inner_loops isa)
  sources_in(loops kernels/cpu
    band_multiply band_solve cell_newton chunks diagonal gauge loops toeplitz update)
  add_library(imexrk_${isa} OBJECT ${loops})
  target_compile_definitions(imexrk_${isa} PRIVATE IMEX_ISA=${isa})
  target_compile_options(imexrk_${isa} PRIVATE -fopenmp-simd ${ARGN})
  target_link_libraries(imexrk_${isa} PRIVATE imexrk_settings)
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
