costep_part(fmi USES model PACKAGES expat libzip)
target_link_libraries(part_fmi PRIVATE ${CMAKE_DL_LIBS})
