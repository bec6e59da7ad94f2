// Builds messages by path. The sub-messages on the way to a field stay open after it is set, so
// that its neighbours join it there.
#include <inttypes.h>
#include <stdlib.h>

#include "proto/path.h"
#include "proto/value.h"

// An open sub-message or packed run.
typedef struct level {
  const proto_field *field;
  size_t start;
  size_t outer_base;  // What `base` was before, if costep_builder_begin opened this.
} level;

struct costep_builder {
  buffer out;
  bool is_started;
  const proto_type *root;  // NULL until a path tells.
  level levels[WIRE_MOST_DEPTH];
  size_t depth;
  size_t base;  // Paths start inside this many levels.
  costep_error failure;
};

costep_status costep_builder_new(costep_builder **builder, costep_error *err) {
  *builder = calloc(1, sizeof **builder);
  return *builder ? COSTEP_OK : costep_fail_memory(err);
}

void costep_builder_free(costep_builder *builder) {
  if (builder) {
    buffer_free(&builder->out);
    free(builder);
  }
}

// Starts a message if none is under way, and returns whether all is well so far.
static bool is_going(costep_builder *builder) {
  if (!builder->is_started) {
    buffer_clear(&builder->out);
    builder->is_started = true;
    builder->root = NULL;
    builder->depth = builder->base = 0;
    builder->failure.status = COSTEP_OK;
  }
  return builder->failure.status == COSTEP_OK;
}

static void open_level(costep_builder *builder, const proto_field *field) {
  if (field->wire == WIRE_GROUP) {
    wire_add_tag(&builder->out, field->number, WIRE_GROUP);
  } else {
    wire_begin(&builder->out, field->number);
  }
  builder->levels[builder->depth++] = (level){.field = field, .start = builder->out.size};
}

static void close_down_to(costep_builder *builder, size_t depth) {
  while (builder->depth > depth) {
    const level *top = &builder->levels[--builder->depth];
    if (top->field->wire == WIRE_GROUP) {
      wire_add_tag(&builder->out, top->field->number, WIRE_END_GROUP);
    } else {
      wire_end(&builder->out, top->start);
    }
  }
}

static costep_status check_path(costep_builder *builder, const costep_path *path) {
  costep_error *err = &builder->failure;
  builder->root = builder->root ? builder->root : path->root;
  const proto_type *open =
      builder->base ? builder->levels[builder->base - 1].field->message : builder->root;
  if (path->root != open) {
    return costep_fail(err, COSTEP_USAGE, "%s is a path in %s, but %s is being built", path->text,
                       path->root->name, open->name);
  }
  if (builder->base + path->step_count > WIRE_MOST_DEPTH) {
    return costep_fail(err, COSTEP_LIMIT, "%s nests more than %d deep", path->text,
                       WIRE_MOST_DEPTH);
  }
  for (size_t i = 0; i < path->step_count; i++) {
    if (path->steps[i].index != PROTO_EVERY_ELEMENT) {
      return costep_fail(err, COSTEP_USAGE, "%s has an index, but elements can only be appended",
                         path->text);
    }
  }
  return COSTEP_OK;
}

// Makes the open levels those of the path, with or without its last field.
static bool reach(costep_builder *builder, const costep_path *path, bool opens_leaf) {
  if (check_path(builder, path) != COSTEP_OK) {
    return false;
  }
  size_t count = path->step_count - !opens_leaf;
  size_t shared = 0;
  for (; shared < count && builder->base + shared < builder->depth; shared++) {
    const proto_field *field = path->steps[shared].field;
    if (builder->levels[builder->base + shared].field != field ||
        (field->is_repeated && field->message)) {
      break;
    }
  }
  close_down_to(builder, builder->base + shared);
  for (size_t i = shared; i < count; i++) {
    open_level(builder, path->steps[i].field);
  }
  return true;
}

// Returns whether the call may go on.
static bool accepts(costep_builder *builder, const costep_path *path, bool fits, const char *what) {
  if (is_going(builder) && !fits) {
    error_set(&builder->failure, COSTEP_USAGE, "%s is of type %s, and cannot take %s", path->text,
              proto_kinds[proto_path_leaf(path)->kind].name, what);
  }
  return builder->failure.status == COSTEP_OK;
}

