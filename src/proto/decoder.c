// Reads values by path.
#include "proto/decoder.h"

#include <stdalign.h>
#include <stdlib.h>

struct costep_decoder {
  buffer found;  // The costep_field values of the list that is being made.
  // What is handed out must not move until the finish. It comes from `block`, and once that is
  // full from `overflow`; the finish then makes the block large enough for all of it.
  buffer block;
  arena overflow;
  size_t wanted;
  costep_error failure;
};

costep_status costep_decoder_new(costep_decoder **decoder, costep_error *err) {
  *decoder = calloc(1, sizeof **decoder);
  return *decoder ? COSTEP_OK : costep_fail_memory(err);
}

void costep_decoder_free(costep_decoder *decoder) {
  if (decoder) {
    buffer_free(&decoder->found);
    buffer_free(&decoder->block);
    arena_free(&decoder->overflow);
    free(decoder);
  }
}

// Where the next failure goes: nowhere, unless it is the first.
static costep_error *first_failure(costep_decoder *decoder) {
  return decoder->failure.status == COSTEP_OK ? &decoder->failure : NULL;
}

void proto_decoder_fail(costep_decoder *decoder, proto_cursor cursor) {
  proto_fail(cursor, first_failure(decoder));
}

static void *take(costep_decoder *decoder, size_t size) {
  size_t start = decoder->wanted;
  decoder->wanted += (size / alignof(costep_field) + 1) * alignof(costep_field);
  void *piece = decoder->wanted <= decoder->block.capacity
                    ? decoder->block.data + start
                    : arena_alloc(&decoder->overflow, size, 1);
  if (!piece) {
    (void)costep_fail_memory(first_failure(decoder));
  }
  return piece;
}

costep_status costep_decoder_finish(costep_decoder *decoder, costep_error *err) {
  if (decoder->wanted > decoder->block.capacity) {
    arena_free(&decoder->overflow);
    if (!buffer_room(&decoder->block, decoder->wanted)) {
      (void)costep_fail_memory(first_failure(decoder));
    }
  }
  decoder->wanted = 0;
  costep_status status = decoder->failure.status;
  if (status != COSTEP_OK && err) {
    *err = decoder->failure;
  }
  decoder->failure.status = COSTEP_OK;
  return status;
}

static void add_found(costep_decoder *decoder, const proto_field *field, const wire_field *stored) {
  costep_field value = {.number = stored->number,
                        .bytes = stored->bytes,
                        .wire_type = stored->type,
                        .wire_value = stored->value};
  if (!field) {
    bool is_number = stored->type != WIRE_LENGTH && stored->type != WIRE_GROUP;
    value.kind = is_number ? COSTEP_FIELD_UNSIGNED : COSTEP_FIELD_BYTES;
    value.integer = (int64_t)stored->value;
    value.real = (double)stored->value;
  } else {
    value.name = field->name;
    value.kind = field->family;
    value.type = field->message;
    value.real = proto_to_real(field, stored->value);
    value.integer =
        value.kind == COSTEP_FIELD_REAL ? 0 : proto_to_integer(field->kind, stored->value);
  }
  const proto_enum_value *named =
      field && field->enumeration ? proto_enum_numbered(field->enumeration, (int32_t)value.integer)
                                  : NULL;
  if (named) {
    value.bytes = (costep_bytes){(const uint8_t *)named->name, named->name_length};
  }
  buffer_add(&decoder->found, &value, sizeof value);
}

static costep_fields take_found(costep_decoder *decoder) {
  size_t size = decoder->found.size;
  bool is_whole = buffer_status(&decoder->found, first_failure(decoder)) == COSTEP_OK;
  buffer_clear(&decoder->found);
  void *items = is_whole && size > 0 ? take(decoder, size) : NULL;
  return items ? (costep_fields){memcpy(items, decoder->found.data, size),
                                 size / sizeof(costep_field)}
               : (costep_fields){NULL, 0};
}

// The parts of a split sub-message, joined end to end, are the encoding of the merged one.
static costep_bytes join_parts(costep_decoder *decoder, wire_reader reader,
                               const proto_field *field, size_t size) {
  uint8_t *joined = take(decoder, size);
  uint8_t *to = joined;
  for (wire_field part; joined && wire_next(&reader, &part);) {
    if (part.number == field->number && part.type == field->wire) {
      to = mempcpy(to, part.bytes.data, part.bytes.size);
    }
  }
  return (costep_bytes){joined, joined ? size : 0};
}

static bool shares_oneof(const proto_type *type, const proto_field *field,
                         const wire_field *stored) {
  const proto_field *other = proto_field_of(type, stored);
  return other && other->oneof == field->oneof;
}

static bool find_single(costep_decoder *decoder, const proto_type *type, const proto_field *field,
                        costep_bytes message, wire_field *found) {
  wire_reader reader = wire_open(message);
  wire_reader parts = reader;
  size_t count = 0;
  size_t size = 0;
  *found = (wire_field){field->number, field->wire, field->default_value, field->default_bytes};
  for (wire_field stored; wire_next(&reader, &stored);) {
    if (stored.number == field->number && stored.type == field->wire) {
      *found = stored;
      count++;
      size += stored.bytes.size;
    } else if (field->oneof && shares_oneof(type, field, &stored)) {
      parts = reader;
      count = size = 0;
    }
  }
  if (!wire_is_done(&reader)) {
    proto_decoder_fail(decoder, (proto_cursor){.type = type, .rest = reader});
    return false;
  }
  if (count > 1 && field->message) {
    found->bytes = join_parts(decoder, parts, field, size);
  }
  return count > 0 || !field->has_presence;
}

