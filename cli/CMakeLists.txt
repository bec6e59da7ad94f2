file(GLOB sources CONFIGURE_DEPENDS *.c)
add_executable(costep ${sources})
target_link_libraries(costep PRIVATE costep_static m)
set_target_properties(costep PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
