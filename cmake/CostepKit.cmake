# costep_add_fmu(NAME source... [RESOURCES file-or-folder...] [LIBRARIES library...]
#                [EXCLUDE_FROM_ALL])
#
# Builds NAME.fmi2.fmu and NAME.fmi3.fmu in the current binary folder, from a model written against
# costep/kit.h. The target NAME makes both. The sources are compiled once, in the object library
# NAME_model, which takes any further options. See docs/model-kit.md.
include_guard(GLOBAL)

# A package that keeps the kit elsewhere sets these two before it includes this file.
if(NOT COSTEP_KIT_DIR)
  get_filename_component(COSTEP_KIT_DIR ${CMAKE_CURRENT_LIST_DIR}/../kit ABSOLUTE)
  set(COSTEP_KIT_INCLUDE_DIR ${COSTEP_KIT_DIR}/../include)
endif()
set_property(GLOBAL PROPERTY COSTEP_KIT_DIR ${COSTEP_KIT_DIR})
set_property(GLOBAL PROPERTY COSTEP_KIT_INCLUDE_DIR ${COSTEP_KIT_INCLUDE_DIR})

function(_costep_kit_objects target)
  get_property(include_dir GLOBAL PROPERTY COSTEP_KIT_INCLUDE_DIR)
  get_filename_component(include_dir ${include_dir} ABSOLUTE)
  add_library(${target} OBJECT EXCLUDE_FROM_ALL ${ARGN})
  target_include_directories(${target} PRIVATE ${include_dir})
  target_compile_features(${target} PRIVATE c_std_11)
  set_target_properties(${target} PROPERTIES POSITION_INDEPENDENT_CODE ON C_VISIBILITY_PRESET hidden)
endfunction()

# The kit is compiled once for all of a project's models, with that project's compiler and flags.
function(_costep_kit_shell kit)
  _costep_kit_objects(costep_kit_shell ${kit}/instance.c ${kit}/values.c)
  _costep_kit_objects(costep_kit_pack
    ${kit}/pack/check.c ${kit}/pack/describe.c ${kit}/pack/main.c ${kit}/pack/zip.c)
  foreach(fmi 2 3)
    _costep_kit_objects(costep_kit_fmi${fmi} ${kit}/fmi${fmi}.c)
    # fmi/api2.h and fmi/api3.h are there in the source tree. A package puts them in the kit.
    target_include_directories(costep_kit_fmi${fmi} PRIVATE ${kit}/../src)
  endforeach()
endfunction()

# The folder under binaries/ that an importer on the target machine looks in.
function(costep_fmu_platform variable fmi)
  if(fmi EQUAL 2 AND CMAKE_SYSTEM_PROCESSOR MATCHES "^(x86_64|i.86)$")
    math(EXPR bits "8 * ${CMAKE_SIZEOF_VOID_P}")
    set(${variable} linux${bits} PARENT_SCOPE)
  else()
    string(REGEX REPLACE "^i.86$" x86 processor ${CMAKE_SYSTEM_PROCESSOR})
    string(REGEX REPLACE "^armv.*" aarch32 processor ${processor})
    set(${variable} ${processor}-linux PARENT_SCOPE)
  endif()
endfunction()

# Sets `members` to pairs of a name in the archive and a file, and `files` to the files alone.
function(_costep_kit_resources)
  set(members "")
  set(files "")
  foreach(resource IN LISTS ARGN)
    get_filename_component(resource ${resource} ABSOLUTE)
    get_filename_component(parent ${resource} DIRECTORY)
    set(found ${resource})
    if(IS_DIRECTORY ${resource})
      file(GLOB_RECURSE found CONFIGURE_DEPENDS ${resource}/*)
    endif()
    foreach(file IN LISTS found)
      file(RELATIVE_PATH member ${parent} ${file})
      list(APPEND members resources/${member} ${file})
      list(APPEND files ${file})
    endforeach()
  endforeach()
  set(members ${members} PARENT_SCOPE)
  set(files ${files} PARENT_SCOPE)
endfunction()

function(costep_add_fmu name)
  cmake_parse_arguments(PARSE_ARGV 1 arg "EXCLUDE_FROM_ALL" "" "RESOURCES;LIBRARIES")
  get_property(kit GLOBAL PROPERTY COSTEP_KIT_DIR)
  if(NOT TARGET costep_kit_shell)
    _costep_kit_shell(${kit})
  endif()
  _costep_kit_resources(${arg_RESOURCES})
  string(MAKE_C_IDENTIFIER ${name} identifier)
  set(work ${CMAKE_CURRENT_BINARY_DIR}/${name}.parts)

  _costep_kit_objects(${name}_model ${arg_UNPARSED_ARGUMENTS})
  target_link_libraries(${name}_model PUBLIC ${arg_LIBRARIES} m)

  add_executable(${name}_pack EXCLUDE_FROM_ALL)
  target_link_libraries(${name}_pack PRIVATE ${name}_model costep_kit_shell costep_kit_pack)
  set_target_properties(${name}_pack PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${work})

  set(archives "")
  foreach(fmi 2 3)
    set(library ${name}_fmi${fmi})
    add_library(${library} MODULE EXCLUDE_FROM_ALL)
    target_link_libraries(${library} PRIVATE ${name}_model costep_kit_shell costep_kit_fmi${fmi})
    target_link_options(${library} PRIVATE
      LINKER:--version-script=${kit}/exports.map LINKER:--gc-sections LINKER:--as-needed)
    set_target_properties(${library} PROPERTIES LIBRARY_OUTPUT_DIRECTORY ${work} SKIP_BUILD_RPATH ON)

    costep_fmu_platform(platform ${fmi})
    set(archive ${CMAKE_CURRENT_BINARY_DIR}/${name}.fmi${fmi}.fmu)
    add_custom_command(OUTPUT ${archive}
      COMMAND ${name}_pack ${archive} ${fmi} ${identifier} ${work}/fmi${fmi}.xml
              binaries/${platform}/${identifier}.so $<TARGET_FILE:${library}> ${members}
      DEPENDS ${name}_pack ${library} ${files}
      COMMENT "Packing ${name}.fmi${fmi}.fmu" VERBATIM)
    list(APPEND archives ${archive})
  endforeach()

  if(arg_EXCLUDE_FROM_ALL)
    add_custom_target(${name} DEPENDS ${archives})
  else()
    add_custom_target(${name} ALL DEPENDS ${archives})
  endif()
endfunction()
