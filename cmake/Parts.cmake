# costep_part(NAME [USES part...] [PACKAGES pkg-config-name...])
#
# Makes the static library part_NAME from the C files of the current folder. They may include the
# headers of the parts that it uses, and of those that these use.
function(costep_part name)
  cmake_parse_arguments(PARSE_ARGV 1 arg "" "" "USES;PACKAGES")
  file(GLOB sources CONFIGURE_DEPENDS *.c)
  add_library(part_${name} STATIC ${sources})
  target_include_directories(part_${name}
    PUBLIC ${PROJECT_SOURCE_DIR}/include ${PROJECT_SOURCE_DIR}/src
    PRIVATE ${CMAKE_CURRENT_BINARY_DIR})
  costep_check_includes(${name} ${arg_USES})
  list(TRANSFORM arg_USES PREPEND part_)
  target_link_libraries(part_${name} PUBLIC ${arg_USES})
  foreach(package IN LISTS arg_PACKAGES)
    pkg_check_modules(${package} QUIET IMPORTED_TARGET GLOBAL ${package})
    if(NOT ${package}_FOUND)
      file(STRINGS ${PROJECT_SOURCE_DIR}/tools/packages.txt needed REGEX "^build ")
      string(REGEX REPLACE ";?build " " " needed "${needed}")
      message(FATAL_ERROR "${package} is missing. On Debian and Ubuntu: apt-get install${needed}")
    endif()
    target_link_libraries(part_${name} PRIVATE PkgConfig::${package})
    set_property(GLOBAL APPEND PROPERTY COSTEP_PACKAGES ${package})
  endforeach()
  set_property(GLOBAL APPEND PROPERTY COSTEP_PARTS part_${name})
endfunction()

# costep_embed(TARGET SYMBOL FILE [dependency...])
#
# Gives TARGET `const costep_bytes SYMBOL`, which holds the content of FILE.
function(costep_embed target symbol file)
  set(source ${CMAKE_CURRENT_BINARY_DIR}/${symbol}.c)
  add_custom_command(OUTPUT ${source}
    COMMAND Python3::Interpreter ${PROJECT_SOURCE_DIR}/tools/embed.py ${symbol} ${file} ${source}
    DEPENDS ${PROJECT_SOURCE_DIR}/tools/embed.py ${file} ${ARGN}
    COMMENT "Embedding ${symbol}" VERBATIM)
  target_sources(${target} PRIVATE ${source})
endfunction()

# A part must be declared before those that use it, so includes cannot run in a circle.
function(costep_check_includes name)
  set(allowed ${name})
  foreach(used IN LISTS ARGN)
    get_target_property(theirs part_${used} COSTEP_ALLOWED)
    list(APPEND allowed ${theirs})
  endforeach()
  list(REMOVE_DUPLICATES allowed)
  set_target_properties(part_${name} PROPERTIES COSTEP_ALLOWED "${allowed}")

  file(GLOB_RECURSE files CONFIGURE_DEPENDS *.c *.h)
  set(check ${PROJECT_SOURCE_DIR}/tools/check_includes.py)
  add_custom_command(OUTPUT includes.checked
    COMMAND Python3::Interpreter ${check} ${CMAKE_CURRENT_SOURCE_DIR} ${allowed}
    COMMAND ${CMAKE_COMMAND} -E touch includes.checked
    DEPENDS ${check} ${files} COMMENT "Checking the includes of ${name}" VERBATIM)
  target_sources(part_${name} PRIVATE includes.checked)
endfunction()
