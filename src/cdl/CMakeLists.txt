costep_part(cdl USES base)
