enable_language(CXX)
set(CMAKE_CXX_STANDARD 20)
find_package(GTest REQUIRED)
include(GoogleTest)

add_library(test_equation STATIC support/equation.cpp)
target_link_libraries(test_equation PUBLIC imexrk_settings GTest::gtest_main)
target_compile_options(test_equation PUBLIC
  "$<$<COMPILE_LANGUAGE:CXX>:-O1;-Wno-missing-field-initializers>")
target_compile_options(test_equation PRIVATE -O2)

# These link the static library, so that its allocations can be watched.
add_library(test_support OBJECT support/heap.cpp support/reference.cpp support/run.cpp)
target_link_libraries(test_support PUBLIC test_equation imexrk_static)
target_link_options(test_support INTERFACE
  LINKER:--wrap=malloc,--wrap=calloc,--wrap=posix_memalign,--wrap=free)

# Run on every back end.
add_library(backend_tests OBJECT backend/adaptive_test.cpp backend/faults_test.cpp
  backend/reference_test.cpp backend/spectral_test.cpp)
target_link_libraries(backend_tests PUBLIC test_support)

add_executable(library_tests support/cpu_targets.cpp
  library/arguments_test.cpp library/control_test.cpp library/factors_test.cpp
  library/scheme_test.cpp
   library/storage_test.cpp library/time_test.cpp)
target_link_libraries(library_tests PRIVATE backend_tests test_support)
gtest_discover_tests(library_tests NO_PRETTY_VALUES DISCOVERY_TIMEOUT 60
                     PROPERTIES LABELS cpu ENVIRONMENT OMP_WAIT_POLICY=passive)

add_library(test_program STATIC support/program.cpp)
target_link_libraries(test_program PUBLIC test_equation)
target_compile_definitions(test_program PRIVATE PROGRAM="$<TARGET_FILE:imexrk_program>")
add_dependencies(test_program imexrk_program)

add_executable(program_tests
  program/command_line_test.cpp program/npy_test.cpp program/solutions_test.cpp
  program/tolerance_test.cpp)
target_link_libraries(program_tests PRIVATE test_program imexrk)
gtest_discover_tests(program_tests DISCOVERY_TIMEOUT 60 PROPERTIES LABELS cpu)

# The logistic curve: 0.1 e^2 / (0.9 + 0.1 e^2).
add_test(NAME Examples.First COMMAND example_first)
set_tests_properties(Examples.First PROPERTIES LABELS cpu PASS_REGULAR_EXPRESSION "u = 0.45085 ")

add_subdirectory(cuda)
