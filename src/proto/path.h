// A compiled field path.
#ifndef COSTEP_PROTO_PATH_H
#define COSTEP_PROTO_PATH_H

#include "proto/schema.h"

#define PROTO_EVERY_ELEMENT SIZE_MAX

typedef struct proto_step {
  const proto_field *field;
  size_t index;  // PROTO_EVERY_ELEMENT also for a field that is not repeated.
} proto_step;

struct costep_path {
  const char *text;
  const proto_type *root;
  const proto_step *steps;
  size_t step_count;  // At least 1.
};

// Like costep_schema_path, for a constant schema.
costep_status proto_path_compile(arena *memory, const proto_type *root, const char *text,
                                 const costep_path **path, costep_error *err);

static inline const proto_field *proto_path_leaf(const costep_path *path) {
  return path->steps[path->step_count - 1].field;
}

// Where a walk through a message is, as a chain through the walker's own stack frames.
typedef struct proto_place {
  const struct proto_place *outer;  // NULL at the top.
  proto_step step;
} proto_place;

// Appends the place as a path: "moving_object[2].base.position".
void proto_add_place(buffer *out, const proto_place *place);

#endif
