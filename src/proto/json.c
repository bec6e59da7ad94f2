// Prints a message in normal form, after protobuf's "ProtoJSON Format".
#include "proto/json.h"

#include <inttypes.h>
#include <math.h>
#include <time.h>

#include "base/expansion.h"
#include "base/text.h"
#include "proto/scalar.h"

typedef struct printer {
  buffer *out;
  size_t most_size;  // Of `out` and `held` together.
  size_t held;       // The copies of what is in each open Any.
  bool is_too_long;
  uint64_t left_out;
  int depth;
} printer;

static void add_message(printer *state, const proto_type *type, costep_bytes message);

static bool has_room(printer *state, size_t more) {
  state->is_too_long |= state->out->size + state->held + more > state->most_size;
  return !state->is_too_long;
}

static void add_string(printer *state, costep_bytes text) {
  enum { LONGEST_ESCAPE = 6, NEVER_TOO_LONG = 1 << 16 };
  size_t size = text.size;
  for (size_t i = 0; text.size > NEVER_TOO_LONG && i < text.size; i++) {
    size += text.data[i] < ' ' || text.data[i] >= 0x80 ? LONGEST_ESCAPE - 1 : 0;
  }
  if (has_room(state, size)) {
    buffer_add_json_string(state->out, text);
  }
}

// Returns the end. `to` may be `from`.
static uint8_t *to_camel_case(uint8_t *to, const uint8_t *from, size_t length) {
  bool follows_underscore = false;
  for (size_t i = 0; i < length; i++) {
    uint8_t character = from[i];
    bool is_raised = follows_underscore && character >= 'a' && character <= 'z';
    follows_underscore = character == '_';
    *to = is_raised ? (uint8_t)(character - 'a' + 'A') : character;
    to += !follows_underscore;
  }
  return to;
}

// A field's own name needs no escapes. One from `json_name` may be any text.
static void add_name(buffer *out, const proto_field *field) {
  if (field->json_name || field->name[0] == '[') {
    buffer_add_json_string(out, bytes_of_string(field->json_name ? field->json_name : field->name));
    buffer_add_char(out, ':');
    return;
  }
  uint8_t *to = buffer_room(out, field->name_length + sizeof "\"\":");
  if (to) {
    *to = '"';
    to = to_camel_case(to + 1, (const uint8_t *)field->name, field->name_length);
    out->size = (size_t)((uint8_t *)mempcpy(to, "\":", 2) - out->data);
  }
}

static void add_scalar(buffer *out, const proto_field *field, uint64_t stored, bool is_quoted) {
  buffer_add(out, "\"", is_quoted);
  proto_add_scalar(out, field, stored);
  buffer_add(out, "\"", is_quoted);
}

static void add_value(printer *state, const proto_field *field, const wire_field *stored) {
  buffer *out = state->out;
  double real = proto_to_real(field, stored->value);
  if (field->message) {
    add_message(state, field->message, stored->bytes);
  } else if (field->kind == PROTO_STRING) {
    add_string(state, stored->bytes);
  } else if (field->kind == PROTO_BYTES) {
    buffer_add_char(out, '"');
    buffer_add_base64(out, stored->bytes);
    buffer_add_char(out, '"');
  } else if (!isfinite(real)) {
    buffer_add_string(out, isnan(real) ? "\"NaN\"" : real < 0 ? "\"-Infinity\"" : "\"Infinity\"");
  } else if (!field->enumeration) {
    bool is_integer =
        field->family == COSTEP_FIELD_SIGNED || field->family == COSTEP_FIELD_UNSIGNED;
    add_scalar(out, field, stored->value, is_integer && !proto_kinds[field->kind].is_narrow);
  } else if (strcmp(field->enumeration->name, "google.protobuf.NullValue") == 0) {
    buffer_add_string(out, "null");
  } else {
    add_scalar(out, field, stored->value,
               proto_enum_numbered(field->enumeration, (int32_t)stored->value));
  }
}

static void add_map_entry(printer *state, const proto_type *type, costep_bytes entry) {
  const proto_field *key = &type->fields[0];
  const proto_field *value = &type->fields[1];
  wire_field stored;
  wire_find(entry, key->number, key->wire, &stored);
  if (key->wire == WIRE_LENGTH) {
    add_string(state, stored.bytes);
  } else {
    add_scalar(state->out, key, stored.value, true);
  }
  buffer_add_char(state->out, ':');
  wire_find(entry, value->number, value->wire, &stored);
  add_value(state, value, &stored);
}

