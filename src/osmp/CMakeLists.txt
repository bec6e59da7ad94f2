costep_part(osmp USES fmi osi)
