#include "proto/path.h"

#include "base/number.h"

// index = ["[" ("*" | digit+) "]"]
static costep_status parse_index(const char **at, proto_step *step, costep_error *err) {
  step->index = PROTO_EVERY_ELEMENT;
  if (**at != '[') {
    return COSTEP_OK;
  }
  if (!step->field->is_repeated) {
    return costep_fail(err, COSTEP_USAGE, "%s is not repeated, so it takes no index",
                       step->field->name);
  }
  const char *inside = *at + 1;
  size_t length = strcspn(inside, "]");
  uint64_t index = PROTO_EVERY_ELEMENT;
  bool is_valid = string_starts_with(inside, "*]") ||
                  (number_parse_unsigned(inside, length, &index) && index < PROTO_EVERY_ELEMENT);
  if (!is_valid || inside[length] != ']') {
    return costep_fail(err, COSTEP_USAGE, "the index of %s must be [*] or a number, as in [0]",
                       step->field->name);
  }
  step->index = index;
  *at = inside + length + 1;
  return COSTEP_OK;
}

// step = name index
static costep_status parse_step(const proto_type *type, const char **at, proto_step *step,
                                costep_error *err) {
  size_t length = strcspn(*at, ".[");
  step->field = proto_field_named(type, *at, length);
  if (!step->field) {
    proto_no_such_field(type, *at, length, COSTEP_USAGE, err);
    return COSTEP_USAGE;
  }
  *at += length;
  return parse_index(at, step, err);
}

// path = step {"." step}
static costep_status parse_path(costep_path *path, proto_step *steps, costep_error *err) {
  const proto_type *type = path->root;
  for (const char *at = path->text; path->step_count < WIRE_MOST_DEPTH; at++) {
    proto_step *step = &steps[path->step_count++];
    TRY(parse_step(type, &at, step, err));
    if (*at == '\0') {
      return COSTEP_OK;
    }
    type = step->field->message;
    if (*at != '.') {
      return costep_fail(err, COSTEP_USAGE, "a dot must come before '%s'", at);
    }
    if (!type) {
      return costep_fail(err, COSTEP_USAGE, "%s is of type %s, which has no fields",
                         step->field->name, proto_kinds[step->field->kind].name);
    }
  }
  return costep_fail(err, COSTEP_LIMIT, "it has more than %d steps", WIRE_MOST_DEPTH);
}

costep_status proto_path_compile(arena *memory, const proto_type *root, const char *text,
                                 const costep_path **path, costep_error *err) {
  *path = NULL;
  proto_step steps[WIRE_MOST_DEPTH];
  costep_path parsed = {.text = text, .root = root};
  costep_status status = parse_path(&parsed, steps, err);
  if (status != COSTEP_OK) {
    return costep_fail_within(err, status, "field path '%s'", text);
  }
  parsed.text = arena_string(memory, text);
  parsed.steps = arena_copy(memory, steps, parsed.step_count * sizeof *steps);
  *path = parsed.text && parsed.steps ? arena_copy(memory, &parsed, sizeof parsed) : NULL;
  return *path ? COSTEP_OK : costep_fail_memory(err);
}

costep_status costep_schema_path(costep_schema *schema, const char *type, const char *text,
                                 const costep_path **path, costep_error *err) {
  *path = NULL;
  const proto_type *root = NULL;
  TRY(costep_schema_type(schema, type, &root, err));
  return proto_path_compile(&schema->memory, root, text, path, err);
}

void proto_add_place(buffer *out, const proto_place *place) {
  if (!place) {
    return;
  }
  if (place->outer) {
    proto_add_place(out, place->outer);
    buffer_add_char(out, '.');
  }
  buffer_add_string(out, place->step.field->name);
  if (place->step.field->is_repeated && place->step.index != PROTO_EVERY_ELEMENT) {
    buffer_printf(out, "[%zu]", place->step.index);
  }
}
