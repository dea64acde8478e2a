add_compile_options(-Wconversion -Wno-sign-conversion)

function(sources_in variable)
  list(TRANSFORM ARGN APPEND /*.cpp)
  file(GLOB files CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} ${ARGN})
  set(${variable} ${files} PARENT_SCOPE)
endfunction()

# A public library, and its objects. The command links the objects, so it runs from anywhere.
# Installed, the library is shared, so that its users need none of our development packages.
function(add_component name alias)
  cmake_parse_arguments(PARSE_ARGV 2 "" "" "" "SOURCES;HEADERS;NEEDS")
  add_library(${name}_objects OBJECT ${_SOURCES})
  compile_together(${name}_objects)
  set_target_properties(${name}_objects PROPERTIES POSITION_INDEPENDENT_CODE ON)
  target_compile_options(${name}_objects PRIVATE $<$<PLATFORM_ID:Linux>:-fno-semantic-interposition>)
  target_include_directories(${name}_objects PUBLIC .)
  target_link_libraries(${name}_objects PUBLIC ${_NEEDS})
  if(LONGSTEPS_INSTALL)
    add_library(${name} SHARED $<TARGET_OBJECTS:${name}_objects>)
  else()
    add_library(${name} STATIC $<TARGET_OBJECTS:${name}_objects>)
  endif()
  add_library(longsteps::${alias} ALIAS ${name})
  set_target_properties(${name} PROPERTIES EXPORT_NAME ${alias} INSTALL_RPATH $ORIGIN
                        VERSION ${PROJECT_VERSION} SOVERSION ${PROJECT_VERSION_MAJOR})
  target_compile_features(${name} PUBLIC cxx_std_20)
  target_link_libraries(${name} PRIVATE ${_NEEDS})
  list(TRANSFORM _HEADERS REPLACE ".+" "longsteps/\\0.hpp")
  target_sources(${name} PUBLIC FILE_SET HEADERS FILES ${_HEADERS})
endfunction()

sources_in(base_sources longsteps/core longsteps/schedule longsteps/objective longsteps/vectors longsteps/method
           longsteps/catalogue longsteps/sparse)
list(REMOVE_ITEM base_sources longsteps/core/blas.cpp)
add_component(longsteps longsteps
  SOURCES ${base_sources} longsteps/kernels/vector_ops.cpp longsteps/kernels/sparse_pass.cpp
  HEADERS longsteps eigen core/error core/guarantee method/minimize method/plan method/tracing
          objective/lanczos objective/objective objective/prox schedule/schedule sparse/csr sparse/system
          vectors/checkpoint
  NEEDS fmt::fmt hwy::hwy Threads::Threads)

# The kernels keep vectors in arrays, which Arm's and RISC-V's scalable types do not allow.
target_compile_definitions(longsteps_objects PUBLIC
  "HWY_DISABLED_TARGETS=(HWY_SVE|HWY_SVE2|HWY_SVE_256|HWY_SVE2_128|HWY_RVV)")

if(NOT LONGSTEPS_ENGINE)
  return()
endif()

sources_in(engine_sources longsteps/linear longsteps/proof longsteps/sdp longsteps/certify longsteps/design
           longsteps/compare)
add_component(longsteps_engine engine
  SOURCES ${engine_sources} longsteps/core/blas.cpp longsteps/kernels/linear_pass.cpp
  HEADERS engine certify/certify certify/explain certify/rounding certify/search compare/compare compare/problem compare/rates
          compare/score core/loss design/design linear/model proof/certificate proof/verify proof/witness
  NEEDS fmt::fmt hwy::hwy OpenMP::OpenMP_CXX imported::openblas imported::lapacke imported::mpfi imported::mpfr)
target_link_libraries(longsteps_engine PUBLIC longsteps)
target_link_libraries(longsteps_engine_objects PRIVATE longsteps_objects)

if(NOT LONGSTEPS_CLI AND NOT LONGSTEPS_MODULE)
  return()
endif()

sources_in(io_sources io/text io/table io/files io/output)
add_library(longsteps_io STATIC ${io_sources})
compile_together(longsteps_io)
target_compile_options(longsteps_io PRIVATE $<$<CONFIG:Release>:-O2>)  # Parsers gain nothing from -O3.
set_target_properties(longsteps_io PROPERTIES POSITION_INDEPENDENT_CODE ON)
target_link_libraries(longsteps_io
  PUBLIC longsteps_objects longsteps_engine_objects nlohmann_json::nlohmann_json
  PRIVATE FastFloat::fast_float Iconv::Iconv imported::utf8proc ZLIB::ZLIB BZip2::BZip2 LibLZMA::LibLZMA)

if(NOT LONGSTEPS_CLI)
  return()
endif()

sources_in(front_sources cli/flags cli/process cli/report cli/plot)
add_library(longsteps_front STATIC ${front_sources})
compile_together(longsteps_front)
optimise_lightly(longsteps_front)
target_link_libraries(longsteps_front PUBLIC longsteps_io PRIVATE CLI11::CLI11)

sources_in(cli_sources cli cli/commands)
add_executable(longsteps_cli ${cli_sources})
compile_together(longsteps_cli)
optimise_lightly(longsteps_cli)
set_target_properties(longsteps_cli PROPERTIES OUTPUT_NAME longsteps)
target_compile_definitions(longsteps_cli PRIVATE LONGSTEPS_VERSION="${PROJECT_VERSION}")
target_link_libraries(longsteps_cli PRIVATE longsteps_bench longsteps_front)