// Adds all the values of a field, which may be none, and moves the cursor past them. `has_value`
// says whether the cursor is on a value, before and after.
static void add_field(printer *state, const proto_field *field, proto_cursor *cursor,
                      bool *has_value) {
  bool is_map = proto_is_map(field);
  buffer_add(state->out, is_map ? "{" : "[", field->is_repeated);
  for (bool is_first = true; *has_value && cursor->field == field; is_first = false) {
    buffer_add(state->out, ",", !is_first);
    if (is_map) {
      add_map_entry(state, field->message, cursor->stored.bytes);
    } else {
      add_value(state, field, &cursor->stored);
    }
    *has_value = has_room(state, 0) && proto_next(cursor);
  }
  buffer_add(state->out, is_map ? "}" : "]", field->is_repeated);
}

static void add_members(printer *state, const proto_type *type, costep_bytes message,
                        bool is_first) {
  proto_cursor cursor = proto_open(type, message);
  bool has_value = proto_next(&cursor);
  for (; has_value && cursor.field; is_first = false) {
    buffer_add(state->out, ",", !is_first);
    add_name(state->out, cursor.field);
    add_field(state, cursor.field, &cursor, &has_value);
  }
  for (; has_value; has_value = proto_next(&cursor)) {
    state->left_out++;
  }
}

// ---- Well-known types. Each returns false, having added nothing, if the message is out of the
// range that its special form covers. It is then printed like any other.

// A wrapper, Struct or ListValue is its only field.
static bool add_only_field(printer *state, const proto_type *type, costep_bytes message) {
  if (type->field_count != 1 || (type->fields[0].message && !type->fields[0].is_repeated)) {
    return false;
  }
  proto_cursor cursor = proto_open(type, message);
  bool has_value = proto_next(&cursor) && cursor.field;
  if (has_value || type->fields[0].is_repeated) {
    add_field(state, &type->fields[0], &cursor, &has_value);
  } else {
    add_value(state, &type->fields[0], &(wire_field){0});
  }
  return true;
}

static bool add_chosen_field(printer *state, const proto_type *type, costep_bytes message) {
  proto_cursor cursor = proto_open(type, message);
  if (proto_next(&cursor) && cursor.field) {
    add_value(state, cursor.field, &cursor.stored);
  } else {
    buffer_add_string(state->out, "null");
  }
  return true;
}

enum { SECONDS = 1, NANOS = 2, BILLION = 1000000000 };

static int64_t integer_in(costep_bytes message, uint32_t number) {
  wire_field found;
  wire_find(message, number, WIRE_VARINT, &found);
  return (int64_t)found.value;
}

// With 0, 3, 6 or 9 digits.
static void add_fraction(buffer *out, int64_t nanos, const char *ending) {
  int digits = 9;
  for (; digits > 0 && nanos % 1000 == 0; digits -= 3) {
    nanos /= 1000;
  }
  buffer_printf(out, "%s%.*" PRId64 "%s\"", digits ? "." : "", digits, nanos, ending);
}

static bool add_timestamp(printer *state, const proto_type *type, costep_bytes message) {
  (void)type;
  time_t seconds = integer_in(message, SECONDS);
  int64_t nanos = integer_in(message, NANOS);
  struct tm utc;
  if (nanos < 0 || nanos >= BILLION || !gmtime_r(&seconds, &utc) || utc.tm_year < 1 - 1900 ||
      utc.tm_year > 9999 - 1900) {
    return false;
  }
  buffer_printf(state->out, "\"%04d-%02d-%02dT%02d:%02d:%02d", utc.tm_year + 1900, utc.tm_mon + 1,
                utc.tm_mday, utc.tm_hour, utc.tm_min, utc.tm_sec);
  add_fraction(state->out, nanos, "Z");
  return true;
}

static bool add_duration(printer *state, const proto_type *type, costep_bytes message) {
  (void)type;
  static const int64_t longest_s = 315576000000;  // 10,000 years.
  int64_t seconds = integer_in(message, SECONDS);
  int64_t nanos = integer_in(message, NANOS);
  bool is_negative = seconds < 0 || nanos < 0;
  if (seconds < -longest_s || seconds > longest_s || nanos <= -BILLION || nanos >= BILLION ||
      (is_negative && (seconds > 0 || nanos > 0))) {
    return false;
  }
  buffer_printf(state->out, "\"%s%" PRId64, is_negative ? "-" : "",
                is_negative ? -seconds : seconds);
  add_fraction(state->out, is_negative ? -nanos : nanos, "s");
  return true;
}

