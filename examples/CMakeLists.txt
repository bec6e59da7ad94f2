costep_add_fmu(passthrough passthrough.c)
