cmake_minimum_required(VERSION 3.20)
project(costep VERSION 0.1.0 LANGUAGES C
        DESCRIPTION "Runs FMI and OSMP models and CDL logic, and records what they do")

option(COSTEP_TESTS "Build the tests, and make warnings errors" OFF)
set(COSTEP_SANITIZE "" CACHE STRING "Sanitizers to build with, such as address,undefined")

find_package(PkgConfig REQUIRED)
find_package(Python3 REQUIRED COMPONENTS Interpreter)
find_package(Threads REQUIRED)

include(cmake/Flags.cmake)
include(cmake/Parts.cmake)

# Each part uses only those before it.
foreach(part base proto mcap osi signal model fmi osmp isolate ssp cdl cxf blocks logic export system
             report toolkit sweep)
  add_subdirectory(src/${part})
endforeach()

include(cmake/Library.cmake)
add_subdirectory(cli)

if(SKBUILD)
  include(cmake/Wheel.cmake)
  return()
endif()

include(cmake/CostepKit.cmake)
add_subdirectory(examples)
add_subdirectory(bench)
include(cmake/Install.cmake)

if(COSTEP_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()
