add_library(example_support STATIC osi.c scene.c highway.c)
target_include_directories(example_support INTERFACE .)
target_link_libraries(example_support PUBLIC costep::message m)

costep_add_fmu(passthrough passthrough.c)
costep_add_fmu(sensor sensor.c LIBRARIES example_support)
costep_add_fmu(traffic traffic.c LIBRARIES example_support)
add_subdirectory(garage)
