set(COSTEP_TEST_PYTHON ${Python3_EXECUTABLE} CACHE FILEPATH "A Python with tests/requirements.txt")

add_subdirectory(unit)
add_subdirectory(fmus)
add_subdirectory(kit)
add_subdirectory(fuzz)
