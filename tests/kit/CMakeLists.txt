costep_add_fmu(probe probe.c RESOURCES data)
costep_add_fmu(counter counter.c)
costep_add_fmu(stage stage.c)

add_executable(declarations_test declarations_test.c ${PROJECT_SOURCE_DIR}/kit/pack/check.c)
target_link_libraries(declarations_test PRIVATE test_support costep_kit_shell)
add_test(NAME declarations_test COMMAND declarations_test)
