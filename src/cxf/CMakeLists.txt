costep_part(cxf USES cdl PACKAGES jansson)
