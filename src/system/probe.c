// A probe walks only the fields on its path, straight through the message's bytes.
#include <math.h>

#include "osi/top_level.h"
#include "proto/path.h"
#include "proto/value.h"
#include "system/probe.h"

#define NO_STEP SIZE_MAX

typedef struct probe {
  model model;
  port ports[2];
  value result;
  value fallback;
  buffer text;  // A copy of a string, since the message does not last.
  probe_kind kind;
  const costep_path *path;
  size_t last_repeated;  // Each element at this step of the path yields one value. Or NO_STEP.

  // The state of one walk.
  size_t *elements_seen;  // At each step, inside the present element of the steps above.
  wire_field leaf;
  bool has_leaf;
  size_t taken;
} probe;

// Walking

static value value_of_leaf(const probe *self) {
  const proto_field *field = proto_path_leaf(self->path);
  uint64_t stored = self->has_leaf ? self->leaf.value : field->default_value;
  switch (field->family) {
  case COSTEP_FIELD_STRING:
    return (value){.bytes = self->has_leaf ? self->leaf.bytes : field->default_bytes};
  case COSTEP_FIELD_REAL:
    return (value){.real = proto_to_real(field, stored)};
  default:
    return (value){.integer = proto_to_integer(field->kind, stored)};
  }
}

static bool is_less(value_type type, value a, value b) {
  return value_is_real(type)    ? a.real < b.real
         : type == VALUE_UINT64 ? (uint64_t)a.integer < (uint64_t)b.integer
                                : a.integer < b.integer;
}

static void take_leaf(probe *self) {
  if (self->kind == PROBE_COUNT) {
    self->taken += self->has_leaf;
    return;
  }
  value_type type = self->ports[PROBE_OUTPUT].shape.type;
  value found = value_of_leaf(self);
  if (self->kind != PROBE_FIELD && value_is_real(type) && isnan(found.real)) {
    return;
  }
  if (self->taken++ == 0 || (self->kind == PROBE_MIN ? is_less(type, found, self->result)
                                                     : is_less(type, self->result, found))) {
    self->result = found;
  }
}

static void forget_from(probe *self, size_t depth) {
  memset(self->elements_seen + depth, 0, (self->path->step_count - depth) * sizeof(size_t));
  self->has_leaf = false;
}

// A single message that is stored in several pieces is their merger: the last value of a field
// counts, and the elements of a repeated one are numbered through.
static costep_status walk(probe *self, size_t depth, const proto_type *type, costep_bytes message,
                          costep_error *err) {
  const proto_step *step = &self->path->steps[depth];
  proto_cursor cursor = proto_open(type, message);
  while (proto_next(&cursor)) {
    if (!cursor.field || cursor.field != step->field) {
      continue;
    }
    if (step->field->is_repeated) {
      if (self->elements_seen[depth]++ != step->index && step->index != PROTO_EVERY_ELEMENT) {
        continue;
      }
      forget_from(self, depth + 1);
    }
    if (depth + 1 < self->path->step_count) {
      TRY(walk(self, depth + 1, step->field->message, cursor.stored.bytes, err));
    } else {
      self->leaf = cursor.stored;
      self->has_leaf = true;
    }
    if (depth == self->last_repeated) {
      take_leaf(self);
    }
  }
  return proto_is_done(&cursor) ? COSTEP_OK : proto_fail(cursor, err);
}

static costep_status keep_text(probe *self, costep_error *err) {
  buffer_clear(&self->text);
  buffer_add(&self->text, self->result.bytes.data, self->result.bytes.size);
  self->result.bytes = bytes_of_string(buffer_string(&self->text));
  return buffer_status(&self->text, err);
}

static costep_status update(model *base, outcome *result, costep_error *err) {
  (void)result;
  probe *self = (probe *)base;
  const value *input = self->ports[PROBE_INPUT].values;
  if (!input || input->bytes.size == 0) {
    return COSTEP_OK;
  }
  forget_from(self, 0);
  self->taken = 0;
  costep_error reason;
  if (walk(self, 0, self->path->root, input->bytes, &reason) != COSTEP_OK) {
    self->result = self->fallback;
    return costep_fail(err, COSTEP_MODEL_FAILED, "the message is no %s: %s", self->path->root->name,
                       reason.message);
  }
  if (self->last_repeated == NO_STEP) {
    take_leaf(self);
  }
  if (self->kind == PROBE_COUNT) {
    self->result.integer = (int64_t)self->taken;
  } else if (self->taken == 0) {
    self->result = self->fallback;
  }
  return self->ports[PROBE_OUTPUT].shape.type == VALUE_STRING ? keep_text(self, err) : COSTEP_OK;
}

static costep_status start(model *base, const experiment *plan, outcome *result,
                           costep_error *err) {
  (void)plan;
  return update(base, result, err);
}

static costep_status step(model *base, const span *time, outcome *result, costep_error *err) {
  (void)time;
  return update(base, result, err);
}

static void release(model *base) {
  buffer_free(&((probe *)base)->text);
}

// Making one

