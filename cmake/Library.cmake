# Joins the parts into libcostep.so and libcostep.a. Both export only what COSTEP_API marks.
get_property(parts GLOBAL PROPERTY COSTEP_PARTS)
get_property(packages GLOBAL PROPERTY COSTEP_PACKAGES)
list(TRANSFORM parts REPLACE "(.+)" "$<TARGET_FILE:\\1>" OUTPUT_VARIABLE archives)

# One object whose hidden symbols are local, so that they cannot clash with a user's in a static link.
set(joined ${PROJECT_BINARY_DIR}/costep.o)
add_custom_command(OUTPUT ${joined}
  COMMAND ${CMAKE_LINKER} -r --whole-archive ${archives} -o ${joined}
  COMMAND ${CMAKE_OBJCOPY} --localize-hidden ${joined}
  DEPENDS ${parts} COMMENT "Joining the parts" VERBATIM)
add_custom_target(costep_joined DEPENDS ${joined})

add_library(costep_shared SHARED ${joined})
add_library(costep_static STATIC ${joined})
foreach(library costep_shared costep_static)
  add_dependencies(${library} costep_joined)
  set_target_properties(${library} PROPERTIES OUTPUT_NAME costep LINKER_LANGUAGE C)
  target_include_directories(${library} INTERFACE ${PROJECT_SOURCE_DIR}/include)
  target_link_libraries(${library} PRIVATE ${packages} Threads::Threads ${CMAKE_DL_LIBS} m)
endforeach()
set_target_properties(costep_shared PROPERTIES VERSION ${PROJECT_VERSION} SOVERSION 0)

# costep/message.h alone, for models: it brings none of the library's dependencies into an FMU.
add_library(costep_message INTERFACE)
add_library(costep::message ALIAS costep_message)
target_include_directories(costep_message INTERFACE ${PROJECT_SOURCE_DIR}/include)
target_link_libraries(costep_message INTERFACE $<LINK_ONLY:part_osi>)
