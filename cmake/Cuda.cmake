# The two CUDA modules: the library's back end, and the built-in problems' kernels. The tests build
# the same sources again under emulation, so they are listed here even where there is no nvcc.
set(cuda_backend_sources
  kernels/cuda/blas.cu kernels/cuda/one_register.cu kernels/cuda/backend.cu kernels/cuda/line_factors.cu
  kernels/cuda/long_reach.cu kernels/cuda/pointwise.cu kernels/cuda/runtime.cu kernels/cuda/slabs.cu
  kernels/cuda/sparse.cu kernels/cuda/survey.cu kernels/cuda/tiles.cu kernels/cuda/upload.cu
  kernels/cuda/replay.cu kernels/cuda/window.cu spectral/cuda.cu
  boxes/cuda/kernels.cu boxes/cuda/lines.cu boxes/cuda/terms.cu boxes/cuda/transform.cu)
set(cuda_problem_sources problems/channel/device.cu problems/channel/device_advection.cu
  problems/channel/device_solve.cu problems/channel/device_sparse.cu problems/device.cu)

# A module's tables are private, so it is loaded by a name that has the whole version.
function(name_module target name)
  set_target_properties(${target} PROPERTIES OUTPUT_NAME ${name} SUFFIX .so.${PROJECT_VERSION})
  target_link_options(${target} PRIVATE LINKER:-soname,lib${name}.so.${PROJECT_VERSION})
endfunction()

if(IMEXRK_CUDA)
  include(CheckLanguage)
  check_language(CUDA)
endif()
if(NOT IMEXRK_CUDA OR NOT CMAKE_CUDA_COMPILER)
  message(STATUS "imexrk: without CUDA")
  return()
endif()

set(has_architectures $ENV{CUDAARCHS} ${CMAKE_CUDA_ARCHITECTURES})
enable_language(CUDA)
if(CMAKE_CUDA_COMPILER_VERSION VERSION_LESS 12.0)
  message(STATUS "imexrk: without CUDA, as nvcc ${CMAKE_CUDA_COMPILER_VERSION} is older than 12.0")
  return()
endif()

# Packages are for all GPUs. Otherwise it is those that are present, or else the oldest that CUDA 13
# has. A number without -real is compiled to PTX too, which later GPUs can run.
function(choose_architectures)
  execute_process(COMMAND nvidia-smi --query-gpu=compute_cap --format=csv,noheader
                  OUTPUT_VARIABLE listing RESULT_VARIABLE has_failed ERROR_QUIET)
  string(REGEX MATCHALL "[0-9]+\\.[0-9]" present "${listing}")
  string(REPLACE . "" present "${present}")
  list(REMOVE_DUPLICATES present)
  execute_process(COMMAND ${CMAKE_CUDA_COMPILER} --list-gpu-arch OUTPUT_VARIABLE known ERROR_QUIET)
  set(chosen)
  foreach(number IN LISTS present)
    if(NOT has_failed AND known MATCHES "compute_${number}\n")
      list(APPEND chosen ${number})
    endif()
  endforeach()
  if(IMEXRK_ALL_GPUS AND CMAKE_CUDA_COMPILER_VERSION VERSION_GREATER_EQUAL 12.8)
    set(chosen 75-real 80-real 86-real 89-real 90-real 100-real 120)
  elseif(IMEXRK_ALL_GPUS)
    set(chosen 75-real 80-real 86-real 89-real 90)
  elseif(NOT chosen)
    set(chosen 75)
  endif()
  set(CMAKE_CUDA_ARCHITECTURES ${chosen} CACHE STRING "GPU architectures" FORCE)
  set(IMEXRK_CHOSEN_ARCHITECTURES "${chosen}" CACHE INTERNAL "")
endfunction()
if(NOT has_architectures OR "${has_architectures}" STREQUAL "${IMEXRK_CHOSEN_ARCHITECTURES}")
  choose_architectures()
endif()
find_package(CUDAToolkit REQUIRED)
message(STATUS "imexrk: with CUDA ${CUDAToolkit_VERSION}, for ${CMAKE_CUDA_ARCHITECTURES}")

set(CMAKE_CUDA_STANDARD 17)
set(CMAKE_CUDA_VISIBILITY_PRESET hidden)
target_compile_options(imexrk_settings INTERFACE
  "$<$<COMPILE_LANGUAGE:CUDA>:-Xptxas=-warn-spills;-Xcompiler=-Wall,-Wextra>"
  "$<$<AND:$<COMPILE_LANGUAGE:CUDA>,$<BOOL:${IMEXRK_STRICT}>>:-Werror=all-warnings;-Xptxas=-Werror>")

add_library(imexrk_cuda MODULE ${cuda_backend_sources} $<TARGET_OBJECTS:imexrk_factors>)
target_link_libraries(imexrk_cuda PRIVATE imexrk_settings CUDA::cusparse CUDA::cufft ${CMAKE_DL_LIBS})
name_module(imexrk_cuda imexrk_cuda)
add_dependencies(imexrk imexrk_cuda)
