# How everything in this project is compiled.
if(NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE RelWithDebInfo CACHE STRING "" FORCE)
endif()

set(CMAKE_C_STANDARD 11)
set(CMAKE_C_EXTENSIONS OFF)
set(CMAKE_C_VISIBILITY_PRESET hidden)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)

add_compile_definitions(_GNU_SOURCE _FILE_OFFSET_BITS=64)
add_compile_options(
  -Wall -Wextra -Wshadow -Wconversion -Wformat=2 -Wno-format-nonliteral -Wvla
  $<$<COMPILE_LANGUAGE:C>:-Wstrict-prototypes> $<$<COMPILE_LANGUAGE:C>:-Wmissing-prototypes>
  -ffp-contract=off  # equal inputs give equal bits on every processor
  -ffunction-sections -fdata-sections
  -ffile-prefix-map=${PROJECT_SOURCE_DIR}=.)
add_link_options(-Wl,--gc-sections -Wl,--as-needed)

if(COSTEP_TESTS)
  add_compile_options(-Werror)
endif()

if(COSTEP_SANITIZE)
  add_compile_options(-O1 -UNDEBUG -fsanitize=${COSTEP_SANITIZE} -fno-sanitize-recover=all
                      -fno-omit-frame-pointer)
  if(COSTEP_SANITIZE MATCHES address AND CMAKE_C_COMPILER_ID STREQUAL Clang)
    add_compile_definitions(__SANITIZE_ADDRESS__=1)  # Older versions do not define it.
    # It would refuse NULL + 0, the end of an empty list. gcc's check allows that.
    add_compile_options(-fno-sanitize=pointer-overflow)
  endif()
  if(COSTEP_SANITIZE MATCHES fuzzer)
    add_compile_options(-fno-sanitize-coverage=trace-cmp)  # It halves the inputs tried a second.
  endif()
  add_link_options(-fsanitize=${COSTEP_SANITIZE})
endif()
