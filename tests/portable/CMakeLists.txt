# The tests that need little besides the library, for scripts/check-portable.
cmake_minimum_required(VERSION 3.25)
project(longsteps_portable CXX)
set(CMAKE_CXX_STANDARD 20)
option(KERNELS "Also test the kernels, which takes GoogleTest and OpenMP" OFF)
enable_testing()
add_subdirectory(../.. longsteps)

add_executable(library library.cpp)
target_link_libraries(library PRIVATE longsteps::longsteps)
add_test(NAME library COMMAND library)

if(KERNELS)
  foreach(package GTest OpenMP fmt hwy)
    find_package(${package} REQUIRED)
  endforeach()
  set(library ../../src/longsteps)
  add_executable(kernels ../kernels/kernels_test.cpp ${library}/kernels/linear_pass.cpp
                 ${library}/linear/linear_model.cpp ${library}/linear/matrix.cpp)
  target_include_directories(kernels PRIVATE ..)
  target_link_libraries(kernels PRIVATE longsteps_objects GTest::gtest_main OpenMP::OpenMP_CXX)
  add_test(NAME kernels COMMAND kernels)
endif()
