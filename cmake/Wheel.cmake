# What pip builds and installs: the command itself on the path, and the library in the package.
set_target_properties(costep_message PROPERTIES EXCLUDE_FROM_ALL ON)
set_property(TARGET costep_shared PROPERTY VERSION)  # A wheel cannot hold symbolic links.
set_property(TARGET costep_shared PROPERTY SOVERSION)

install(TARGETS costep DESTINATION ${SKBUILD_SCRIPTS_DIR})
install(TARGETS costep_shared DESTINATION costep)
