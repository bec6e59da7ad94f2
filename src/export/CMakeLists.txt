costep_part(export USES logic)

# The kit describes and packs an exported FMU as it does any other.
set(kit ${PROJECT_SOURCE_DIR}/kit)
target_sources(part_export PRIVATE
  ${kit}/instance.c ${kit}/values.c ${kit}/pack/check.c ${kit}/pack/describe.c ${kit}/pack/zip.c)
target_include_directories(part_export PRIVATE ${PROJECT_SOURCE_DIR})

# The sources that an export is made of travel inside the library.
file(GLOB shipped CONFIGURE_DEPENDS RELATIVE ${PROJECT_SOURCE_DIR}
  ../blocks/*.[ch] runtime/* ../fmi/api[23].h ${kit}/*.[ch]
  ${PROJECT_SOURCE_DIR}/include/costep/base.h ${PROJECT_SOURCE_DIR}/include/costep/kit.h)
list(TRANSFORM shipped PREPEND ${PROJECT_SOURCE_DIR}/ OUTPUT_VARIABLE shipped_paths)
set(bundle ${CMAKE_CURRENT_BINARY_DIR}/shipped.bundle)
add_custom_command(OUTPUT ${bundle}
  COMMAND Python3::Interpreter tools/bundle.py ${bundle} ${shipped}
  DEPENDS ${PROJECT_SOURCE_DIR}/tools/bundle.py ${shipped_paths}
  WORKING_DIRECTORY ${PROJECT_SOURCE_DIR} VERBATIM)
costep_embed(part_export export_bundle ${bundle})