static bool add_field_mask(printer *state, const proto_type *type, costep_bytes message) {
  buffer paths = {0};
  for (proto_cursor cursor = proto_open(type, message); proto_next(&cursor) && cursor.field;) {
    buffer_add(&paths, ",", paths.size > 0);
    buffer_add(&paths, cursor.stored.bytes.data, cursor.stored.bytes.size);
  }
  if (paths.size > 0) {
    paths.size = (size_t)(to_camel_case(paths.data, paths.data, paths.size) - paths.data);
  }
  add_string(state, buffer_bytes(&paths));
  state->out->failed |= paths.failed;
  buffer_free(&paths);
  return true;
}

typedef bool special_form(printer *state, const proto_type *type, costep_bytes message);
static special_form *special_form_of(const proto_type *type);

static const proto_type *type_at_url(const costep_schema *schema, costep_bytes url) {
  const char *slash = url.size ? memrchr(url.data, '/', url.size) : NULL;
  size_t length = slash ? (size_t)((const char *)url.data + url.size - slash - 1) : 0;
  size_t index =
      slash ? name_index_get_sized(&schema->type_names, slash + 1, length) : NAME_NOT_FOUND;
  return index == NAME_NOT_FOUND ? NULL : schema->types[index];
}

static bool add_any(printer *state, const proto_type *type, costep_bytes message) {
  enum { TYPE_URL = 1, VALUE = 2 };
  wire_field url;
  wire_field value;
  wire_find(message, TYPE_URL, WIRE_LENGTH, &url);
  wire_find(message, VALUE, WIRE_LENGTH, &value);
  const proto_type *inner = type_at_url(type->schema, url.bytes);
  if (!inner || state->depth > WIRE_MOST_DEPTH || !has_room(state, value.bytes.size)) {
    return false;
  }
  proto_normalizer memory = {0};
  costep_status status = proto_normalize(&memory, inner, value.bytes, &value.bytes, NULL);
  if (status == COSTEP_OK) {
    state->held += value.bytes.size;
    buffer_add_string(state->out, "{\"@type\":");
    add_string(state, url.bytes);
    if (special_form_of(inner)) {
      buffer_add_string(state->out, ",\"value\":");
      add_message(state, inner, value.bytes);
    } else {
      add_members(state, inner, value.bytes, false);
    }
    buffer_add_char(state->out, '}');
    state->held -= value.bytes.size;
  }
  state->out->failed |= status == COSTEP_NO_MEMORY;
  proto_normalizer_free(&memory);
  return status == COSTEP_OK;
}

static special_form *special_form_of(const proto_type *type) {
  static const struct {
    const char *name;
    special_form *add;
  } forms[] = {
      {"Any", add_any},
      {"Timestamp", add_timestamp},
      {"Duration", add_duration},
      {"FieldMask", add_field_mask},
      {"Value", add_chosen_field},
      {"Struct", add_only_field},
      {"ListValue", add_only_field},
      {"DoubleValue", add_only_field},
      {"FloatValue", add_only_field},
      {"Int64Value", add_only_field},
      {"UInt64Value", add_only_field},
      {"Int32Value", add_only_field},
      {"UInt32Value", add_only_field},
      {"BoolValue", add_only_field},
      {"StringValue", add_only_field},
      {"BytesValue", add_only_field},
  };
  bool is_well_known = string_starts_with(type->name, "google.protobuf.");
  for (size_t i = 0; is_well_known && i < COUNT_OF(forms); i++) {
    if (strcmp(type->in_file, forms[i].name) == 0) {
      return forms[i].add;
    }
  }
  return NULL;
}

static void add_message(printer *state, const proto_type *type, costep_bytes message) {
  special_form *add_special = special_form_of(type);
  state->depth++;
  if (!add_special || !add_special(state, type, message)) {
    buffer_add_char(state->out, '{');
    add_members(state, type, message, true);
    buffer_add_char(state->out, '}');
  }
  state->depth--;
}

costep_status proto_add_json(buffer *out, proto_normalizer *memory, const proto_type *type,
                             costep_bytes message, size_t limit, uint64_t *left_out,
                             costep_error *err) {
  TRY(proto_normalize(memory, type, message, &message, err));
  size_t start = out->size;
  printer state = {.out = out, .most_size = start + limit};
  add_message(&state, type, message);
  *left_out += state.left_out;
  out->size = out->failed || state.is_too_long ? start : out->size;
  return state.is_too_long ? fail_expanding(err, "the message's JSON", limit)
                           : buffer_status(out, err);
}
