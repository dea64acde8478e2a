find_package(GTest REQUIRED)
include(GoogleTest)

file(GLOB_RECURSE test_sources CONFIGURE_DEPENDS *_test.cpp)
list(FILTER test_sources EXCLUDE REGEX allocation_test)
add_executable(longsteps_tests ${test_sources} fuzz/targets.cpp)
# It replaces operator new, which would blind ASan in the other tests.
add_executable(longsteps_allocation_tests method/allocation_test.cpp)
foreach(tests longsteps_tests longsteps_allocation_tests)
  target_include_directories(${tests} PRIVATE .)
  target_compile_definitions(${tests} PRIVATE LONGSTEPS_ROOT="${PROJECT_SOURCE_DIR}")
  target_compile_options(${tests} PRIVATE -O1)  # Quicker to build; the library keeps its own level.
  target_link_libraries(${tests} PRIVATE longsteps_front GTest::gtest_main)
  gtest_discover_tests(${tests} DISCOVERY_MODE PRE_TEST DISCOVERY_TIMEOUT 60)
endforeach()

add_executable(longsteps_released_program released/program.cpp)
target_link_libraries(longsteps_released_program PRIVATE longsteps::longsteps)
add_test(NAME released.program COMMAND longsteps_released_program)

# The tests of the command line. Debian's packages are for Debian's interpreter, so it comes first.
find_program(LONGSTEPS_PYTHON python3 HINTS /usr/bin)
file(GLOB scripts CONFIGURE_DEPENDS cli/test_*.py)
foreach(script ${scripts})
  cmake_path(GET script STEM name)
  if(LONGSTEPS_PYTHON)
    add_test(NAME cli.${name} COMMAND ${LONGSTEPS_PYTHON} -B -m unittest --verbose ${name}
             WORKING_DIRECTORY ${CMAKE_CURRENT_SOURCE_DIR}/cli)
    set_tests_properties(cli.${name} PROPERTIES COST 100 FAIL_REGULAR_EXPRESSION "Ran 0 tests"
      ENVIRONMENT "LONGSTEPS=$<TARGET_FILE:longsteps_cli>;LONGSTEPS_SANITIZE=$<BOOL:${LONGSTEPS_SANITIZE}>")
  else()
    add_test(NAME cli.${name} COMMAND python3)  # Fails, and names what is missing.
  endif()
endforeach()

if(LONGSTEPS_FUZZ)
  add_executable(longsteps_fuzz fuzz/main.cpp fuzz/targets.cpp)
  target_include_directories(longsteps_fuzz PRIVATE .)
  target_link_libraries(longsteps_fuzz PRIVATE longsteps_io -fsanitize=fuzzer)
endif()
