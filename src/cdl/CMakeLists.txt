costep_part(cdl USES base)
costep_embed(part_cdl cdl_built_in_text ${CMAKE_CURRENT_SOURCE_DIR}/built_in.mo)
costep_embed(part_cdl cdl_former_text ${CMAKE_CURRENT_SOURCE_DIR}/former.mo)
