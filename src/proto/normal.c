#include "proto/normal.h"

#include <stdlib.h>

#include "proto/path.h"
#include "proto/value.h"

// One stored value. The entries of each open message lie on a stack, which may move as it grows.
typedef struct entry {
  const proto_field *field;  // NULL if unknown.
  wire_field stored;
  size_t position;
} entry;

// Neighbouring entries.
typedef struct span {
  size_t first;
  size_t end;
} span;

typedef struct walk {
  proto_normalizer *memory;
  costep_error *err;
} walk;

static entry *entries_of(const walk *state) {
  return (entry *)state->memory->entries.data;
}

static size_t entry_count(const walk *state) {
  return state->memory->entries.size / sizeof(entry);
}

static void push(const walk *state, const proto_field *field, const wire_field *stored) {
  entry pushed = {field, *stored, entry_count(state)};
  buffer_add(&state->memory->entries, &pushed, sizeof pushed);
}

static int compare_keys(const entry *a, const entry *b) {
  const proto_field *key = &a->field->message->fields[0];
  wire_field left;
  wire_field right;
  wire_find(a->stored.bytes, key->number, key->wire, &left);
  wire_find(b->stored.bytes, key->number, key->wire, &right);
  if (key->wire == WIRE_LENGTH) {
    size_t common = left.bytes.size < right.bytes.size ? left.bytes.size : right.bytes.size;
    int order = common ? memcmp(left.bytes.data, right.bytes.data, common) : 0;
    return order ? order : PROTO_ORDER(left.bytes.size, right.bytes.size);
  }
  int64_t x = proto_to_integer(key->kind, left.value);
  int64_t y = proto_to_integer(key->kind, right.value);
  return key->family == COSTEP_FIELD_UNSIGNED ? PROTO_ORDER((uint64_t)x, (uint64_t)y)
                                              : PROTO_ORDER(x, y);
}

static int compare_entries(const void *left, const void *right) {
  const entry *a = left;
  const entry *b = right;
  if (a->field != b->field) {
    return PROTO_ORDER(a->field ? a->field->number : UINT32_MAX,
                       b->field ? b->field->number : UINT32_MAX);
  }
  int order = a->field && proto_is_map(a->field) ? compare_keys(a, b) : 0;
  return order ? order : PROTO_ORDER(a->position, b->position);
}

static void sort(entry *entries, size_t count) {
  for (size_t i = 1; i < count; i++) {
    if (compare_entries(&entries[i - 1], &entries[i]) > 0) {
      qsort(entries, count, sizeof *entries, compare_entries);
      return;
    }
  }
}

// A map entry that lacks its key or value has the default, so the defaults go in first.
static costep_status gather(const walk *state, const proto_type *type, span parts) {
  for (size_t i = 0; type->is_map_entry && i < type->field_count; i++) {
    const proto_field *field = &type->fields[i];
    push(state, field, &(wire_field){field->number, field->wire, field->default_value, {NULL, 0}});
  }
  for (size_t i = parts.first; i < parts.end; i++) {
    proto_cursor cursor = proto_open(type, entries_of(state)[i].stored.bytes);
    while (proto_next(&cursor)) {
      push(state, cursor.field, &cursor.stored);
    }
    if (!proto_is_done(&cursor)) {
      return proto_fail(cursor, state->err);
    }
  }
  return buffer_status(&state->memory->entries, state->err);
}

// Setting a member of a oneof clears the others, so only what follows the last of those counts.
static span without_cleared(const entry *entries, span all, span own) {
  const proto_field *field = entries[own.first].field;
  for (size_t i = all.first; field->oneof && i < all.end; i++) {
    const proto_field *other = entries[i].field;
    bool is_rival = other && other != field && other->oneof == field->oneof;
    while (is_rival && own.first < own.end && entries[own.first].position < entries[i].position) {
      own.first++;
    }
  }
  return own;
}

static costep_status add_message(const walk *state, const proto_type *type, span parts,
                                 const proto_place *place, int depth);

