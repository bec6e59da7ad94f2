costep_part(isolate USES osmp)

# The program that hosts an isolated model travels inside the library, so it is never missing and
# never of another version.
add_executable(costep_worker worker/main.c worker/serve.c channel.c protocol.c)
target_link_libraries(costep_worker PRIVATE part_osmp)
target_link_options(costep_worker PRIVATE -Wl,--strip-debug)
costep_embed(part_isolate isolate_worker_program $<TARGET_FILE:costep_worker> costep_worker)