static costep_status compile_path(probe *self, const probe_name *name, costep_schema **schema,
                                  costep_error *err) {
  const osi_top_level *carried = osi_top_level_named(name->source->osi_type);
  if (!carried) {
    return costep_fail(err, COSTEP_USAGE, "%s declares no OSI message, so its fields are unknown",
                       name->port_name);
  }
  const proto_type *root = NULL;
  TRY(*schema ? COSTEP_OK : costep_schema_new_osi(schema, err));
  TRY(costep_schema_type(*schema, carried->full_name, &root, err));
  TRY(proto_path_compile(&self->model.memory, root, name->path, &self->path, err));

  self->last_repeated = NO_STEP;
  for (size_t i = 0; i < self->path->step_count; i++) {
    const proto_step *each = &self->path->steps[i];
    self->last_repeated = each->field->is_repeated ? i : self->last_repeated;
    if (self->kind == PROBE_FIELD && each->field->is_repeated &&
        each->index == PROTO_EVERY_ELEMENT) {
      return costep_fail(err, COSTEP_USAGE,
                         "%s is repeated: choose an element, as in %s[0], or put count(), min() or "
                         "max() around the name",
                         each->field->name, each->field->name);
    }
  }
  self->elements_seen = ARENA_NEW(&self->model.memory, size_t, self->path->step_count);
  return self->elements_seen ? COSTEP_OK : costep_fail_memory(err);
}

static costep_status refuse_leaf(const proto_field *leaf, costep_error *err) {
  error_set(err, COSTEP_USAGE, "%s is of type %s, but a number is needed", leaf->name,
            leaf->message ? leaf->message->name : proto_kinds[leaf->kind].name);
  for (size_t i = 0; leaf->message && i < leaf->message->field_count; i++) {
    error_append(err, "%s %s", i ? "," : "; its fields are", leaf->message->fields[i].name);
  }
  return COSTEP_USAGE;
}

static costep_status choose_type(const probe *self, value_type *type, costep_error *err) {
  const proto_field *leaf = proto_path_leaf(self->path);
  bool is_narrow = proto_kinds[leaf->kind].is_narrow;
  if (self->kind == PROBE_COUNT || leaf->enumeration) {
    *type = VALUE_INT32;
  } else if (leaf->family == COSTEP_FIELD_REAL) {
    *type = is_narrow ? VALUE_FLOAT32 : VALUE_FLOAT64;
  } else if (leaf->family == COSTEP_FIELD_UNSIGNED) {
    *type = is_narrow ? VALUE_UINT32 : VALUE_UINT64;
  } else if (leaf->family == COSTEP_FIELD_BOOL) {
    *type = VALUE_BOOLEAN;
  } else if (leaf->family < COSTEP_FIELD_STRING) {
    *type = is_narrow ? VALUE_INT32 : VALUE_INT64;
  } else if (leaf->family == COSTEP_FIELD_STRING && self->kind == PROBE_FIELD) {
    *type = VALUE_STRING;
  } else {
    return refuse_leaf(leaf, err);
  }
  return COSTEP_OK;
}

static costep_status read_fallback(probe *self, const char *text, costep_error *err) {
  uint8_t *storage = ARENA_NEW(&self->model.memory, uint8_t, strlen(text) + 1);
  if (!storage) {
    return costep_fail_memory(err);
  }
  costep_error reason;
  if (values_parse(&self->ports[PROBE_OUTPUT].shape, bytes_of_string(text), &self->fallback,
                   storage, &reason) != COSTEP_OK) {
    return costep_fail(err, COSTEP_USAGE, "after 'else': %s", reason.message);
  }
  self->result = self->fallback;
  return COSTEP_OK;
}

static costep_status prepare(probe *self, const probe_name *name, costep_schema **schema,
                             costep_error *err) {
  value_type type = VALUE_FLOAT64;
  TRY(compile_path(self, name, schema, err));
  TRY(choose_type(self, &type, err));
  self->ports[PROBE_INPUT] = (port){.name = "message",
                                    .shape = {.type = VALUE_BINARY, .count = 1},
                                    .role = PORT_INPUT,
                                    .osi_type = osi_top_level_named(name->source->osi_type)->name,
                                    .is_message = true};
  self->ports[PROBE_OUTPUT] = (port){.name = self->model.name,
                                     .shape = {.type = type, .count = 1},
                                     .role = PORT_OUTPUT,
                                     .values = &self->result};
  TRY(model_add_port(&self->model, &self->ports[PROBE_INPUT], err));
  TRY(model_add_port(&self->model, &self->ports[PROBE_OUTPUT], err));
  return name->fallback ? read_fallback(self, name->fallback, err) : COSTEP_OK;
}

costep_status probe_new(const probe_name *name, costep_schema **schema, model **result,
                        costep_error *err) {
  static const model_methods methods = {
      .start = start, .step = step, .update = update, .release = release};
  probe *self = model_new(sizeof *self, &methods, name->text);
  *result = self ? &self->model : NULL;
  if (!self) {
    return costep_fail_memory(err);
  }
  self->kind = name->kind;
  costep_status status = prepare(self, name, schema, err);
  return costep_fail_within(err, status, "probe '%s'", name->text);
}