// Follows the steps from `step` to `last`. Given `first`, it stores the first value there and
// returns true; otherwise it adds every value to the list.
static bool follow(costep_decoder *decoder, const proto_type *type, costep_bytes message,
                   const proto_step *step, const proto_step *last, wire_field *first);

static bool arrive(costep_decoder *decoder, const wire_field *stored, const proto_step *step,
                   const proto_step *last, wire_field *first) {
  if (step != last) {
    return follow(decoder, step->field->message, stored->bytes, step + 1, last, first);
  }
  if (first) {
    *first = *stored;
  } else {
    add_found(decoder, step->field, stored);
  }
  return first != NULL;
}

static bool follow(costep_decoder *decoder, const proto_type *type, costep_bytes message,
                   const proto_step *step, const proto_step *last, wire_field *first) {
  if (!step->field->is_repeated) {
    wire_field stored;
    return find_single(decoder, type, step->field, message, &stored) &&
           arrive(decoder, &stored, step, last, first);
  }
  proto_cursor cursor = proto_open(type, message);
  for (size_t index = 0; proto_next(&cursor);) {
    if (cursor.field != step->field) {
      continue;
    }
    wire_field stored = cursor.stored;
    if (index++ == step->index) {
      return arrive(decoder, &stored, step, last, first);
    }
    if (step->index == PROTO_EVERY_ELEMENT && arrive(decoder, &stored, step, last, first)) {
      return true;
    }
  }
  if (!proto_is_done(&cursor)) {
    proto_decoder_fail(decoder, cursor);
  }
  return false;
}

// The usual case: the message is whole, and holds the field exactly once. Otherwise NULL.
static inline const uint8_t *find_only_one(costep_bytes message, const proto_field *field) {
  const uint8_t *found = NULL;
  size_t count = 0;
  wire_reader reader = wire_open(message);
  const uint8_t *start = reader.at;
  for (wire_field stored; wire_next(&reader, &stored); start = reader.at) {
    if (stored.number == field->number && stored.type == field->wire) {
      found = start;
      count++;
    }
  }
  return count == 1 && wire_is_done(&reader) ? found : NULL;
}

bool proto_decoder_find(costep_decoder *decoder, const proto_type *type, costep_bytes message,
                        const proto_step *steps, size_t step_count, wire_field *found) {
  const proto_step *last = &steps[step_count - 1];
  for (const proto_step *step = steps;; type = step++->field->message) {
    const proto_field *field = step->field;
    const uint8_t *only = field->is_repeated || field->oneof ? NULL : find_only_one(message, field);
    if (!only) {
      return follow(decoder, type, message, step, last, found);
    }
    wire_reader reader = {only, message.data + message.size};
    if (step == last) {
      return wire_next(&reader, found);
    }
    wire_field inner = {0};
    wire_next(&reader, &inner);
    message = inner.bytes;
  }
}

static bool follow_path(costep_decoder *decoder, costep_bytes message, const costep_path *path,
                        wire_field *first) {
  return proto_decoder_find(decoder, path->root, message, path->steps, path->step_count, first);
}

// The first value or the default, if the field's family lies between `lowest` and `highest`.
static wire_field get(costep_decoder *decoder, costep_bytes message, const costep_path *path,
                      costep_field_kind lowest, costep_field_kind highest, const char *wanted) {
  const proto_field *leaf = proto_path_leaf(path);
  if (leaf->family < lowest || leaf->family > highest) {
    error_set(first_failure(decoder), COSTEP_USAGE, "%s is of type %s, and cannot be read as %s",
              path->text, proto_kinds[leaf->kind].name, wanted);
    return (wire_field){0};
  }
  wire_field found = {.value = leaf->default_value, .bytes = leaf->default_bytes};
  follow_path(decoder, message, path, &found);
  return found;
}

bool costep_decoder_has(costep_decoder *decoder, costep_bytes message, const costep_path *path) {
  wire_field found;
  return follow_path(decoder, message, path, &found);
}

double costep_decoder_get_double(costep_decoder *decoder, costep_bytes message,
                                 const costep_path *path) {
  wire_field found = get(decoder, message, path, COSTEP_FIELD_REAL, COSTEP_FIELD_ENUM, "a number");
  return proto_to_real(proto_path_leaf(path), found.value);
}

int64_t costep_decoder_get_int(costep_decoder *decoder, costep_bytes message,
                               const costep_path *path) {
  wire_field found =
      get(decoder, message, path, COSTEP_FIELD_SIGNED, COSTEP_FIELD_ENUM, "an integer");
  return proto_to_integer(proto_path_leaf(path)->kind, found.value);
}

uint64_t costep_decoder_get_uint(costep_decoder *decoder, costep_bytes message,
                                 const costep_path *path) {
  return (uint64_t)costep_decoder_get_int(decoder, message, path);
}

costep_bytes costep_decoder_get_bytes(costep_decoder *decoder, costep_bytes message,
                                      const costep_path *path) {
  return get(decoder, message, path, COSTEP_FIELD_STRING, COSTEP_FIELD_MESSAGE, "bytes").bytes;
}

costep_fields costep_decoder_list(costep_decoder *decoder, costep_bytes message,
                                  const costep_path *path) {
  follow(decoder, path->root, message, path->steps, &path->steps[path->step_count - 1], NULL);
  return take_found(decoder);
}

costep_fields costep_decoder_walk(costep_decoder *decoder, costep_bytes message,
                                  const costep_message_type *type) {
  proto_cursor cursor = proto_open(type, message);
  while (proto_next(&cursor)) {
    add_found(decoder, cursor.field, &cursor.stored);
  }
  if (!proto_is_done(&cursor)) {
    proto_decoder_fail(decoder, cursor);
  }
  return take_found(decoder);
}
