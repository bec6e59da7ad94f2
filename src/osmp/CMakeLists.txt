costep_part(osmp USES fmi osi)
target_include_directories(part_osmp PRIVATE ${PROJECT_SOURCE_DIR})  # For kit/pack/conventions.h.