static costep_status add_nested(const walk *state, span parts, const proto_place *place,
                                int depth) {
  buffer *out = &state->memory->out;
  const proto_field *field = place->step.field;
  if (field->wire == WIRE_GROUP) {
    wire_add_tag(out, field->number, WIRE_GROUP);
    TRY(add_message(state, field->message, parts, place, depth + 1));
    wire_add_tag(out, field->number, WIRE_END_GROUP);
  } else {
    size_t start = wire_begin(out, field->number);
    TRY(add_message(state, field->message, parts, place, depth + 1));
    wire_end(out, start);
  }
  return COSTEP_OK;
}

// A varint may hold more bits than its field does.
static uint64_t trimmed(const proto_field *field, uint64_t stored) {
  return field->wire == WIRE_VARINT
             ? proto_of_integer(field->kind, proto_to_integer(field->kind, stored))
             : stored;
}

static void add_scalars(buffer *out, const entry *entries, span own) {
  const proto_field *field = entries[own.first].field;
  if (field->is_packed) {
    size_t start = wire_begin(out, field->number);
    for (size_t i = own.first; i < own.end; i++) {
      wire_add_value(out, field->wire, trimmed(field, entries[i].stored.value));
    }
    wire_end(out, start);
    return;
  }
  for (size_t i = field->is_repeated ? own.first : own.end - 1; i < own.end; i++) {
    wire_field stored = entries[i].stored;
    stored.value = trimmed(field, stored.value);
    if (field->has_presence || stored.value != 0 || stored.bytes.size != 0) {
      proto_add_stored(out, &stored);
    }
  }
}

static costep_status add_field(const walk *state, span own, const proto_place *outer, int depth) {
  const proto_field *field = entries_of(state)[own.first].field;
  proto_place place = {outer, {field, 0}};
  if (!field->message) {
    add_scalars(&state->memory->out, entries_of(state), own);
    return COSTEP_OK;
  }
  if (!field->is_repeated) {
    return add_nested(state, own, &place, depth);
  }
  for (size_t i = own.first; i < own.end; i++, place.step.index++) {
    const entry *element = &entries_of(state)[i];
    if (!proto_is_map(field) || i + 1 == own.end || compare_keys(element, element + 1) != 0) {
      TRY(add_nested(state, (span){i, i + 1}, &place, depth));
    }
  }
  return COSTEP_OK;
}

static costep_status fail_at(costep_status status, const proto_place *place, costep_error *err) {
  if (place) {
    buffer path = {0};
    proto_add_place(&path, place);
    error_add_place(err, status, "%s", buffer_string(&path));
    buffer_free(&path);
  }
  return status;
}

static costep_status add_message(const walk *state, const proto_type *type, span parts,
                                 const proto_place *place, int depth) {
  if (depth > WIRE_MOST_DEPTH) {
    return costep_fail(state->err, COSTEP_LIMIT, "messages nest more than %d deep",
                       WIRE_MOST_DEPTH);
  }
  span all = {.first = entry_count(state)};
  costep_status status = gather(state, type, parts);
  if (status != COSTEP_OK) {
    return fail_at(status, place, state->err);
  }
  all.end = entry_count(state);
  sort(entries_of(state) + all.first, all.end - all.first);
  span own = {all.first, all.first};
  for (; own.first < all.end && entries_of(state)[own.first].field; own.first = own.end) {
    const entry *entries = entries_of(state);
    while (own.end < all.end && entries[own.end].field == entries[own.first].field) {
      own.end++;
    }
    span kept = without_cleared(entries, all, own);
    if (kept.first < kept.end) {
      TRY(add_field(state, kept, place, depth));
    }
  }
  for (size_t i = own.first; i < all.end; i++) {
    proto_add_stored(&state->memory->out, &entries_of(state)[i].stored);
  }
  state->memory->entries.size = all.first * sizeof(entry);
  return COSTEP_OK;
}

costep_status proto_normalize(proto_normalizer *memory, const proto_type *type,
                              costep_bytes message, costep_bytes *normal, costep_error *err) {
  buffer_clear(&memory->out);
  buffer_clear(&memory->entries);
  walk state = {memory, err};
  push(&state, NULL, &(wire_field){.bytes = message});
  TRY(buffer_status(&memory->entries, err));
  TRY(add_message(&state, type, (span){0, 1}, NULL, 0));
  *normal = buffer_bytes(&memory->out);
  return buffer_status(&memory->out, err);
}

void proto_normalizer_free(proto_normalizer *memory) {
  buffer_free(&memory->out);
  buffer_free(&memory->entries);
}
