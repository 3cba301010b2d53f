# The back-end tests twice more: on the real module (label gpu), and on the same sources compiled as
# C++ against tests/cuda/emulation (label cuda-emulated). The library finds whichever module comes
# first on LD_LIBRARY_PATH.
if(TARGET imexrk_cuda)
  add_library(gpu_targets OBJECT targets.cpp functor.cu)
  target_link_libraries(gpu_targets PUBLIC test_support CUDA::cudart_static)
  add_executable(gpu_tests program_test.cpp)
  target_link_libraries(gpu_tests PRIVATE backend_tests gpu_targets test_support test_program)
  target_compile_definitions(gpu_tests PRIVATE EXAMPLE="$<TARGET_FILE:example_gpu>")
  add_dependencies(gpu_tests example_gpu)
  gtest_discover_tests(gpu_tests NO_PRETTY_VALUES DISCOVERY_TIMEOUT 60 TEST_PREFIX gpu.
    PROPERTIES LABELS gpu ENVIRONMENT_MODIFICATION LD_LIBRARY_PATH=path_list_prepend:${PROJECT_BINARY_DIR})
endif()

set(CMAKE_LIBRARY_OUTPUT_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR}/emulated)

# The coroutines switch stacks behind the sanitizers' backs, so the emulation itself is plain.
add_library(cuda_emulation SHARED emulation/accesses.cpp emulation/cufft.cpp emulation/cusparse.cpp
  emulation/grid.cpp emulation/memory.cpp emulation/runtime.cpp emulation/streams.cpp)
target_include_directories(cuda_emulation PUBLIC emulation)
target_compile_options(cuda_emulation PRIVATE -O2 -Wall -Wextra -fno-semantic-interposition
                       -fcf-protection=none INTERFACE -Wno-unknown-pragmas)
target_link_libraries(cuda_emulation PRIVATE FFTW::FFTW ${CMAKE_DL_LIBS})

add_library(emulated_cublas MODULE emulation/cublas.cpp)
target_link_libraries(emulated_cublas PRIVATE cuda_emulation)
set_target_properties(emulated_cublas PROPERTIES OUTPUT_NAME cublas SUFFIX .so.emulated)

# GCC's thread-sanitizer instrumentation reports each access to emulation/accesses.cpp.
set(watches_accesses $<AND:$<CXX_COMPILER_ID:GNU>,$<NOT:$<BOOL:${IMEXRK_SANITIZE}>>>)

# Compiles .cu files as C++, each through a file that includes it.
function(add_emulated_sources target)
  foreach(source ${ARGN})
    set(wrapper ${CMAKE_CURRENT_BINARY_DIR}/as_cxx/${source}.cpp)
    file(CONFIGURE OUTPUT ${wrapper} CONTENT
      "#include <cuda_runtime.h>\n#include \"${source}\" // NOLINT(bugprone-suspicious-include)\n")
    target_sources(${target} PRIVATE ${wrapper})
    set_source_files_properties(${wrapper} PROPERTIES COMPILE_OPTIONS
      "-O2;-fno-plt;-ffp-contract=off;$<${watches_accesses}:-fsanitize=thread$<SEMICOLON>--param=tsan-instrument-func-entry-exit=0>")
  endforeach()
  target_link_libraries(${target} PRIVATE cuda_emulation imexrk_settings)
endfunction()

add_library(emulated_backend MODULE $<TARGET_OBJECTS:imexrk_factors>)
add_emulated_sources(emulated_backend ${cuda_backend_sources})
name_module(emulated_backend imexrk_cuda)

add_library(emulated_problems MODULE)
add_emulated_sources(emulated_problems ${cuda_problem_sources})
target_link_libraries(emulated_problems PRIVATE imexrk)
name_module(emulated_problems imexrk_problems_cuda)

add_executable(emulated_example)
add_emulated_sources(emulated_example examples/gpu.cu)
target_link_libraries(emulated_example PRIVATE imexrk)

add_library(emulated_targets OBJECT targets.cpp)
add_emulated_sources(emulated_targets tests/cuda/functor.cu)
target_link_libraries(emulated_targets PUBLIC cuda_emulation test_support)

add_executable(emulated_tests program_test.cpp emulated_test.cpp emulated_runtime_test.cpp)
add_emulated_sources(emulated_tests tests/cuda/racing.cu)
target_link_libraries(emulated_tests PRIVATE backend_tests emulated_targets test_support test_program)
target_compile_definitions(emulated_tests PRIVATE EXAMPLE="$<TARGET_FILE:emulated_example>"
                           WATCHES_ACCESSES=${watches_accesses})
add_dependencies(emulated_tests emulated_backend emulated_cublas emulated_example emulated_problems)
gtest_discover_tests(emulated_tests NO_PRETTY_VALUES DISCOVERY_TIMEOUT 60 TEST_PREFIX emulated.
  PROPERTIES LABELS cuda-emulated
  ENVIRONMENT_MODIFICATION LD_LIBRARY_PATH=path_list_prepend:${CMAKE_LIBRARY_OUTPUT_DIRECTORY})
