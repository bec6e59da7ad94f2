costep_part(cxf USES cdl)
