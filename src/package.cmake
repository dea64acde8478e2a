# `cmake --install` and the Debian package.
include(CMakePackageConfigHelpers)

set(config_dir ${CMAKE_INSTALL_LIBDIR}/cmake/longsteps)
install(TARGETS longsteps EXPORT longsteps FILE_SET HEADERS)
if(LONGSTEPS_ENGINE)
  install(TARGETS longsteps_engine EXPORT longsteps FILE_SET HEADERS)
endif()
install(EXPORT longsteps NAMESPACE longsteps:: FILE longstepsTargets.cmake DESTINATION ${config_dir})
install(FILES src/longstepsConfig.cmake DESTINATION ${config_dir})
write_basic_package_version_file(longstepsConfigVersion.cmake COMPATIBILITY SameMajorVersion)
install(FILES ${PROJECT_BINARY_DIR}/longstepsConfigVersion.cmake DESTINATION ${config_dir})
install(FILES README.md TYPE DOC)
install(DIRECTORY docs TYPE DOC)
if(LONGSTEPS_CLI)
  install(TARGETS longsteps_cli)
endif()

# The command writes its own man page and completions, so it must run on this machine.
function(install_output_of arguments name folder)
  set(file ${PROJECT_BINARY_DIR}/share/${name})
  install(CODE "
    file(MAKE_DIRECTORY \"${PROJECT_BINARY_DIR}/share\")
    execute_process(COMMAND \"$<TARGET_FILE:longsteps_cli>\" ${arguments} OUTPUT_FILE \"${file}\"
                    COMMAND_ERROR_IS_FATAL ANY)")
  install(FILES ${file} DESTINATION ${folder})
endfunction()
if(LONGSTEPS_CLI AND NOT CMAKE_CROSSCOMPILING)
  install_output_of("man" longsteps.1 ${CMAKE_INSTALL_MANDIR}/man1)
  install_output_of("completion bash" longsteps ${CMAKE_INSTALL_DATADIR}/bash-completion/completions)
  install_output_of("completion zsh" _longsteps ${CMAKE_INSTALL_DATADIR}/zsh/vendor-completions)
endif()

set(CPACK_GENERATOR DEB)
set(CPACK_PACKAGE_CONTACT "The longsteps maintainers")
set(CPACK_PACKAGE_DESCRIPTION "The longsteps command, and the C++ library with its headers.")
set(CPACK_STRIP_FILES ON)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION math)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PACKAGE_GENERATE_SHLIBS ON)  # Which also makes the package run ldconfig.
include(CPack)
