// Fields are compared as they are stored, and equal parts are not looked into. Messages for which
// that would mislead are rare: they are put into normal form and compared again.
//
// Paths and values become text only for a difference that is kept, which few are.
#include "osi/compare_message.h"

#include <inttypes.h>
#include <math.h>
#include <stdio.h>

#include "base/names.h"
#include "osi/json_message.h"
#include "osi/top_level.h"
#include "proto/escape.h"
#include "proto/scalar.h"
#include "proto/text.h"

#define WITHIN_TOLERANCE (-1.0)

void comparer_start_frame(message_comparer *self, channel_differences *found, uint64_t frame,
                          int64_t time_ns) {
  self->found = found;
  self->frame = frame;
  self->time_ns = time_ns;
  self->does_frame_differ = false;
}

// ---- Keeping differences

// A pattern may leave out the start of a path.
static bool is_ignored(const costep_compare_options *options, const char *path) {
  for (; path; path = strchr(path, '.') ? strchr(path, '.') + 1 : NULL) {
    if (name_matches_any(options->ignored, options->ignored_count, path)) {
      return true;
    }
  }
  return false;
}

// Returns false if the field, or one that it is in, is ignored.
static bool spell_path(message_comparer *self) {
  buffer_clear(&self->path);
  buffer_clear(&self->plain_path);
  for (const field_step *step = self->steps; step < self->steps + self->depth; step++) {
    char number[NUMBER_ROOM];
    *number_print_unsigned(number, step->number) = '\0';
    const char *name = step->field ? step->field->name : number;
    buffer *both[] = {&self->path, &self->plain_path};
    for (size_t i = 0; i < COUNT_OF(both); i++) {
      buffer_add_string(both[i], step > self->steps ? "." : "");
      buffer_add_string(both[i], name);
    }
    if (step->field && step->field->is_repeated) {
      buffer_printf(&self->path, "[%zu]", step->index);
    }
    if (is_ignored(self->options, buffer_string(&self->path)) ||
        is_ignored(self->options, buffer_string(&self->plain_path))) {
      return false;
    }
  }
  return true;
}

static bool is_news(const message_comparer *self, double excess) {
  return excess >= 0 && (!self->does_frame_differ || excess > self->found->largest.excess);
}

static bool is_kept(const message_comparer *self, double excess) {
  return self->found->frames == 0 || excess > self->found->largest.excess;
}

static void copy_cut(char *to, size_t room, costep_bytes text) {
  static const char more[] = "...";
  size_t length = text.size < room ? text.size : room - sizeof more;
  while (length > 0 && length < text.size && (text.data[length] & 0xC0) == 0x80) {
    length--;
  }
  snprintf(to, room, "%.*s%s", (int)length, length ? (const char *)text.data : "",
           length < text.size ? more : "");
}

static void count_frame(message_comparer *self) {
  self->found->frames += !self->does_frame_differ;
  self->does_frame_differ = true;
}

static void keep(message_comparer *self, costep_bytes path, double excess,
                 const costep_bytes values[SIDES]) {
  if (is_kept(self, excess)) {
    field_difference *kept = &self->found->largest;
    *kept = (field_difference){.frame = self->frame, .time_ns = self->time_ns, .excess = excess};
    copy_cut(kept->field, sizeof kept->field, path);
    for (int side = 0; side < SIDES; side++) {
      copy_cut(kept->values[side], sizeof kept->values[side], values[side]);
    }
    self->found->first = self->found->frames == 0 ? *kept : self->found->first;
  }
  count_frame(self);
}

// ---- Tolerances

static double real_excess(const message_comparer *self, double result, double reference) {
  if (result == reference || (isnan(result) && isnan(reference))) {
    return WITHIN_TOLERANCE;
  }
  if (!isfinite(result) || !isfinite(reference)) {
    return 0;
  }
  double excess = fabs(result - reference) -
                  fmax(self->tolerances.atol, self->tolerances.rtol * fabs(reference));
  return excess > 0 ? excess : WITHIN_TOLERANCE;
}

