# What `make install` puts in place, and the Debian package of it. Every file finds the others from
# where it lies, so the tree can be moved.
include(CMakePackageConfigHelpers)
include(GNUInstallDirs)

install(TARGETS costep)
install(TARGETS costep_shared costep_message EXPORT costep INCLUDES DESTINATION ${CMAKE_INSTALL_INCLUDEDIR})
install(TARGETS costep_static)
install(DIRECTORY include/costep TYPE INCLUDE)
install(FILES LICENSE NOTICE README.md TYPE DOC)
install(DIRECTORY docs TYPE DOC)

set(kit_folder ${CMAKE_INSTALL_DATADIR}/costep/kit)
install(DIRECTORY kit/ DESTINATION ${kit_folder})
install(FILES src/fmi/api2.h src/fmi/api3.h DESTINATION ${kit_folder}/fmi)

set(package_folder ${CMAKE_INSTALL_LIBDIR}/cmake/costep)
configure_package_config_file(cmake/costep-config.cmake.in costep-config.cmake
  INSTALL_DESTINATION ${package_folder} PATH_VARS kit_folder CMAKE_INSTALL_INCLUDEDIR)
write_basic_package_version_file(costep-config-version.cmake COMPATIBILITY AnyNewerVersion)
install(EXPORT costep NAMESPACE costep:: FILE costep-targets.cmake DESTINATION ${package_folder})
install(FILES cmake/CostepKit.cmake ${PROJECT_BINARY_DIR}/costep-config.cmake
              ${PROJECT_BINARY_DIR}/costep-config-version.cmake DESTINATION ${package_folder})

file(RELATIVE_PATH to_headers ${CMAKE_INSTALL_FULL_LIBDIR} ${CMAKE_INSTALL_FULL_INCLUDEDIR})
set(static_libraries "")
foreach(package IN LISTS package_names)
  list(APPEND static_libraries ${${package}_LDFLAGS})
endforeach()
list(REMOVE_DUPLICATES static_libraries)
list(JOIN static_libraries " " static_libraries)
configure_file(cmake/costep.pc.in costep.pc @ONLY)
install(FILES ${PROJECT_BINARY_DIR}/costep.pc DESTINATION ${CMAKE_INSTALL_LIBDIR}/pkgconfig)

# The command writes these itself, from its tables of verbs and options.
function(install_printed file destination)
  set(path ${PROJECT_BINARY_DIR}/printed/${file})
  add_custom_command(OUTPUT ${path} COMMAND costep ${ARGN} > ${path} DEPENDS costep VERBATIM)
  add_custom_target(print_${file} ALL DEPENDS ${path})
  install(FILES ${path} DESTINATION ${destination})
endfunction()
if(NOT CMAKE_CROSSCOMPILING)
  file(MAKE_DIRECTORY ${PROJECT_BINARY_DIR}/printed)
  install_printed(costep.1 ${CMAKE_INSTALL_MANDIR}/man1 --manual)
  install_printed(costep ${CMAKE_INSTALL_DATADIR}/bash-completion/completions --completion bash)
  install_printed(_costep ${CMAKE_INSTALL_DATADIR}/zsh/site-functions --completion zsh)
  install_printed(costep.fish ${CMAKE_INSTALL_DATADIR}/fish/vendor_completions.d --completion fish)
endif()

set(CPACK_GENERATOR DEB)
set(CPACK_STRIP_FILES ON)
set(CPACK_PACKAGE_DESCRIPTION "It plays and records ASAM OSI traces, and translates, checks and
exports CDL and CXF control logic. This is the command, the C library and the model kit.")
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_MAINTAINER "The costep project")
set(CPACK_DEBIAN_PACKAGE_SECTION science)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PACKAGE_GENERATE_SHLIBS ON)
set(CPACK_DEBIAN_PACKAGE_RECOMMENDS "gcc | c-compiler, libc6-dev, libcurl4 | libcurl4t64, tzdata")
set(CPACK_DEBIAN_PACKAGE_SUGGESTS "libsundials-cvode6 | libsundials-cvode7")
include(CPack)
