costep_part(model USES signal)
