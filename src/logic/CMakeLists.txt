costep_part(logic USES model cdl cxf blocks)
