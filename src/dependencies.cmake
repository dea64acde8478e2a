# Finds every library that the chosen parts need, and names all the missing ones in one message.

set(missing_packages)

# Usage: need_package(DEBIAN_PACKAGE ARGUMENTS_OF_FIND_PACKAGE...)
macro(need_package debian name)
  find_package(${name} ${ARGN} QUIET)
  if(NOT ${name}_FOUND)
    list(APPEND missing_packages ${debian})
  endif()
endmacro()

# For a library that ships no CMake config. Makes the target imported::NAME, with its header.
macro(need_library debian name header)
  find_library(${name}_LIBRARY NAMES ${name} ${ARGN})
  find_path(${name}_INCLUDE_DIR ${header})
  if(${name}_LIBRARY AND ${name}_INCLUDE_DIR)
    add_library(imported::${name} UNKNOWN IMPORTED)
    set_target_properties(imported::${name} PROPERTIES IMPORTED_LOCATION ${${name}_LIBRARY}
                          INTERFACE_INCLUDE_DIRECTORIES ${${name}_INCLUDE_DIR})
  else()
    list(APPEND missing_packages ${debian})
  endif()
endmacro()

need_package(libfmt-dev fmt 9)
need_package(libhwy-dev hwy 1.0)
find_package(Threads REQUIRED)

if(LONGSTEPS_ENGINE)
  need_library(libopenblas-dev openblas cblas.h)  # The reference LAPACK is 20 times slower.
  need_library(liblapacke-dev lapacke lapacke.h openblas)  # Some builds of OpenBLAS include it.
  need_library(libmpfr-dev mpfr mpfr.h)
  need_library(libmpfi-dev mpfi mpfi.h)
  need_package(libomp-dev OpenMP COMPONENTS CXX)
endif()
if(LONGSTEPS_CLI OR LONGSTEPS_MODULE)
  need_package(nlohmann-json3-dev nlohmann_json 3.11)
  need_package(libfast-float-dev FastFloat)
  need_package(libc6-dev Iconv)
  need_library(libutf8proc-dev utf8proc utf8proc.h)
  need_package(zlib1g-dev ZLIB)
  need_package(libbz2-dev BZip2)
  need_package(liblzma-dev LibLZMA)
endif()
if(LONGSTEPS_CLI)
  need_package(libcli11-dev CLI11 2.1)
  need_package(libbenchmark-dev benchmark 1.7)
endif()
if(LONGSTEPS_TESTS)
  need_package(libgtest-dev GTest)
  # Debian's packages are for Debian's interpreter, so it comes first.
  find_program(Python_EXECUTABLE python3 HINTS /usr/bin)
  need_package(python3 Python 3.10 COMPONENTS Interpreter)
endif()
if(LONGSTEPS_MODULE)
  need_package(python3-dev Python 3.10 COMPONENTS Interpreter Development.Module)
  if(Python_FOUND)
    need_package(pybind11-dev pybind11 2.10 CONFIG)
  endif()
endif()

if(missing_packages)
  list(JOIN missing_packages " " missing_packages)
  message(FATAL_ERROR "longsteps needs libraries that were not found. On Debian or Ubuntu, run:\n"
          "  sudo apt-get install ${missing_packages}\n"
          "Elsewhere, install their equivalents, and name their prefix in CMAKE_PREFIX_PATH.")
endif()
