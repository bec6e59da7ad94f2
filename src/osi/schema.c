// The built-in OSI schema. It has a file to itself so that a model can link it alone.
#include "proto/schema.h"

// Made by the build.
extern const costep_bytes osi_descriptor_set;

costep_status costep_schema_new_osi(costep_schema **schema, costep_error *err) {
  return proto_schema_load(osi_descriptor_set, schema, err);
}
