get_property(earlier GLOBAL PROPERTY COSTEP_PARTS)
list(TRANSFORM earlier REPLACE "^part_" "")
costep_part(system USES ${earlier})