static double time_excess(const message_comparer *self, const int64_t times_ns[SIDES]) {
  uint64_t apart_ns = (uint64_t)times_ns[RESULT] - (uint64_t)times_ns[REFERENCE];
  apart_ns = times_ns[RESULT] < times_ns[REFERENCE] ? -apart_ns : apart_ns;
  double excess_ns = (double)apart_ns - round(self->tolerances.time_s * 1e9);
  return excess_ns > 0 ? excess_ns / 1e9 : WITHIN_TOLERANCE;
}

static void keep_times(message_comparer *self, costep_bytes path, const int64_t times_ns[SIDES]) {
  printed_time texts[] = {osi_time_text(times_ns[RESULT]), osi_time_text(times_ns[REFERENCE])};
  keep(self, path, time_excess(self, times_ns),
       (costep_bytes[]){bytes_of_string(texts[RESULT].text),
                        bytes_of_string(texts[REFERENCE].text)});
}

void comparer_add_log_times(message_comparer *self, const int64_t times_ns[SIDES]) {
  if (is_news(self, time_excess(self, times_ns)) && !is_ignored(self->options, "log_time")) {
    keep_times(self, bytes_of_string("log_time"), times_ns);
  }
}

// ---- Protobuf

static void add_value(buffer *out, const proto_cursor *at) {
  enum { MOST_SPELLED = 64 << 10 };  // Only the start is kept.
  const proto_field *field = at->field;
  if (field && field->message) {
    buffer_add_string(out, "{ ");
    if (proto_add_text(out, field->message, at->stored.bytes, PROTO_ONE_LINE, MOST_SPELLED, NULL) !=
        COSTEP_OK) {
      buffer_add_string(out, "...");
    }
    buffer_add_string(out, at->stored.bytes.size > 0 ? " }" : "}");
  } else if (at->stored.type == WIRE_LENGTH || at->stored.type == WIRE_GROUP) {
    proto_add_quoted(out, at->stored.bytes, field && field->kind == PROTO_STRING,
                     out->size + MOST_SPELLED);
  } else if (field) {
    proto_add_scalar(out, field, at->stored.value);
  } else {
    buffer_printf(out, at->stored.type == WIRE_VARINT ? "%" PRIu64 : "0x%" PRIx64,
                  at->stored.value);
  }
}

// A side that lacks the field is NULL.
static void note_values(message_comparer *self, double excess, const proto_cursor *result,
                        const proto_cursor *reference) {
  if (!is_news(self, excess) || !spell_path(self)) {
    return;
  }
  buffer_clear(&self->text);
  if (result && is_kept(self, excess)) {
    add_value(&self->text, result);
  }
  size_t middle = self->text.size;
  if (reference && is_kept(self, excess)) {
    add_value(&self->text, reference);
  }
  const uint8_t *text = (const uint8_t *)buffer_string(&self->text);
  if (!self->text.failed) {
    keep(self, buffer_bytes(&self->path), excess,
         (costep_bytes[]){{text, middle}, {text + middle, self->text.size - middle}});
  }
}

// Unless it holds anything else, or is further than 292 years from zero.
static bool read_timestamp(costep_bytes message, int64_t *time_ns) {
  enum { SECONDS = 1, NANOS = 2 };
  uint64_t values[NANOS + 1] = {0};
  wire_reader reader = wire_open(message);
  for (wire_field field; wire_next(&reader, &field);) {
    if (field.number > NANOS || field.type != WIRE_VARINT) {
      return false;
    }
    values[field.number] = field.value;
  }
  return wire_is_done(&reader) &&
         !__builtin_mul_overflow((int64_t)values[SECONDS], 1000000000, time_ns) &&
         !__builtin_add_overflow(*time_ns, (uint32_t)values[NANOS], time_ns);
}

