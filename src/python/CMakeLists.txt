pybind11_add_module(longsteps_module NO_EXTRAS background.cpp minimize.cpp module.cpp native.cpp proofs.cpp run.cpp
                    system.cpp tables.cpp)
compile_together(longsteps_module)
optimise_lightly(longsteps_module)
target_compile_options(longsteps_module PRIVATE -Wconversion -Wno-sign-conversion)
target_compile_definitions(longsteps_module PRIVATE LONGSTEPS_VERSION="${PROJECT_VERSION}")
target_link_libraries(longsteps_module PRIVATE longsteps_io)
set_target_properties(longsteps_module PROPERTIES OUTPUT_NAME _core
                      LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/python/longsteps)

if(SKBUILD)
  install(TARGETS longsteps_module DESTINATION longsteps)
  return()
endif()

# With these beside the module, the folder python of the build tree can go on PYTHONPATH.
file(GLOB files CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} longsteps/*.py*)
foreach(file ${files})
  configure_file(${file} ${PROJECT_BINARY_DIR}/python/${file} COPYONLY)
endforeach()
