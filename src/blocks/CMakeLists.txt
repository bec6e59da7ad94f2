costep_part(blocks)
target_link_libraries(part_blocks PUBLIC m)
