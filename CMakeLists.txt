cmake_minimum_required(VERSION 3.20)
project(costep VERSION 0.1.0 LANGUAGES C)

option(COSTEP_TESTS "Build the tests, and make warnings errors" OFF)
set(COSTEP_SANITIZE "" CACHE STRING "Sanitizers to build with, such as address,undefined")

find_package(PkgConfig REQUIRED)
find_package(Python3 REQUIRED COMPONENTS Interpreter)
find_package(Threads REQUIRED)

include(cmake/Flags.cmake)
include(cmake/Parts.cmake)

# Each part uses only those before it.
add_subdirectory(src/base)
add_subdirectory(src/proto)
add_subdirectory(src/mcap)
add_subdirectory(src/osi)
add_subdirectory(src/signal)
add_subdirectory(src/model)
add_subdirectory(src/fmi)
add_subdirectory(src/osmp)
add_subdirectory(src/isolate)
add_subdirectory(src/system)
add_subdirectory(src/toolkit)

include(cmake/Library.cmake)

include(cmake/CostepKit.cmake)
add_subdirectory(examples)
add_subdirectory(bench)
add_subdirectory(cli)

if(COSTEP_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()
