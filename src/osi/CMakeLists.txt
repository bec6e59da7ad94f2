costep_part(osi USES base proto mcap PACKAGES yaml-0.1)

set(COSTEP_OSI_DESCRIPTOR_SET "" CACHE FILEPATH
  "OSI's schema, from protoc --include_imports --descriptor_set_out, for a build without a network")
if(COSTEP_OSI_DESCRIPTOR_SET)
  set(descriptor_set ${COSTEP_OSI_DESCRIPTOR_SET})
else()
  set(descriptor_set ${CMAKE_CURRENT_BINARY_DIR}/osi.desc)
  set(lift ${PROJECT_SOURCE_DIR}/tools/osi_schema.py ${PROJECT_SOURCE_DIR}/tools/osi-wheels.txt)
  add_custom_command(OUTPUT ${descriptor_set}
    COMMAND Python3::Interpreter ${lift} ${descriptor_set}
    DEPENDS ${lift} COMMENT "Lifting the OSI schema from its wheel" VERBATIM)
endif()
costep_embed(part_osi osi_descriptor_set ${descriptor_set})
