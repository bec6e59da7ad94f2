costep_part(osmp USES fmi proto)
