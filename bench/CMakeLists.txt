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
