costep_part(system USES isolate logic osi ssp)
