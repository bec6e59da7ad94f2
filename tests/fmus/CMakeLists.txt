# The FMUs that test the importer. Each model's file says what it does, and skeleton.h what all do.
# They stand for other people's binaries, and some crash on purpose, so none has sanitizers.
enable_language(CXX)
add_compile_options(-fno-sanitize=all)
add_link_options(-fno-sanitize=all)
include_directories(${PROJECT_SOURCE_DIR}/src)
add_custom_target(test_fmus ALL)

add_library(fmu_skeleton OBJECT skeleton.c values.c exchange.c)
add_library(fmu_front2 OBJECT front2.c)
add_library(fmu_front3 OBJECT front3.c)
add_library(fmu_describe OBJECT describe.c)

# test_fmu(NAME FMI SOURCE [DEFINE macro] [LIBRARIES library...]) makes NAME.fmiFMI.fmu.
function(test_fmu name fmi source)
  cmake_parse_arguments(PARSE_ARGV 3 arg "" DEFINE LIBRARIES)
  set(target fmu_${name}${fmi})
  set(folder ${CMAKE_CURRENT_BINARY_DIR}/${name}.fmi${fmi})  # the FMU, unpacked
  costep_fmu_platform(platform ${fmi})

  add_library(${target}_model OBJECT ${source})
  target_compile_definitions(${target}_model PRIVATE FMI=${fmi} NAME="${name}" ${arg_DEFINE})
  set(parts ${target}_model fmu_skeleton ${arg_LIBRARIES} m)
  add_library(${target} MODULE)
  target_link_libraries(${target} PRIVATE ${parts} fmu_front${fmi})
  set_target_properties(${target} PROPERTIES
    PREFIX "" OUTPUT_NAME ${name} LIBRARY_OUTPUT_DIRECTORY ${folder}/binaries/${platform})
  add_executable(${target}_describe)
  target_link_libraries(${target}_describe PRIVATE ${parts} fmu_describe)

  set(members modelDescription.xml binaries)
  if(name STREQUAL types)
    configure_file(resources/greeting.txt ${folder}/resources/greeting.txt COPYONLY)
    list(APPEND members resources)
  endif()
  add_custom_command(OUTPUT ${folder}.fmu
    COMMAND ${target}_describe ${folder}/modelDescription.xml
    COMMAND ${CMAKE_COMMAND} -E chdir ${folder} ${CMAKE_COMMAND} -E tar cf ${folder}.fmu --format=zip ${members}
    DEPENDS ${target} ${target}_describe COMMENT "Packing ${name}.fmi${fmi}.fmu" VERBATIM)
  add_custom_target(${target}_archive DEPENDS ${folder}.fmu)
  add_dependencies(test_fmus ${target}_archive)
endfunction()

foreach(fmi 2 3)
  test_fmu(strict ${fmi} strict.c)
  test_fmu(types ${fmi} types.c)
  test_fmu(events ${fmi} events.c)
  test_fmu(fixed_step ${fmi} events.c DEFINE FIXED_STEP)
  test_fmu(once ${fmi} events.c DEFINE ONCE)
  test_fmu(ball ${fmi} ball.c)
  test_fmu(ode ${fmi} ode.c)
  test_fmu(sloppy ${fmi} sloppy.c)
  test_fmu(faulty ${fmi} faulty.c)
  test_fmu(world ${fmi} courier.c DEFINE WORLD)
  test_fmu(participant ${fmi} courier.c)
endforeach()
test_fmu(witness 2 witness.c)
test_fmu(clocks 3 clocks.c)
test_fmu(no_event_mode 3 events.c DEFINE REFUSES_EVENT_MODE)
test_fmu(strict_triples 3 strict.c DEFINE TRIPLES)

pkg_check_modules(protobuf REQUIRED QUIET IMPORTED_TARGET protobuf)
find_program(PROTOC protoc REQUIRED)
add_custom_command(OUTPUT parcel.pb.cc parcel.pb.h
  COMMAND ${PROTOC} -I ${CMAKE_CURRENT_SOURCE_DIR} --cpp_out=. parcel.proto
  DEPENDS parcel.proto VERBATIM)
set_source_files_properties(parcel.pb.cc PROPERTIES COMPILE_OPTIONS "-w;-O0;-g0")
add_library(fmu_parcel STATIC parcel.cpp parcel.pb.cc)
target_include_directories(fmu_parcel SYSTEM PRIVATE ${CMAKE_CURRENT_BINARY_DIR})
target_link_libraries(fmu_parcel PRIVATE PkgConfig::protobuf)
set_target_properties(fmu_parcel PROPERTIES CXX_VISIBILITY_PRESET hidden)
test_fmu(protobuf_a 2 protobuf.c LIBRARIES fmu_parcel)
test_fmu(protobuf_b 2 protobuf.c LIBRARIES fmu_parcel)
