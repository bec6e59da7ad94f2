# Joins the parts into libcostep.so and libcostep.a. Both export only what COSTEP_API marks.
get_property(parts GLOBAL PROPERTY COSTEP_PARTS)
get_property(package_names GLOBAL PROPERTY COSTEP_PACKAGES)
list(REMOVE_DUPLICATES package_names)
list(TRANSFORM package_names PREPEND PkgConfig:: OUTPUT_VARIABLE packages)
list(TRANSFORM parts REPLACE "(.+)" "$<TARGET_FILE:\\1>" OUTPUT_VARIABLE archives)

# One object whose hidden symbols are local, so that they cannot clash with a user's in a static link.
set(joined ${PROJECT_BINARY_DIR}/costep.o)
add_custom_command(OUTPUT ${joined}
  COMMAND ${CMAKE_LINKER} -r --whole-archive ${archives} -o ${joined}
  COMMAND ${CMAKE_OBJCOPY} --localize-hidden ${joined}
  DEPENDS ${parts} COMMENT "Joining the parts" VERBATIM)
add_custom_target(costep_joined DEPENDS ${joined})

set(public_headers $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include>)
add_library(costep_shared SHARED ${joined})
add_library(costep_static STATIC ${joined})
foreach(library costep_shared costep_static)
  add_dependencies(${library} costep_joined)
  set_target_properties(${library} PROPERTIES OUTPUT_NAME costep LINKER_LANGUAGE C)
  target_include_directories(${library} INTERFACE ${public_headers})
  target_link_libraries(${library} PRIVATE ${packages} Threads::Threads ${CMAKE_DL_LIBS} m)
endforeach()
set_target_properties(costep_shared PROPERTIES VERSION ${PROJECT_VERSION} SOVERSION 0
                                               EXPORT_NAME costep)

# costep/message.h alone, for models: it brings none of the library's dependencies into an FMU.
set(header ${PROJECT_SOURCE_DIR}/include/costep/message.h)
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${header})
file(READ ${header} declarations)
string(REGEX MATCHALL "COSTEP_API[^(]+" wanted "${declarations}")
list(TRANSFORM wanted REPLACE "^[^(]*[ *\n](costep_[a-z_0-9]+)$" "--undefined=\\1")
set(joined ${PROJECT_BINARY_DIR}/costep_message.o)
add_custom_command(OUTPUT ${joined}
  COMMAND ${CMAKE_LINKER} -r ${wanted} $<TARGET_FILE:part_osi> $<TARGET_FILE:part_proto>
          $<TARGET_FILE:part_base> -o ${joined}
  COMMAND ${CMAKE_OBJCOPY} --localize-hidden ${joined}
  DEPENDS part_osi part_proto part_base COMMENT "Joining the message library" VERBATIM)
add_library(costep_message STATIC ${joined})
add_library(costep::message ALIAS costep_message)
set_target_properties(costep_message PROPERTIES LINKER_LANGUAGE C EXPORT_NAME message)
target_include_directories(costep_message INTERFACE ${public_headers})
target_link_libraries(costep_message INTERFACE m)