static void compare_fields(message_comparer *self, const proto_type *type,
                           const costep_bytes messages[SIDES]);

static void compare_nested(message_comparer *self, const proto_type *type,
                           const costep_bytes messages[SIDES]) {
  int64_t times_ns[SIDES];
  if (strcmp(type->name, "osi3.Timestamp") != 0 ||
      !read_timestamp(messages[RESULT], &times_ns[RESULT]) ||
      !read_timestamp(messages[REFERENCE], &times_ns[REFERENCE])) {
    compare_fields(self, type, messages);
  } else if (is_news(self, time_excess(self, times_ns)) && spell_path(self)) {
    keep_times(self, buffer_bytes(&self->path), times_ns);
  }
}

static void compare_values(message_comparer *self, const proto_cursor *result,
                           const proto_cursor *reference) {
  const proto_field *field = result->field;
  const wire_field *a = &result->stored;
  const wire_field *b = &reference->stored;
  if (a->type == b->type && a->value == b->value && bytes_equal(a->bytes, b->bytes)) {
    return;
  }
  if (field && field->message) {
    compare_nested(self, field->message, (costep_bytes[]){a->bytes, b->bytes});
  } else if (field && field->family == COSTEP_FIELD_REAL) {
    double excess =
        real_excess(self, proto_to_real(field, a->value), proto_to_real(field, b->value));
    note_values(self, excess, result, reference);
  } else if (!field || field->family >= COSTEP_FIELD_STRING ||
             proto_to_integer(field->kind, a->value) != proto_to_integer(field->kind, b->value)) {
    note_values(self, 0, result, reference);
  }
}

#define END_KEY UINT64_MAX

typedef struct field_walk {
  proto_cursor at;
  uint64_t key;  // Rises through a message in normal form: known fields, unknown ones, the end.
  uint64_t seen;
} field_walk;

static inline void advance(message_comparer *self, field_walk *walk) {
  if (!proto_next(&walk->at)) {
    self->need_normal_form |= !proto_is_done(&walk->at);
    walk->key = END_KEY;
    return;
  }
  const proto_field *field = walk->at.field;
  const wire_field *stored = &walk->at.stored;
  uint64_t key = (uint64_t)!field << 32 | stored->number;
  if (field && !self->are_normal) {
    bool is_void = !field->has_presence && (stored->value | stored->bytes.size) == 0;
    self->need_normal_form |=
        key < walk->key || (walk->seen & field->once_bit) || is_void || proto_is_map(field);
    walk->seen |= field->once_bit;
  }
  walk->key = key;
}

static void compare_fields(message_comparer *self, const proto_type *type,
                           const costep_bytes messages[SIDES]) {
  field_walk result = {.at = proto_open(type, messages[RESULT])};
  field_walk reference = {.at = proto_open(type, messages[REFERENCE])};
  advance(self, &result);
  advance(self, &reference);
  field_step *step = &self->steps[self->depth++];
  *step = (field_step){0};
  self->need_normal_form |= self->depth == COUNT_OF(self->steps);
  while (!self->need_normal_form && (result.key != END_KEY || reference.key != END_KEY)) {
    bool has_result = result.key <= reference.key;
    bool has_reference = reference.key <= result.key;
    const proto_cursor *next = has_result ? &result.at : &reference.at;
    *step = (field_step){next->field, next->stored.number,
                         next->stored.number == step->number ? step->index + 1 : 0};
    if (has_result && has_reference) {
      compare_values(self, &result.at, &reference.at);
    } else if (next->field && next->field->message && !self->are_normal) {
      self->need_normal_form = true;  // Nothing else would notice damage in it.
    } else {
      note_values(self, 0, has_result ? next : NULL, has_reference ? next : NULL);
    }
    if (has_result) {
      advance(self, &result);
    }
    if (has_reference) {
      advance(self, &reference);
    }
  }
  self->depth--;
}

