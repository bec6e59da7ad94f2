# The models and programs that the benchmarks run. Only the target bench_programs builds them.
costep_add_fmu(trivial trivial.c EXCLUDE_FROM_ALL)
costep_add_fmu(busy busy.c EXCLUDE_FROM_ALL)
costep_add_fmu(worker worker.c EXCLUDE_FROM_ALL)

foreach(floor bare_loop bare_chain)
  add_executable(${floor} EXCLUDE_FROM_ALL ${floor}.c)
  target_include_directories(${floor} PRIVATE ${PROJECT_SOURCE_DIR}/src)
  target_link_libraries(${floor} PRIVATE ${CMAKE_DL_LIBS})
endforeach()

add_executable(usage EXCLUDE_FROM_ALL usage.c)
add_executable(make_trace EXCLUDE_FROM_ALL make_trace.c)
target_link_libraries(make_trace PRIVATE example_support)

add_custom_target(bench_programs)
add_dependencies(bench_programs trivial busy worker bare_loop bare_chain make_trace usage)