static void set_number(costep_builder *builder, const costep_path *path, uint64_t stored) {
  const proto_field *leaf = proto_path_leaf(path);
  if (reach(builder, path, leaf->is_packed)) {
    if (!leaf->is_packed) {
      wire_add_tag(&builder->out, leaf->number, leaf->wire);
    }
    wire_add_value(&builder->out, leaf->wire, stored);
  }
}

void costep_builder_set_double(costep_builder *builder, const costep_path *path, double value) {
  const proto_field *leaf = proto_path_leaf(path);
  if (accepts(builder, path, leaf->family == COSTEP_FIELD_REAL, "a real number")) {
    set_number(builder, path, proto_of_real(leaf->kind, value));
  }
}

static void set_whole(costep_builder *builder, const costep_path *path, bool is_negative,
                      uint64_t size) {
  const proto_field *leaf = proto_path_leaf(path);
  uint64_t stored = 0;
  if (!is_going(builder)) {
    return;
  }
  if (accepts(builder, path, proto_of_whole(leaf, is_negative, size, &stored), "the number")) {
    set_number(builder, path, stored);
  } else {
    error_append(&builder->failure, " %s%" PRIu64, is_negative ? "-" : "", size);
  }
}

void costep_builder_set_int(costep_builder *builder, const costep_path *path, int64_t value) {
  set_whole(builder, path, value < 0, value < 0 ? -(uint64_t)value : (uint64_t)value);
}

void costep_builder_set_uint(costep_builder *builder, const costep_path *path, uint64_t value) {
  set_whole(builder, path, false, value);
}

void costep_builder_set_bytes(costep_builder *builder, const costep_path *path,
                              costep_bytes value) {
  const proto_field *leaf = proto_path_leaf(path);
  if (accepts(builder, path, leaf->family >= COSTEP_FIELD_STRING, "bytes") &&
      reach(builder, path, false)) {
    proto_add_stored(&builder->out, &(wire_field){leaf->number, leaf->wire, 0, value});
  }
}

void costep_builder_set_text(costep_builder *builder, const costep_path *path, const char *text) {
  const proto_field *leaf = proto_path_leaf(path);
  if (!accepts(builder, path, leaf->enumeration || leaf->kind == PROTO_STRING, "text")) {
    return;
  }
  if (!leaf->enumeration) {
    costep_builder_set_bytes(builder, path, bytes_of_string(text));
    return;
  }
  const proto_enum_value *named = proto_enum_named(leaf->enumeration, text, strlen(text));
  if (named) {
    costep_builder_set_int(builder, path, named->number);
  } else {
    proto_no_such_enum_value(leaf->enumeration, text, strlen(text), COSTEP_USAGE,
                             &builder->failure);
  }
}

void costep_builder_begin(costep_builder *builder, const costep_path *path) {
  if (accepts(builder, path, proto_path_leaf(path)->message, "fields") &&
      reach(builder, path, true)) {
    builder->levels[builder->depth - 1].outer_base = builder->base;
    builder->base = builder->depth;
  }
}

void costep_builder_end(costep_builder *builder) {
  if (!is_going(builder)) {
    return;
  }
  if (builder->base == 0) {
    error_set(&builder->failure, COSTEP_USAGE, "costep_builder_end has no begin to match");
    return;
  }
  size_t ended = builder->base - 1;
  builder->base = builder->levels[ended].outer_base;
  close_down_to(builder, ended);
}

void costep_builder_copy(costep_builder *builder, const costep_field *field) {
  if (is_going(builder)) {
    close_down_to(builder, builder->base);
    proto_add_stored(&builder->out, &(wire_field){field->number, (wire_type)field->wire_type,
                                                  field->wire_value, field->bytes});
  }
}

costep_status costep_builder_finish(costep_builder *builder, costep_bytes *message,
                                    costep_error *err) {
  if (is_going(builder) && builder->base > 0) {
    error_set(&builder->failure, COSTEP_USAGE, "%s was begun and not ended",
              builder->levels[builder->base - 1].field->name);
  }
  close_down_to(builder, 0);
  builder->is_started = false;
  *message = (costep_bytes){NULL, 0};
  if (builder->failure.status != COSTEP_OK) {
    return costep_fail(err, builder->failure.status, "%s", builder->failure.message);
  }
  TRY(buffer_status(&builder->out, err));
  *message = buffer_bytes(&builder->out);
  return COSTEP_OK;
}
