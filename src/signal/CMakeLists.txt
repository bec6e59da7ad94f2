costep_part(signal USES base)
