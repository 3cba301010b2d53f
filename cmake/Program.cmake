# The imexrk program, its parts, and its manual page.
add_library(imexrk_ranks STATIC ranks/census.c)
target_link_libraries(imexrk_ranks PUBLIC imexrk_headers PRIVATE imexrk_settings)
if(TARGET imexrk_mpi)
  target_sources(imexrk_ranks PRIVATE ranks/mpi.c)
  target_link_libraries(imexrk_ranks PRIVATE imexrk_mpi OpenMP::OpenMP_C)
else()
  target_sources(imexrk_ranks PRIVATE ranks/without_mpi.c)
endif()
if(fftw_fits_mpi)
  target_sources(imexrk_ranks PRIVATE ranks/line_fft.c)
  target_link_libraries(imexrk_ranks PRIVATE FFTW::MPI)
else()
  target_sources(imexrk_ranks PRIVATE ranks/without_line_fft.c)
endif()

sources_in(problem_sources problems
  burgers fields fourier ks line reacting shared_fourier small state step_size stiff)
sources_in(channel_sources problems/channel
  advection cpu cpu_solve edges grid pipeline refine start statistics storage system values)
add_library(imexrk_problems STATIC ${problem_sources} ${channel_sources})
target_link_libraries(imexrk_problems PUBLIC imexrk_ranks
                      PRIVATE imexrk_settings OpenMP::OpenMP_C ${CMAKE_DL_LIBS})

sources_in(io_sources io
  case_file cells claim earlier error field field_choice field_target foreign input lineage log
  log_examine log_rows npy paths replace source text_field text_stream together)
add_library(imexrk_io STATIC ${io_sources})
find_package(Threads REQUIRED)
target_link_libraries(imexrk_io PUBLIC imexrk_ranks PRIVATE imexrk_settings Threads::Threads)
if(IMEXRK_ZIP)
  find_path(ZIP_INCLUDE_DIR zip.h)
  find_library(ZIP_LIBRARY zip)
endif()
if(IMEXRK_ZIP AND ZIP_INCLUDE_DIR AND ZIP_LIBRARY)
  message(STATUS "imexrk: with libzip")
  target_sources(imexrk_io PRIVATE io/npz.c)
  target_include_directories(imexrk_io SYSTEM PRIVATE ${ZIP_INCLUDE_DIR})
  target_link_libraries(imexrk_io PRIVATE ${ZIP_LIBRARY})
else()
  message(STATUS "imexrk: without libzip, so the program reads no .npz files")
  target_sources(imexrk_io PRIVATE io/without_zip.c)
endif()
if(IMEXRK_HDF5)
  find_package(HDF5 1.10.7 QUIET COMPONENTS C HL)
endif()
if(IMEXRK_HDF5 AND HDF5_FOUND)
  message(STATUS "imexrk: with HDF5 ${HDF5_VERSION}")
  set(program_has_hdf5 ON)
  sources_in(hdf5_sources io
    checkpoint h5 h5_field h5_packing h5_variables series series_examine series_header series_layout
    xdmf)
  target_sources(imexrk_io PRIVATE ${hdf5_sources})
  target_include_directories(imexrk_io SYSTEM PRIVATE ${HDF5_C_INCLUDE_DIRS})
  target_link_libraries(imexrk_io PRIVATE ${HDF5_C_HL_LIBRARIES} ${HDF5_C_LIBRARIES})
  if(HDF5_IS_PARALLEL) # its header includes MPI's
    find_package(MPI REQUIRED COMPONENTS C)
    target_link_libraries(imexrk_io PRIVATE MPI::MPI_C)
  endif()
else()
  message(STATUS "imexrk: without HDF5, so the program has no series or checkpoints")
  target_sources(imexrk_io PRIVATE io/without_hdf5.c)
endif()

add_library(imexrk_timing STATIC cli/timing.c)
target_link_libraries(imexrk_timing PUBLIC imexrk_problems imexrk_settings OpenMP::OpenMP_C)

sources_in(command_sources cli
  bench channel_family channel_records check_files config ending help json line_family memory messages
  option_table options own_files progress records restart run schemes set_up species step_size
  stiff_family summary)
add_library(imexrk_commands STATIC ${command_sources})
target_link_libraries(imexrk_commands PUBLIC imexrk_timing imexrk_problems imexrk_io imexrk)
add_executable(imexrk_program cli/main.c)
set_target_properties(imexrk_program PROPERTIES OUTPUT_NAME imexrk)
target_link_libraries(imexrk_program PRIVATE imexrk_commands)

if(TARGET imexrk_cuda)
  add_library(imexrk_problems_cuda MODULE ${cuda_problem_sources})
  target_link_libraries(imexrk_problems_cuda PRIVATE imexrk imexrk_settings CUDA::cusparse)
  name_module(imexrk_problems_cuda imexrk_problems_cuda)
  add_dependencies(imexrk_program imexrk_problems_cuda)
endif()

add_executable(imexrk_manual cli/manual.c cli/option_table.c)
target_link_libraries(imexrk_manual PRIVATE imexrk_settings)
add_custom_command(OUTPUT imexrk.1 DEPENDS docs/man/imexrk.1.in imexrk_manual
                   COMMAND imexrk_manual < ${PROJECT_SOURCE_DIR}/docs/man/imexrk.1.in > imexrk.1)
add_custom_target(imexrk_manual_page ALL DEPENDS imexrk.1)
