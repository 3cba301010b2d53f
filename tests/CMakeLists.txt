enable_language(CXX)
set(CMAKE_CXX_STANDARD 20)
find_package(GTest REQUIRED)
include(GoogleTest)

# Most of a test file's compile time goes into its headers, so the files of one target are compiled
# several at a time. -DCMAKE_UNITY_BUILD=OFF is quicker after an edit to one of them.
if(NOT DEFINED CMAKE_UNITY_BUILD)
  set(CMAKE_UNITY_BUILD ON)
  set(CMAKE_UNITY_BUILD_BATCH_SIZE 9)
  add_compile_options($<$<COMPILE_LANG_AND_ID:CXX,GNU>:-Wno-subobject-linkage>)
endif()

add_library(test_equation STATIC support/equation.cpp)
target_link_libraries(test_equation PUBLIC imexrk_settings GTest::gtest_main)
# The tests themselves are quicker compiled than optimised. The time goes into the reference.
target_compile_options(test_equation
  INTERFACE "$<$<COMPILE_LANGUAGE:CXX>:-O0;-Wno-missing-field-initializers>")
set_source_files_properties(support/equation.cpp support/kinetics.cpp support/reference.cpp
  PROPERTIES COMPILE_OPTIONS "-O2;-fno-sanitize=all")
set_source_files_properties(support/box_reference.cpp
  PROPERTIES COMPILE_OPTIONS "-O2;-fno-sanitize=all;$<$<CXX_COMPILER_ID:GNU>:-fcx-limited-range>")
set_source_files_properties(support/box.cpp support/run.cpp support/cpu_targets.cpp
  PROPERTIES COMPILE_OPTIONS -O1)

# Every test inherits this from CTest, so that measured FFTW plans stay out of the user's own cache.
file(CONFIGURE OUTPUT own_cache.cmake CONTENT [[set(ENV{IMEXRK_CACHE} "@PROJECT_BINARY_DIR@/cache")]] @ONLY)
set_property(DIRECTORY APPEND PROPERTY TEST_INCLUDE_FILES ${CMAKE_CURRENT_BINARY_DIR}/own_cache.cmake)

# These link the static library, so that its allocations can be watched.
add_library(test_support OBJECT support/box.cpp support/box_reference.cpp support/heap.cpp
  support/kinetics.cpp support/ode.cpp support/promises.cpp support/reference.cpp support/run.cpp)
target_link_libraries(test_support PUBLIC test_equation imexrk_static)
target_link_options(test_support INTERFACE
  LINKER:--wrap=malloc,--wrap=calloc,--wrap=posix_memalign,--wrap=free)

# Run on every back end.
add_library(backend_tests OBJECT backend/adaptive_test.cpp backend/box_test.cpp
  backend/check_callbacks_test.cpp backend/faults_test.cpp backend/promises_test.cpp
  backend/reference_test.cpp backend/spectral_test.cpp)
target_link_libraries(backend_tests PUBLIC test_support)

add_library(cpu_targets OBJECT support/cpu_targets.cpp)
target_link_libraries(cpu_targets PUBLIC test_support)

add_executable(library_tests
  library/arguments_test.cpp library/box_refusals_test.cpp library/box_test.cpp
  library/check_jacobian_test.cpp
  library/components_test.cpp library/control_test.cpp library/estimates_test.cpp
  library/events_test.cpp library/factors_test.cpp library/newton_test.cpp
  library/nonlinear_schemes_test.cpp
  library/one_register_test.cpp library/scale_test.cpp library/scheme_test.cpp
  library/shared_fftw_test.cpp library/storage_test.cpp library/time_test.cpp
  library/traps_test.cpp library/warnings_test.cpp)
target_link_libraries(library_tests PRIVATE backend_tests cpu_targets test_support FFTW::FFTW)
gtest_discover_tests(library_tests NO_PRETTY_VALUES DISCOVERY_TIMEOUT 60
                     PROPERTIES LABELS cpu ENVIRONMENT OMP_WAIT_POLICY=passive)

if(NOT IMEXRK_PROGRAM)
  return()
elseif(NOT has_hdf5)
  message(FATAL_ERROR "The program's tests need HDF5.")
endif()

# Runs a test with a LAPACK whose integers have 64 bits, in place of the one that it was linked with.
find_library(WIDE_LAPACK NAMES liblapack64.so.3 lapack64)
function(add_wide_lapack_test name)
  if(WIDE_LAPACK AND NOT IMEXRK_SANITIZE)
    add_test(NAME ${name} COMMAND ${ARGN})
    set_tests_properties(${name} PROPERTIES LABELS cpu ENVIRONMENT LD_PRELOAD=${WIDE_LAPACK})
  endif()
