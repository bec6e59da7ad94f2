# Each *_test.c is a cmocka program that may use any part. The other C files support them.
pkg_check_modules(cmocka REQUIRED QUIET IMPORTED_TARGET cmocka)
get_property(parts GLOBAL PROPERTY COSTEP_PARTS)

file(GLOB tests CONFIGURE_DEPENDS *_test.c)
file(GLOB support CONFIGURE_DEPENDS *.c)
list(REMOVE_ITEM support ${tests})
add_library(test_support STATIC ${support})
target_link_libraries(test_support PUBLIC ${parts} PkgConfig::cmocka)
target_compile_definitions(test_support PUBLIC BUILD_FOLDER="${PROJECT_BINARY_DIR}")

foreach(source IN LISTS tests)
  get_filename_component(name ${source} NAME_WE)
  add_executable(${name} ${source})
  target_link_libraries(${name} PRIVATE test_support)
  add_test(NAME ${name} COMMAND ${name} WORKING_DIRECTORY ${PROJECT_SOURCE_DIR})
endforeach()

configure_file(chain.ssd chain.ssd COPYONLY)
target_sources(failure_test PRIVATE sabotage/sabotage.c)
# Its allocators are called before a sanitizer is ready.
set_source_files_properties(sabotage/sabotage.c PROPERTIES COMPILE_OPTIONS -fno-sanitize=all)
target_link_options(failure_test PRIVATE
  LINKER:--wrap=write,--wrap=rename,--wrap=mkdir,--wrap=mkdirat)

target_link_options(logic_failure_test PRIVATE LINKER:--wrap=realloc,--wrap=cdl_library_new)

add_custom_command(OUTPUT tr_TR/LC_NUMERIC COMMAND localedef -i tr_TR -f ISO-8859-9 ./tr_TR)
target_sources(locale_test PRIVATE tr_TR/LC_NUMERIC)
