costep_part(system USES isolate osi)
