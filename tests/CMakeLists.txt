include(GoogleTest)
find_package(Eigen3 3.4 QUIET)

file(GLOB_RECURSE test_sources CONFIGURE_DEPENDS *_test.cpp)
list(FILTER test_sources EXCLUDE REGEX allocation_test)
if(NOT Eigen3_FOUND)
  list(FILTER test_sources EXCLUDE REGEX eigen_test)
endif()
add_executable(longsteps_tests ${test_sources} fuzz/targets.cpp)
compile_together(longsteps_tests)
target_link_libraries(longsteps_tests PRIVATE $<TARGET_NAME_IF_EXISTS:Eigen3::Eigen>)
# It replaces operator new, which would blind ASan in the other tests.
add_executable(longsteps_allocation_tests method/allocation_test.cpp)
foreach(tests longsteps_tests longsteps_allocation_tests)
  target_include_directories(${tests} PRIVATE .)
  target_compile_definitions(${tests} PRIVATE LONGSTEPS_ROOT="${PROJECT_SOURCE_DIR}")
  target_compile_options(${tests} PRIVATE -O1)  # Quicker to build; the library keeps its own level.
  target_link_libraries(${tests} PRIVATE longsteps_front GTest::gtest_main)
  gtest_discover_tests(${tests} DISCOVERY_MODE PRE_TEST DISCOVERY_TIMEOUT 60)
endforeach()

# Each file of Python tests is one entry. Arguments after the folder are added to its environment.
function(add_python_tests folder)
  file(GLOB scripts CONFIGURE_DEPENDS ${folder}/test_*.py)
  set(environment LONGSTEPS=$<TARGET_FILE:longsteps_cli> LONGSTEPS_SANITIZE=$<BOOL:${LONGSTEPS_SANITIZE}>
      PYTHONPATH=${PROJECT_BINARY_DIR}/python:${CMAKE_CURRENT_SOURCE_DIR}/cli ${ARGN})
  foreach(script ${scripts})
    cmake_path(GET script STEM name)
    set(runner unittest ${name})
    if(folder STREQUAL faults)
      set(runner pytest -q -p no:cacheprovider ${name}.py)
    endif()
    add_test(NAME ${folder}.${name} COMMAND ${Python_EXECUTABLE} -B -m ${runner}
             WORKING_DIRECTORY ${CMAKE_CURRENT_SOURCE_DIR}/${folder})
    set_tests_properties(${folder}.${name} PROPERTIES COST 100 FAIL_REGULAR_EXPRESSION "Ran 0 tests"
                         ENVIRONMENT "${environment}")
  endforeach()
endfunction()

add_python_tests(cli)
if(LONGSTEPS_MODULE AND LONGSTEPS_SANITIZE)
  # The interpreter has no ASan of its own, and does not free everything at exit.
  foreach(library asan stdc++)
    execute_process(COMMAND ${CMAKE_CXX_COMPILER} -print-file-name=lib${library}.so
                    OUTPUT_VARIABLE path OUTPUT_STRIP_TRAILING_WHITESPACE)
    string(APPEND preloaded ${path}:)
  endforeach()
  set(sanitized LD_PRELOAD=${preloaded} ASAN_OPTIONS=detect_leaks=0)
endif()
if(LONGSTEPS_MODULE)
  add_python_tests(python ${sanitized})
  add_python_tests(faults ${sanitized})
endif()

if(LONGSTEPS_FUZZ)
  add_executable(longsteps_fuzz fuzz/main.cpp fuzz/targets.cpp)
  target_include_directories(longsteps_fuzz PRIVATE .)
  target_link_libraries(longsteps_fuzz PRIVATE longsteps_io -fsanitize=fuzzer)
endif()
