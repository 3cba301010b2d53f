add_library(bench_timing STATIC timing.c)
target_link_libraries(bench_timing PUBLIC imexrk_problems imexrk imexrk_settings OpenMP::OpenMP_C)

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

add_library(bench_stiff STATIC stiff_run.c)
target_link_libraries(bench_stiff PUBLIC bench_timing)

add_executable(bench_papers papers/main.c papers/boscarino.c papers/order_reduction.c papers/sirk.c)
target_link_libraries(bench_papers PRIVATE bench_stiff)

# Optional. SUNDIALS_ROOT points at a build of your own.
find_path(SUNDIALS_INCLUDE_DIR arkode/arkode_arkstep.h HINTS ${SUNDIALS_ROOT}/include)
find_library(SUNDIALS_ARKODE sundials_arkode HINTS ${SUNDIALS_ROOT}/lib)
if(SUNDIALS_INCLUDE_DIR AND SUNDIALS_ARKODE)
  add_executable(bench_newton newton.c arkode_stiff.c)
  target_include_directories(bench_newton SYSTEM PRIVATE ${SUNDIALS_INCLUDE_DIR})
  target_compile_definitions(bench_newton PRIVATE ARKODE_LIBRARY="${SUNDIALS_ARKODE}")
  target_link_libraries(bench_newton PRIVATE bench_stiff ${SUNDIALS_ARKODE})
endif()
