# The models and programs that the benchmarks run. Only the target bench_programs builds them.
costep_add_fmu(trivial trivial.c EXCLUDE_FROM_ALL)
costep_add_fmu(busy busy.c EXCLUDE_FROM_ALL)

add_executable(bare_loop EXCLUDE_FROM_ALL bare_loop.c)
target_include_directories(bare_loop PRIVATE ${PROJECT_SOURCE_DIR}/src)
target_link_libraries(bare_loop PRIVATE ${CMAKE_DL_LIBS})

add_executable(make_trace EXCLUDE_FROM_ALL make_trace.c)
target_link_libraries(make_trace PRIVATE example_support)

add_custom_target(bench_programs)
add_dependencies(bench_programs trivial busy bare_loop make_trace)
