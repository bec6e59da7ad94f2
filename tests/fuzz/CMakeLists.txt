add_executable(replay replay.c targets.c)
target_link_libraries(replay PRIVATE test_support)
target_include_directories(replay PRIVATE ../unit)

# Only tools/fuzz builds this, with clang.
add_executable(fuzzer EXCLUDE_FROM_ALL fuzzer.c schema_cache.c targets.c)
target_link_libraries(fuzzer PRIVATE test_support)
target_link_options(fuzzer PRIVATE -fsanitize=fuzzer
  LINKER:--wrap=proto_schema_load,--wrap=costep_schema_free)