costep_status comparer_add_protobuf(message_comparer *self, const proto_type *type,
                                    const costep_bytes messages[SIDES], int *at_fault,
                                    costep_error *err) {
  channel_differences before = *self->found;
  bool did_frame_differ = self->does_frame_differ;
  self->are_normal = self->need_normal_form = false;
  compare_fields(self, type, messages);
  if (!self->need_normal_form) {
    return COSTEP_OK;
  }
  costep_bytes normal[SIDES];
  for (int side = 0; side < SIDES; side++) {
    *at_fault = side;
    TRY(proto_normalize(&self->normalizers[side], type, messages[side], &normal[side], err));
  }
  *self->found = before;
  self->does_frame_differ = did_frame_differ;
  self->are_normal = true;
  self->need_normal_form = false;
  compare_fields(self, type, normal);
  return self->need_normal_form ? proto_fail_too_deep(err) : COSTEP_OK;
}

// ---- Other encodings

static double token_excess(const message_comparer *self, const costep_bytes tokens[SIDES]) {
  double numbers[SIDES];
  for (int side = 0; side < SIDES; side++) {
    if (tokens[side].size == 0 ||
        !number_parse_double((const char *)tokens[side].data, tokens[side].size, &numbers[side])) {
      return 0;
    }
  }
  return real_excess(self, numbers[RESULT], numbers[REFERENCE]);
}

// A difference goes by the name of the last key before it.
static void compare_json(message_comparer *self, const costep_bytes messages[SIDES]) {
  size_t at[SIDES] = {0};
  costep_bytes key = bytes_of_string("data");
  costep_bytes before = {0};
  while (at[RESULT] < messages[RESULT].size || at[REFERENCE] < messages[REFERENCE].size) {
    costep_bytes tokens[] = {osi_json_token(messages[RESULT], &at[RESULT]),
                             osi_json_token(messages[REFERENCE], &at[REFERENCE])};
    if (before.size >= 2 && bytes_equal(tokens[REFERENCE], bytes_of_string(":"))) {
      key = (costep_bytes){before.data + 1, before.size - 2};
    }
    before = tokens[REFERENCE];
    double excess =
        bytes_equal(tokens[RESULT], before) ? WITHIN_TOLERANCE : token_excess(self, tokens);
    if (is_news(self, excess)) {
      buffer_clear(&self->path);
      buffer_add(&self->path, key.data, key.size);
      if (!is_ignored(self->options, buffer_string(&self->path))) {
        keep(self, key, excess, tokens);
      }
    }
  }
}

void comparer_add_other(message_comparer *self, bool is_json, const costep_bytes messages[SIDES]) {
  if (is_json) {
    compare_json(self, messages);
    return;
  }
  size_t at = 0;
  while (at < messages[RESULT].size && at < messages[REFERENCE].size &&
         messages[RESULT].data[at] == messages[REFERENCE].data[at]) {
    at++;
  }
  char path[NUMBER_ROOM];
  char bytes[SIDES][NUMBER_ROOM] = {"", ""};
  snprintf(path, sizeof path, "data[%zu]", at);
  for (int side = 0; side < SIDES; side++) {
    if (at < messages[side].size) {
      snprintf(bytes[side], sizeof bytes[side], "0x%02x", messages[side].data[at]);
    }
  }
  keep(self, bytes_of_string(path), 0,
       (costep_bytes[]){bytes_of_string(bytes[RESULT]), bytes_of_string(bytes[REFERENCE])});
}

costep_status comparer_status(const message_comparer *self, costep_error *err) {
  TRY(buffer_status(&self->path, err));
  TRY(buffer_status(&self->plain_path, err));
  return buffer_status(&self->text, err);
}

void comparer_free(message_comparer *self) {
  proto_normalizer_free(&self->normalizers[RESULT]);
  proto_normalizer_free(&self->normalizers[REFERENCE]);
  buffer_free(&self->path);
  buffer_free(&self->plain_path);
  buffer_free(&self->text);
}
