cmake_minimum_required(VERSION 3.22)
project(imexrk VERSION 0.1.0 LANGUAGES C
        DESCRIPTION "Low-storage implicit-explicit Runge-Kutta time stepping")

option(IMEXRK_CUDA "Build the CUDA back end, if there is an nvcc" ON)
option(IMEXRK_MPI "Build the MPI part, if there is an MPI" ON)
option(IMEXRK_TESTS "Build the tests, which need GoogleTest" OFF)
option(IMEXRK_STRICT "Make compiler warnings errors" OFF)
option(IMEXRK_SANITIZE "Build with the address and undefined-behaviour sanitizers" OFF)

if(NOT CMAKE_BUILD_TYPE AND CMAKE_SOURCE_DIR STREQUAL PROJECT_SOURCE_DIR)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
endif()

list(APPEND CMAKE_MODULE_PATH ${PROJECT_SOURCE_DIR}/cmake)
include(CompilerSettings)
find_package(OpenMP REQUIRED COMPONENTS C)
find_package(FFTW REQUIRED)
find_package(LAPACK REQUIRED)
find_package(HDF5 1.10.7 REQUIRED COMPONENTS C HL)
find_path(INIH_INCLUDE_DIR ini.h REQUIRED)
find_library(INIH_LIBRARY inih REQUIRED)

include(Library)
include(Cuda)
include(Mpi)
include(Plot)

add_library(imexrk_problems STATIC
  problems/burgers.c problems/fields.c problems/fourier.c problems/ks.c problems/line.c
  problems/reacting.c problems/small.c problems/state.c problems/step_size.c problems/stiff.c
  problems/channel/advection.c problems/channel/cpu.c problems/channel/cpu_solve.c
  problems/channel/grid.c problems/channel/refine.c problems/channel/start.c
  problems/channel/statistics.c problems/channel/storage.c problems/channel/system.c
  problems/channel/values.c problems/channel/edges.c problems/channel/pipeline.c problems/shared_fourier.c)
target_link_libraries(imexrk_problems PUBLIC imexrk_ranks
                      PRIVATE imexrk_settings OpenMP::OpenMP_C ${CMAKE_DL_LIBS})

add_library(imexrk_io STATIC
  io/cells.c io/checkpoint.c io/error.c io/field.c io/field_target.c io/h5.c io/h5_field.c io/log.c
  io/npy.c io/replace.c io/series.c io/series_layout.c io/source.c io/text_field.c io/text_stream.c
  io/together.c io/xdmf.c)
target_include_directories(imexrk_io SYSTEM PRIVATE ${HDF5_C_INCLUDE_DIRS})
target_link_libraries(imexrk_io PUBLIC imexrk_ranks
                      PRIVATE imexrk_settings ${HDF5_C_HL_LIBRARIES} ${HDF5_C_LIBRARIES})

add_library(imexrk_timing STATIC cli/timing.c)
target_link_libraries(imexrk_timing PUBLIC imexrk_problems imexrk_settings OpenMP::OpenMP_C)

add_executable(imexrk_program cli/bench.c
  
  cli/channel_family.c cli/channel_records.c cli/check_files.c cli/config.c cli/line_family.c
  cli/main.c cli/memory.c cli/option_table.c cli/options.c cli/progress.c cli/records.c
  cli/restart.c cli/run.c cli/schemes.c cli/set_up.c cli/step_size.c cli/stiff_family.c
  cli/messages.c cli/summary.c)
target_include_directories(imexrk_program SYSTEM PRIVATE ${INIH_INCLUDE_DIR})
set_target_properties(imexrk_program PROPERTIES OUTPUT_NAME imexrk)
target_link_libraries(imexrk_program
                      PRIVATE imexrk_timing imexrk_problems imexrk_io imexrk ${INIH_LIBRARY})

if(TARGET imexrk_cuda)
  add_dependencies(imexrk_program imexrk_cuda imexrk_problems_cuda)
endif()

add_subdirectory(bench)
add_subdirectory(examples)

if(IMEXRK_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()
