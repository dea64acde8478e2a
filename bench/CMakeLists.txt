add_compile_options(-Wconversion -Wno-sign-conversion)

add_library(longsteps_bench STATIC accuracy.cpp command.cpp problems.cpp suite.cpp tables.cpp timer.cpp)
compile_together(longsteps_bench)
optimise_lightly(longsteps_bench)
target_include_directories(longsteps_bench PUBLIC .)
target_link_libraries(longsteps_bench PUBLIC longsteps_front PRIVATE benchmark::benchmark)

if(LONGSTEPS_PEERS)
  find_package(Eigen3 3.4 REQUIRED)
  add_executable(longsteps_peers peers/kernels.cpp peers/rivals.cpp)
  # Only the rivals are built for this processor; ours is the code that ships.
  set_source_files_properties(peers/rivals.cpp PROPERTIES COMPILE_OPTIONS "-march=native;-Wno-uninitialized")
  target_compile_definitions(longsteps_peers PRIVATE EIGEN_DONT_PARALLELIZE)
  target_link_libraries(longsteps_peers PRIVATE longsteps_bench benchmark::benchmark Eigen3::Eigen)

  find_path(CHOLMOD_INCLUDE_DIR cholmod.h PATH_SUFFIXES suitesparse REQUIRED)
  find_library(CHOLMOD_LIBRARY cholmod REQUIRED)
  add_library(longsteps_solvers MODULE peers/solvers.cpp)
  target_compile_options(longsteps_solvers PRIVATE -march=native -Wno-uninitialized)
  target_compile_definitions(longsteps_solvers PRIVATE EIGEN_DONT_PARALLELIZE)
  target_include_directories(longsteps_solvers SYSTEM PRIVATE ${CHOLMOD_INCLUDE_DIR})
  target_link_libraries(longsteps_solvers PRIVATE longsteps_objects Eigen3::Eigen ${CHOLMOD_LIBRARY})
endif()
