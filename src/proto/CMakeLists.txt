costep_part(proto USES base)