endfunction()
add_wide_lapack_test(WideLapack.NewtonStages library_tests --gtest_filter=*Newton*:*Scale*)

add_library(test_program STATIC support/program.cpp)
target_link_libraries(test_program PUBLIC test_equation)
target_compile_definitions(test_program PRIVATE PROGRAM="$<TARGET_FILE:imexrk_program>")
add_dependencies(test_program imexrk_program)

add_executable(program_tests
  program/command_line_test.cpp program/npy_test.cpp program/solutions_test.cpp
  program/restart_test.cpp program/text_test.cpp program/tolerance_test.cpp
  program/stiff_test.cpp channel/physics_test.cpp channel/runs_test.cpp)
target_link_libraries(program_tests PRIVATE test_program imexrk_readers imexrk_problems imexrk)
target_compile_definitions(program_tests PRIVATE DATA="${CMAKE_CURRENT_SOURCE_DIR}/data")
gtest_discover_tests(program_tests NO_PRETTY_VALUES DISCOVERY_TIMEOUT 60 PROPERTIES LABELS cpu)

execute_process(COMMAND ${PROJECT_SOURCE_DIR}/scripts/find-python h5py matplotlib xarray netCDF4
                OUTPUT_VARIABLE test_python OUTPUT_STRIP_TRAILING_WHITESPACE)
if(NOT test_python)
  message(FATAL_ERROR "The tests need a Python with h5py, matplotlib, xarray and netCDF4.")
endif()
function(add_python_test name script)
  add_test(NAME ${name} COMMAND ${test_python} -B ${PROJECT_SOURCE_DIR}/tests/${script} ${ARGN})
  set_tests_properties(${name} PROPERTIES LABELS cpu ENVIRONMENT
    "IMEXRK=$<TARGET_FILE:imexrk_program>;PYTHONPATH=${PROJECT_SOURCE_DIR}/bindings/python:${PROJECT_SOURCE_DIR}/tests/support")
endfunction()
add_python_test(Files.AsOtherSoftwareSeesThem program/files_test.py)
add_python_test(Files.AsOtherSoftwareWritesThem program/inputs_test.py)
add_python_test(Files.NoResultIsLost program/results_test.py)
add_python_test(Files.SeriesUnderTheirReaders program/series_test.py)
add_python_test(Channel.FilesAgainstNumPy channel/files_test.py)

# The examples, with this project's warnings. tests/package builds them against an installed tree.
if(TARGET imexrk_cuda)
  set(imexrk_cuda_FOUND ON)
endif()
add_subdirectory(../examples ${PROJECT_BINARY_DIR}/examples)
get_directory_property(examples DIRECTORY ../examples BUILDSYSTEM_TARGETS)
foreach(example ${examples})
  target_link_libraries(${example} PRIVATE imexrk_settings)
endforeach()

add_python_test(Files.OfYourOwnEquation io/example_test.py)
add_executable(io_tests io/files_test.cpp)
target_link_libraries(io_tests PRIVATE test_program imexrk_io)
gtest_discover_tests(io_tests NO_PRETTY_VALUES DISCOVERY_TIMEOUT 60 PROPERTIES LABELS cpu)

# A strict build compiles what no test runs, so that it keeps compiling. The linter sees it too.
if(IMEXRK_STRICT)
  get_directory_property(benchmarks DIRECTORY ../bench BUILDSYSTEM_TARGETS)
  add_custom_target(benchmarks ALL DEPENDS ${benchmarks})
endif()
add_library(other_builds OBJECT ../io/without_hdf5.c ../io/without_zip.c
  ../parallel/world_without_mpi.c package/consumer/ks.c)
set_target_properties(other_builds PROPERTIES UNITY_BUILD OFF)
target_link_libraries(other_builds PRIVATE imexrk_settings)

add_python_test(Interface.IsAsRecorded package/interface_test.py)
add_python_test(Structure.ArrowsPointOneWay package/structure_test.py)
add_python_test(Manual.MatchesTheProduct package/manual_test.py)

add_subdirectory(cuda)
if(TARGET imexrk_mpi)
  add_subdirectory(mpi)
endif()
if(TARGET imexrk_fortran)
  add_subdirectory(fortran)
endif()
