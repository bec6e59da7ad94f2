costep_part(base PACKAGES jansson liblzma)
target_compile_definitions(part_base PRIVATE COSTEP_VERSION="${PROJECT_VERSION}")
target_link_libraries(part_base PUBLIC Threads::Threads m)

add_custom_command(OUTPUT powers_of_ten.inc
  COMMAND Python3::Interpreter ${PROJECT_SOURCE_DIR}/tools/powers_of_ten.py powers_of_ten.inc
  DEPENDS ${PROJECT_SOURCE_DIR}/tools/powers_of_ten.py VERBATIM)
target_sources(part_base PRIVATE powers_of_ten.inc)
