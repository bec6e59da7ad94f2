costep_add_fmu(deck deck.c LIBRARIES example_support)
costep_add_fmu(air air.c)
configure_file(garage.ssd garage.ssd COPYONLY)

# An ExtensionBlock's FMU is named after its class.
set(extension ${CMAKE_CURRENT_BINARY_DIR}/Garage.CarbonMonoxide.fmu)
add_custom_command(OUTPUT ${extension}
  COMMAND ${CMAKE_COMMAND} -E copy air.fmi2.fmu ${extension} DEPENDS air air.fmi2.fmu)
add_custom_target(garage_extension ALL DEPENDS ${extension})
