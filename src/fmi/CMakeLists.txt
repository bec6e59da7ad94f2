costep_part(fmi USES model PACKAGES expat libzip)
target_link_libraries(part_fmi PRIVATE ${CMAKE_DL_LIBS})
target_include_directories(part_fmi PRIVATE ${PROJECT_SOURCE_DIR})  # For kit/pack/conventions.h.

# Their loops gain from vector instructions, which change no bit of a result.
set_source_files_properties(lu.c solver_cvode.c PROPERTIES COMPILE_OPTIONS -O3)
target_compile_options(part_fmi PRIVATE -fopenmp-simd)  # It needs no runtime, and changes no bit.
# With a sanitizer's checks in it a loop cannot be vectorised, which is no fault.
target_compile_options(part_fmi PRIVATE $<$<C_COMPILER_ID:Clang>:-Wno-pass-failed>)

# Only CVODE's headers are needed here: solver_cvode.c opens the library itself.
option(COSTEP_CVODE "Solve Model Exchange with CVODE, if SUNDIALS 6 or later is installed" ON)
include(CheckCSourceCompiles)
if(COSTEP_CVODE AND NOT COSTEP_HAS_CVODE)
  unset(COSTEP_HAS_CVODE CACHE)  # It may have been installed since.
  set(CMAKE_REQUIRED_QUIET ON)
  check_c_source_compiles("#include <cvode/cvode.h>
    _Static_assert(SUNDIALS_VERSION_MAJOR >= 6, \"\");
    int main(void) { return 0; }" COSTEP_HAS_CVODE)
endif()
if(COSTEP_CVODE AND COSTEP_HAS_CVODE)
  set_source_files_properties(solver_cvode.c PROPERTIES COMPILE_DEFINITIONS COSTEP_HAS_CVODE)
else()
  message(STATUS "Without CVODE (libsundials-dev), Model Exchange has only the Euler solver")
endif()
