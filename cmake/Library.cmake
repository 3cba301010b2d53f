# libimexrk, shared (imexrk) and static (imexrk_static), from one set of objects.
# The CUDA module needs the first of them too.
add_library(imexrk_factors OBJECT kernels/band_factors.c kernels/report.c)
target_link_libraries(imexrk_factors PRIVATE imexrk_settings)

add_library(imexrk_core OBJECT
  kernels/diagonal_factors.c kernels/memory.c kernels/module.c
  kernels/cpu/cell_pass.c kernels/cpu/cells.c kernels/cpu/cpu.c kernels/cpu/dispatch.c
  kernels/cpu/chain.c kernels/cpu/pass.c kernels/cpu/solve.c kernels/cpu/tile.c
  lowstorage/dense.c lowstorage/esdirk_schemes.c lowstorage/full_storage_schemes.c
  lowstorage/low_storage_schemes.c lowstorage/order.c lowstorage/recurrence.c
  lowstorage/sirk_schemes.c lowstorage/stability.c lowstorage/tableau.c
  spectral/fft.c spectral/half_length.c spectral/operators.c spectral/planes.c spectral/pruned.c
  distributed/exchange.c distributed/halo.c distributed/part.c distributed/seams.c distributed/team.c
  host/join.c host/adaptive.c host/advance.c host/check_system.c host/control.c host/controller.c host/dense.c
  host/describe.c host/integrator.c host/jacobian.c host/linear_step.c host/newton.c
  host/newton_step.c host/placement.c host/progress.c host/route.c host/scheme.c host/sirk_step.c
  host/stepper.c host/storage.c host/whole_step.c)
target_compile_definitions(imexrk_core PRIVATE IMEX_VERSION="${PROJECT_VERSION}")
target_link_libraries(imexrk_core PRIVATE imexrk_settings OpenMP::OpenMP_C FFTW::FFTW)
set(objects $<TARGET_OBJECTS:imexrk_factors> $<TARGET_OBJECTS:imexrk_core>)

# The inner loops are compiled once per instruction set, and picked at run time.
function(add_inner_loops isa)
  add_library(imexrk_${isa} OBJECT
    kernels/cpu/band_multiply.c kernels/cpu/band_solve.c kernels/cpu/cell_newton.c
    kernels/cpu/chunks.c kernels/cpu/diagonal.c kernels/cpu/gauge.c kernels/cpu/loops.c kernels/cpu/toeplitz.c
    kernels/cpu/update.c)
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

add_library(imexrk SHARED ${objects})
add_library(imexrk_static STATIC ${objects})
foreach(library imexrk imexrk_static)
  set_target_properties(${library} PROPERTIES OUTPUT_NAME imexrk)
  target_link_libraries(${library} PUBLIC imexrk_headers
                        PRIVATE imexrk_settings OpenMP::OpenMP_C FFTW::FFTW LAPACK::LAPACK
                                ${CMAKE_DL_LIBS})
endforeach()
set_target_properties(imexrk PROPERTIES VERSION ${PROJECT_VERSION}
                      SOVERSION ${PROJECT_VERSION_MAJOR} BUILD_RPATH $ORIGIN)
add_library(imexrk::imexrk ALIAS imexrk)
