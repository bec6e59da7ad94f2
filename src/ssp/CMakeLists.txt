costep_part(ssp USES fmi)
