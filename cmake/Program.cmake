# The imexrk program, its parts, and its manual page.
add_library(imexrk_world STATIC parallel/launch.c)
target_link_libraries(imexrk_world PUBLIC imexrk_headers PRIVATE imexrk_settings)
if(TARGET imexrk_mpi)
  target_sources(imexrk_world PRIVATE parallel/mpi_ranks.c parallel/world.c)
  target_link_libraries(imexrk_world PRIVATE imexrk_mpi OpenMP::OpenMP_C)
else()
  target_sources(imexrk_world PRIVATE parallel/world_without_mpi.c)
endif()

sources_in(problem_sources problems
  burgers fields fourier ks line reacting small state step_size stiff)
sources_in(channel_sources problems/channel
  advection cpu cpu_loops cpu_solve edges grid pipeline refine start statistics storage system values)
add_library(imexrk_problems STATIC ${problem_sources} ${channel_sources})
target_link_libraries(imexrk_problems PUBLIC imexrk_world
                      PRIVATE imexrk_settings OpenMP::OpenMP_C ${CMAKE_DL_LIBS})

sources_in(reader_sources io case_file cells field field_choice foreign input text_field text_stream)
add_library(imexrk_readers STATIC ${reader_sources} $<TARGET_OBJECTS:imexrk_records>)
target_link_libraries(imexrk_readers PUBLIC imexrk_headers PRIVATE imexrk_settings imexrk_io_libraries)
if(has_hdf5)
  target_sources(imexrk_readers PRIVATE io/h5_field.c io/h5_packing.c io/h5_variables.c)
endif()
if(IMEXRK_ZIP)
  find_path(ZIP_INCLUDE_DIR zip.h)
  find_library(ZIP_LIBRARY zip)
endif()
if(IMEXRK_ZIP AND ZIP_INCLUDE_DIR AND ZIP_LIBRARY)
  message(STATUS "imexrk: with libzip")
  target_sources(imexrk_readers PRIVATE io/npz.c)
  target_include_directories(imexrk_readers SYSTEM PRIVATE ${ZIP_INCLUDE_DIR})
  target_link_libraries(imexrk_readers PRIVATE ${ZIP_LIBRARY})
else()
  message(STATUS "imexrk: without libzip, so the program reads no .npz files")
  target_sources(imexrk_readers PRIVATE io/without_zip.c)
endif()

add_library(imexrk_timing STATIC cli/timing.c)
target_link_libraries(imexrk_timing PUBLIC imexrk_problems imexrk_settings OpenMP::OpenMP_C)

sources_in(command_sources cli
  bench channel_family channel_records check check_cases check_files config help json line_family
  memory messages option_table options progress records restart run schemes set_up species step_size
  stiff_family summary)
add_library(imexrk_commands STATIC ${command_sources})
target_link_libraries(imexrk_commands PUBLIC imexrk_timing imexrk_problems imexrk_readers imexrk)
add_executable(imexrk_program cli/main.c)
set_target_properties(imexrk_program PROPERTIES OUTPUT_NAME imexrk)
target_link_libraries(imexrk_program PRIVATE imexrk_commands)

if(TARGET imexrk_cuda)
  add_library(imexrk_problems_cuda MODULE ${cuda_problem_sources})
  target_link_libraries(imexrk_problems_cuda PRIVATE imexrk imexrk_settings CUDA::cusparse CUDA::cufft)
  name_module(imexrk_problems_cuda imexrk_problems_cuda)
  add_dependencies(imexrk_program imexrk_problems_cuda)
endif()

add_executable(imexrk_manual cli/manual.c cli/option_table.c)
target_link_libraries(imexrk_manual PRIVATE imexrk_settings)
add_custom_command(OUTPUT imexrk.1 DEPENDS docs/man/imexrk.1.in imexrk_manual
                   COMMAND imexrk_manual < ${PROJECT_SOURCE_DIR}/docs/man/imexrk.1.in > imexrk.1)
add_custom_target(imexrk_manual_page ALL DEPENDS imexrk.1)
