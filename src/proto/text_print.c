// Prints the text format. Fields are printed as they are stored, in one pass. A message in which
// that would mislead, say because a later value replaces an earlier one, is rare: it is put into
// normal form and printed again.
#include <inttypes.h>
#include <stdio.h>

#include "base/ascii.h"
#include "base/expansion.h"
#include "proto/escape.h"
#include "proto/normal.h"
#include "proto/scalar.h"
#include "proto/text.h"

// Enough for a field's indent, name (an extension's is two names long) and any number.
enum { FIELD_ROOM = 2 * WIRE_MOST_DEPTH + 3 * PROTO_SCALAR_ROOM + 64 };

// The write position travels as `to`, and is NULL once printing has given up.
typedef struct printer {
  buffer *out;
  char *limit;       // Before this, there is room for a field.
  size_t most_size;  // Of `out`.
  bool is_too_long;
  char separator;
  size_t indent;  // For each level.
  bool is_normal;
} printer;

static void settle(printer *state, const char *to) {
  state->out->size = (size_t)(to - (char *)state->out->data);
}

static char *resume(printer *state) {
  state->is_too_long = state->out->size > state->most_size;
  char *to = state->is_too_long ? NULL : (char *)buffer_room(state->out, 2 * FIELD_ROOM);
  if (!to || state->out->failed) {
    return NULL;
  }
  state->limit = (char *)state->out->data + state->out->capacity - FIELD_ROOM;
  return to;
}

static inline char *start_line(printer *state, char *to, size_t depth) {
  if (__builtin_expect(to >= state->limit, 0)) {
    settle(state, to);
    to = resume(state);
  }
  if (state->indent && to) {
    memset(to, ' ', depth * state->indent);
    to += depth * state->indent;
  }
  return to;
}

static inline char *print_colon(char *to) {
  to[0] = ':';
  to[1] = ' ';
  return to + 2;
}

static char *print_quoted(printer *state, char *to, costep_bytes bytes, bool is_text) {
  settle(state, to);
  proto_add_quoted(state->out, bytes, is_text, state->most_size);
  return resume(state);
}

static char *print_fields(printer *state, char *to, const proto_type *type, costep_bytes message,
                          size_t depth);

static inline char *print_nested(printer *state, char *to, const proto_type *type,
                                 costep_bytes message, size_t depth, const char *brackets) {
  to[0] = ' ';
  to[1] = brackets[0];
  to[2] = state->separator;
  to = depth < WIRE_MOST_DEPTH ? print_fields(state, to + 3, type, message, depth + 1) : NULL;
  to = to ? start_line(state, to, depth) : NULL;
  if (to) {
    *to++ = brackets[1];
  }
  return to;
}

static char *print_by_number(printer *state, char *to, wire_field stored, size_t depth) {
  static const proto_type no_fields = {.name = "group"};
  to = number_print_unsigned(to, stored.number);
  if (stored.type == WIRE_GROUP) {
    return print_nested(state, to, &no_fields, stored.bytes, depth, "<>");
  }
  to = print_colon(to);
  if (stored.type == WIRE_LENGTH) {
    return print_quoted(state, to, stored.bytes, false);
  }
  if (stored.type == WIRE_VARINT) {
    return number_print_unsigned(to, stored.value);
  }
  return to + sprintf(to, "0x%0*" PRIx64, stored.type == WIRE_FIXED64 ? 16 : 8, stored.value);
}

// "nan" and "-nan" each stand for one pattern of bits. Any other NaN can only be spelled by number.
static inline bool is_unusual_nan(const proto_field *field, uint64_t stored) {
  uint64_t bits = field->kind == PROTO_DOUBLE ? stored << 1 : 0;
  uint32_t narrow_bits = field->kind == PROTO_FLOAT ? (uint32_t)stored << 1 : 0;
  return (bits > 0xFFE0000000000000U && bits != 0xFFF0000000000000U) ||
         (narrow_bits > 0xFF000000U && narrow_bits != 0xFF800000U);
}

// A group goes by the name of its type, which differs from the field's only in case.
static void spell_as_group(char *printed, const proto_field *field) {
  const char *dot = strrchr(field->message->name, '.');
  if (dot && ascii_alike(dot + 1, field->name)) {
    memcpy(printed, dot + 1, field->name_length);
  }
}

static inline char *print_known(printer *state, char *to, const proto_field *field,
                                const wire_field *stored, size_t depth) {
  to = proto_print_name(to, field->name, field->name_length);
  if (field->family < COSTEP_FIELD_STRING) {
    return proto_print_scalar(print_colon(to), field, stored->value);
  }
  if (!field->message) {
    return print_quoted(state, print_colon(to), stored->bytes, field->kind == PROTO_STRING);
  }
  if (field->kind == PROTO_GROUP) {
    spell_as_group(to - field->name_length, field);
  }
  return print_nested(state, to, field->message, stored->bytes, depth, "{}");
}

static char *print_fields(printer *state, char *to, const proto_type *type, costep_bytes message,
                          size_t depth) {
  if (type->is_map_entry && !state->is_normal) {
    return NULL;
  }
  uint64_t seen = 0;
  proto_cursor cursor = proto_open(type, message);
  while (proto_next(&cursor)) {
    const proto_field *field = cursor.field;
    if (field) {
      bool is_void = !field->has_presence && (cursor.stored.value | cursor.stored.bytes.size) == 0;
      if (__builtin_expect((seen & field->once_bit) || is_void, 0) && !state->is_normal) {
        return NULL;
      }
      seen |= field->once_bit;
    }
    to = start_line(state, to, depth);
    if (to) {
      to = __builtin_expect(field && !is_unusual_nan(field, cursor.stored.value), 1)
               ? print_known(state, to, field, &cursor.stored, depth)
               : print_by_number(state, to, cursor.stored, depth);
    }
    if (!to) {
      return NULL;
    }
    *to++ = state->separator;
  }
  return proto_is_done(&cursor) ? to : NULL;
}

static bool print_message(printer *state, const proto_type *type, costep_bytes message) {
  size_t start = state->out->size;
  char *to = resume(state);
  to = to ? print_fields(state, to, type, message, 0) : NULL;
  if (to) {
    settle(state, to);
    state->out->size -= state->out->size > start && state->separator == ' ';
    state->is_too_long = state->out->size > state->most_size;
  }
  bool is_printed = to && !state->is_too_long;
  state->out->size = is_printed ? state->out->size : start;
  return is_printed;
}

static costep_status print_normalized(printer *state, const proto_type *type, costep_bytes message,
                                      costep_error *err) {
  proto_normalizer memory = {0};
  costep_status status = proto_normalize(&memory, type, message, &message, err);
  state->is_normal = true;
  if (status == COSTEP_OK && !print_message(state, type, message)) {
    status = state->out->failed ? costep_fail_memory(err) : proto_fail_too_deep(err);
  }
  proto_normalizer_free(&memory);
  return status;
}

costep_status proto_add_text(buffer *out, const proto_type *type, costep_bytes message,
                             proto_layout layout, size_t limit, costep_error *err) {
  bool is_one_line = layout == PROTO_ONE_LINE;
  printer state = {.out = out,
                   .most_size = out->size + limit,
                   .separator = is_one_line ? ' ' : '\n',
                   .indent = is_one_line ? 0 : 2};
  if (print_message(&state, type, message)) {
    return COSTEP_OK;
  }
  TRY(buffer_status(out, err));
  costep_status status =
      state.is_too_long ? COSTEP_LIMIT : print_normalized(&state, type, message, err);
  return state.is_too_long ? fail_expanding(err, "the message's text", limit) : status;
}
