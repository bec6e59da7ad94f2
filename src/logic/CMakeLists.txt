costep_part(logic USES model cdl cxf blocks)
if(COSTEP_SANITIZE)
  # See FLATTENED there.
  set_source_files_properties(interpreter.c PROPERTIES COMPILE_OPTIONS -fno-inline)
endif()
