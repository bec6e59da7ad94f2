#include "proto/normal.h"

#include <stdlib.h>

#include "proto/path.h"
#include "proto/value.h"

enum { MOST_ENTRIES = 1 << 21 };

// One stored value. Or a run of neighbours that are all unknown or all of one list, so that long
// lists take no room: its bytes are then those of whole fields, with their tags.
//
// The entries of each open message lie on a stack, which may move as it grows.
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

static costep_status push(const walk *state, const proto_field *field, const wire_field *stored) {
  entry pushed = {field, *stored, entry_count(state)};
  if (pushed.position == MOST_ENTRIES) {
    return costep_fail(state->err, COSTEP_LIMIT,
                       "it has more fields outside its lists than the limit of %d", MOST_ENTRIES);
  }
  buffer_add(&state->memory->entries, &pushed, sizeof pushed);
  return buffer_status(&state->memory->entries, state->err);
}

static void keep_first_entries(const walk *state, size_t count) {
  state->memory->entries.size = count * sizeof(entry);
}

static bool comes_in_runs(const proto_field *field) {
  return !field || (field->is_repeated && !proto_is_map(field));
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

static uint32_t oneof_of(const entry *each) {
  return each->field ? each->field->oneof : 0;
}

static int compare_oneofs(const void *left, const void *right) {
  const entry *a = left;
  const entry *b = right;
  return oneof_of(a) != oneof_of(b) ? PROTO_ORDER(oneof_of(a), oneof_of(b))
                                    : PROTO_ORDER(a->position, b->position);
}

static void sort(entry *entries, size_t count, int (*compare)(const void *, const void *)) {
  for (size_t i = 1; i < count; i++) {
    if (compare(&entries[i - 1], &entries[i]) > 0) {
      qsort(entries, count, sizeof *entries, compare);
      return;
    }
  }
}

// Setting a member of a oneof clears the others. Returns how many entries are left.
static size_t drop_cleared(entry *entries, size_t count) {
  size_t members = 0;
  for (size_t i = 0; i < count; i++) {
    members += oneof_of(&entries[i]) != 0;
  }
  if (members < 2) {
    return count;
  }
  sort(entries, count, compare_oneofs);
  size_t kept = count - members;
  for (size_t i = kept; i < count; i++) {
    while (kept > 0 && oneof_of(&entries[kept - 1]) == oneof_of(&entries[i]) &&
           entries[kept - 1].field != entries[i].field) {
      kept--;
    }
    entries[kept++] = entries[i];
  }
  return kept;
}

static costep_status gather_part(const walk *state, const proto_type *type, costep_bytes part) {
  wire_reader reader = wire_open(part);
  const uint8_t *start = reader.at;
  for (wire_field stored; wire_next(&reader, &stored); start = reader.at) {
    const proto_field *field = proto_field_of(type, &stored);
    costep_bytes whole = {start, (size_t)(reader.at - start)};
    entry *last = &entries_of(state)[entry_count(state) - 1];
    if (!comes_in_runs(field)) {
      TRY(push(state, field, &stored));
    } else if (start != part.data && last->field == field) {
      last->stored.bytes.size += whole.size;
    } else {
      TRY(push(state, field, &(wire_field){.bytes = whole}));
    }
  }
  return wire_is_done(&reader)
             ? COSTEP_OK
             : proto_fail((proto_cursor){.type = type, .rest = reader}, state->err);
}

// A map entry that lacks its key or value has the default, so the defaults go in first.
static costep_status gather(const walk *state, const proto_type *type, span parts) {
  for (size_t i = 0; type->is_map_entry && i < type->field_count; i++) {
    const proto_field *field = &type->fields[i];
    wire_field absent = {field->number, field->wire, field->default_value, {NULL, 0}};
    TRY(push(state, field, &absent));
  }
  for (size_t i = parts.first; i < parts.end; i++) {
    TRY(gather_part(state, type, entries_of(state)[i].stored.bytes));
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

static void add_single(buffer *out, const entry *last) {
  wire_field stored = last->stored;
  stored.value = trimmed(last->field, stored.value);
  if (last->field->has_presence || stored.value != 0 || stored.bytes.size != 0) {
    proto_add_stored(out, &stored);
  }
}

static costep_status add_element(const walk *state, const wire_field *element, proto_place *place,
                                 int depth) {
  const proto_field *field = place->step.field;
  size_t count = entry_count(state);
  if (field->message) {
    TRY(push(state, field, element));
    TRY(add_nested(state, (span){count, count + 1}, place, depth));
    keep_first_entries(state, count);
  } else if (field->wire == WIRE_LENGTH) {
    proto_add_stored(&state->memory->out, element);
  } else {
    wire_add_value(&state->memory->out, field->wire, trimmed(field, element->value));
  }
  place->step.index++;
  return COSTEP_OK;
}

static costep_status add_list(const walk *state, const proto_type *type, span runs,
                              proto_place *place, int depth) {
  buffer *out = &state->memory->out;
  bool is_packed = proto_is_packed_run(place->step.field, WIRE_LENGTH);
  size_t start = is_packed ? wire_begin(out, place->step.field->number) : 0;
  for (size_t i = runs.first; i < runs.end; i++) {
    proto_cursor cursor = proto_open(type, entries_of(state)[i].stored.bytes);
    while (proto_next(&cursor)) {
      TRY(add_element(state, &cursor.stored, place, depth));
    }
    if (!proto_is_done(&cursor)) {
      return fail_at(proto_fail(cursor, state->err), place->outer, state->err);
    }
  }
  if (is_packed) {
    wire_end(out, start);
  }
  return COSTEP_OK;
}

// Of entries with one key, the last counts.
static costep_status add_map(const walk *state, span own, proto_place *place, int depth) {
  for (size_t i = own.first; i < own.end; i++, place->step.index++) {
    const entry *element = &entries_of(state)[i];
    if (i + 1 == own.end || compare_keys(element, element + 1) != 0) {
      TRY(add_nested(state, (span){i, i + 1}, place, depth));
    }
  }
  return COSTEP_OK;
}

static costep_status add_field(const walk *state, const proto_type *type, span own,
                               const proto_place *outer, int depth) {
  const entry *entries = entries_of(state);
  const proto_field *field = entries[own.first].field;
  proto_place place = {outer, {field, 0}};
  if (!field) {
    for (size_t i = own.first; i < own.end; i++) {
      buffer_add(&state->memory->out, entries[i].stored.bytes.data, entries[i].stored.bytes.size);
    }
    return COSTEP_OK;
  }
  if (field->is_repeated) {
    return proto_is_map(field) ? add_map(state, own, &place, depth)
                               : add_list(state, type, own, &place, depth);
  }
  if (field->message) {
    return add_nested(state, own, &place, depth);
  }
  add_single(&state->memory->out, &entries[own.end - 1]);
  return COSTEP_OK;
}

static costep_status add_message(const walk *state, const proto_type *type, span parts,
                                 const proto_place *place, int depth) {
  if (depth > WIRE_MOST_DEPTH) {
    return proto_fail_too_deep(state->err);
  }
  size_t first = entry_count(state);
  costep_status status = gather(state, type, parts);
  if (status != COSTEP_OK) {
    return fail_at(status, place, state->err);
  }
  size_t end = first + drop_cleared(entries_of(state) + first, entry_count(state) - first);
  sort(entries_of(state) + first, end - first, compare_entries);
  for (span own = {first, first}; own.first < end; own.first = own.end) {
    const entry *entries = entries_of(state);
    while (own.end < end && entries[own.end].field == entries[own.first].field) {
      own.end++;
    }
    TRY(add_field(state, type, own, place, depth));
  }
  keep_first_entries(state, first);
  return COSTEP_OK;
}

costep_status proto_normalize(proto_normalizer *memory, const proto_type *type,
                              costep_bytes message, costep_bytes *normal, costep_error *err) {
  buffer_clear(&memory->out);
  buffer_clear(&memory->entries);
  walk state = {memory, err};
  TRY(push(&state, NULL, &(wire_field){.bytes = message}));
  TRY(add_message(&state, type, (span){0, 1}, NULL, 0));
  *normal = buffer_bytes(&memory->out);
  return buffer_status(&memory->out, err);
}

void proto_normalizer_free(proto_normalizer *memory) {
  buffer_free(&memory->out);
  buffer_free(&memory->entries);
}
