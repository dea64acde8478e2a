add_compile_options(-Wconversion -Wno-sign-conversion)

function(sources_in variable)
  list(TRANSFORM ARGN APPEND /*.cpp)
  file(GLOB files CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} ${ARGN})
  set(${variable} ${files} PARENT_SCOPE)
endfunction()

# The kernels keep vectors in arrays, which Arm's and RISC-V's scalable types do not allow.
set_source_files_properties(longsteps/kernels/linear_pass.cpp longsteps/kernels/vector_ops.cpp PROPERTIES
  COMPILE_DEFINITIONS "HWY_DISABLED_TARGETS=(HWY_SVE|HWY_SVE2|HWY_SVE_256|HWY_SVE2_128|HWY_RVV)")

# What the public library needs. The command links the same objects, so it runs from anywhere.
sources_in(public_sources longsteps/core longsteps/schedule longsteps/method)
list(REMOVE_ITEM public_sources longsteps/core/blas.cpp)
add_library(longsteps_objects OBJECT ${public_sources} longsteps/kernels/vector_ops.cpp)
set_target_properties(longsteps_objects PROPERTIES POSITION_INDEPENDENT_CODE ON)
target_compile_options(longsteps_objects PRIVATE -fno-semantic-interposition)
target_include_directories(longsteps_objects PUBLIC .)
target_link_libraries(longsteps_objects PUBLIC fmt::fmt hwy::hwy)

# Installed, it is shared, so that its users need none of our development packages.
if(LONGSTEPS_INSTALL)
  add_library(longsteps SHARED $<TARGET_OBJECTS:longsteps_objects>)
else()
  add_library(longsteps STATIC $<TARGET_OBJECTS:longsteps_objects>)
endif()
add_library(longsteps::longsteps ALIAS longsteps)
set_target_properties(longsteps PROPERTIES VERSION ${PROJECT_VERSION} SOVERSION ${PROJECT_VERSION_MAJOR})
target_compile_features(longsteps PUBLIC cxx_std_20)
target_link_libraries(longsteps PRIVATE fmt::fmt hwy::hwy)
target_sources(longsteps PUBLIC FILE_SET HEADERS FILES
  longsteps/longsteps.hpp
  longsteps/core/error.hpp
  longsteps/core/guarantee.hpp
  longsteps/method/minimize.hpp
  longsteps/schedule/schedule.hpp)

if(NOT LONGSTEPS_CLI)
  return()
endif()

sources_in(engine_sources longsteps/linear longsteps/compare longsteps/proof longsteps/sdp longsteps/certify
           longsteps/design io/text io/table io/files cli/flags cli/report cli/plot cli/process)
add_library(longsteps_output STATIC ${engine_sources} longsteps/core/blas.cpp longsteps/kernels/linear_pass.cpp)
target_link_libraries(longsteps_output PUBLIC
  longsteps_objects OpenMP::OpenMP_CXX ${LAPACKE_LIBRARY} LAPACK::LAPACK ${MPFI_LIBRARY} ${MPFR_LIBRARY}
  nlohmann_json::nlohmann_json ZLIB::ZLIB BZip2::BZip2 LibLZMA::LibLZMA CLI11::CLI11)
add_library(longsteps_input ALIAS longsteps_output)

sources_in(cli_sources cli cli/commands)
add_executable(longsteps_cli ${cli_sources})
set_target_properties(longsteps_cli PROPERTIES OUTPUT_NAME longsteps)
set_source_files_properties(cli/main.cpp PROPERTIES COMPILE_DEFINITIONS LONGSTEPS_VERSION="${PROJECT_VERSION}")
target_link_libraries(longsteps_cli PRIVATE longsteps_bench longsteps_input longsteps_output CLI11::CLI11)
