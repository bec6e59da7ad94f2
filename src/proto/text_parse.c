// Parses the text format, after protobuf's "Text Format Language Specification", straight into the
// wire format. Fields keep the order that they have in the text.

#include "base/ascii.h"
#include "base/number.h"
#include "base/text.h"
#include "proto/escape.h"
#include "proto/text.h"
#include "proto/value.h"

enum { END_OF_TEXT = -1, LONGEST_SHOWN_TOKEN = 60 };

// After a failure, `at` is the place to blame.
typedef struct parser {
  const uint8_t *at;
  const uint8_t *end;
  buffer *out;
  buffer joined;  // A token that was written in pieces.
  costep_error *err;
} parser;

// The message that is being written.
typedef struct target {
  const proto_type *type;
  int depth;
  size_t start;
  uint64_t seen;
  const proto_field *run_field;  // Whose packed run is open, if any.
  size_t run_start;
} target;

// Steps over spaces and comments, and returns the character after them.
static int skip_to_token(parser *in) {
  while (in->at < in->end) {
    if (*in->at == '#') {
      const uint8_t *line_end = memchr(in->at, '\n', (size_t)(in->end - in->at));
      in->at = line_end ? line_end : in->end;
    } else if (proto_characters[*in->at] == PROTO_SPACE) {
      in->at++;
    } else {
      return *in->at;
    }
  }
  return END_OF_TEXT;
}

// The same, but quick where at most one space comes first.
static inline int peek(parser *in) {
  if (in->end - in->at < 2) {
    return skip_to_token(in);
  }
  const uint8_t *at = in->at + (*in->at == ' ');
  in->at = at;
  return *at > '#' ? *at : skip_to_token(in);
}

static inline bool take(parser *in, int character) {
  bool is_there = peek(in) == character;
  in->at += is_there;
  return is_there;
}

// The name or number that starts here. A sign belongs to it after the "e" of a number.
static costep_bytes word_at(const parser *in) {
  const uint8_t *at = in->at;
  while (at < in->end && (proto_characters[*at] >= PROTO_DOT ||
                          (at > in->at && (*at == '-' || *at == '+') && (at[-1] | 0x20) == 'e' &&
                           proto_characters[*in->at] != PROTO_LETTER))) {
    at++;
  }
  return (costep_bytes){in->at, (size_t)(at - in->at)};
}

static costep_status fail_expecting(parser *in, const char *wanted) {
  int found = peek(in);
  if (found == END_OF_TEXT) {
    return costep_fail(in->err, COSTEP_MALFORMED, "expected %s, but the text ends", wanted);
  }
  size_t length = utf8_character_length((costep_bytes){in->at, (size_t)(in->end - in->at)});
  if (length > 1) {
    bool is_space = length == 2 && in->at[0] == 0xC2 && in->at[1] == 0xA0;
    return is_space ? costep_fail(in->err, COSTEP_MALFORMED,
                                  "expected %s, but found a no-break space", wanted)
                    : costep_fail(in->err, COSTEP_MALFORMED,
                                  "expected %s, but found '%.*s', which is not ASCII", wanted,
                                  (int)length, in->at);
  }
  if (found < ' ' || found > '~') {
    return costep_fail(in->err, COSTEP_MALFORMED, "expected %s, but found the byte 0x%02x", wanted,
                       found);
  }
  size_t size = word_at(in).size;
  size = size == 0 ? 1 : size < LONGEST_SHOWN_TOKEN ? size : LONGEST_SHOWN_TOKEN;
  return costep_fail(in->err, COSTEP_MALFORMED, "expected %s, but found '%.*s'", wanted, (int)size,
                     in->at);
}

static bool is_quote(int character) {
  return character == '"' || character == '\'';
}

// string = quoted+, where neighbours are joined
static costep_status parse_string(parser *in, uint32_t number) {
  if (!is_quote(peek(in))) {
    return fail_expecting(in, "a string in quotes");
  }
  size_t start = wire_begin(in->out, number);
  while (is_quote(peek(in))) {
    const uint8_t *close = in->at + 1;
    while (close < in->end && *close != *in->at && *close != '\n') {
      close += *close == '\\' && close + 1 < in->end ? 2 : 1;
    }
    if (close == in->end || *close == '\n') {
      return costep_fail(in->err, COSTEP_MALFORMED, "the string has no closing quote");
    }
    if (!proto_unescape(in->out, (costep_bytes){in->at + 1, (size_t)(close - in->at - 1)})) {
      return costep_fail(in->err, COSTEP_MALFORMED, "the string has an invalid escape");
    }
    in->at = close + 1;
  }
  wire_end(in->out, start);
  return COSTEP_OK;
}

// scalar = ["-"] word, where spaces may follow the sign
static costep_status parse_scalar(parser *in, const proto_field *field, uint64_t *stored) {
  peek(in);
  const uint8_t *first = in->at;
  bool is_negative = take(in, '-');
  peek(in);
  costep_bytes word = word_at(in);
  if (word.size == 0) {
    return fail_expecting(in, "a value");
  }
  costep_bytes token = {word.data - is_negative, word.size + is_negative};
  if (token.data != first) {
    buffer_clear(&in->joined);
    buffer_add_char(&in->joined, '-');
    buffer_add(&in->joined, word.data, word.size);
    TRY(buffer_status(&in->joined, in->err));
    token = buffer_bytes(&in->joined);
  }
  if (proto_parse_scalar(field, (const char *)token.data, token.size, stored)) {
    in->at += word.size;
    return COSTEP_OK;
  }
  in->at = first;
  if (field->enumeration && proto_characters[*first] == PROTO_LETTER) {
    proto_no_such_enum_value(field->enumeration, (const char *)word.data, word.size,
                             COSTEP_MALFORMED, in->err);
    return COSTEP_MALFORMED;
  }
  int shown = token.size < LONGEST_SHOWN_TOKEN ? (int)token.size : LONGEST_SHOWN_TOKEN;
  return costep_fail(in->err, COSTEP_MALFORMED, "%s is of type %s, and cannot be '%.*s'",
                     field->name, proto_kinds[field->kind].name, shown, token.data);
}

static costep_status parse_fields(parser *in, const proto_type *type, int depth, int closer);

// nested = "{" fields "}" | "<" fields ">"
static costep_status parse_nested(parser *in, const proto_type *type, uint32_t number,
                                  wire_type wire, int depth) {
  int closer = peek(in) == '<' ? '>' : '}';
  if (!take(in, '{') && !take(in, '<')) {
    return fail_expecting(in, "'{'");
  }
  if (depth >= WIRE_MOST_DEPTH) {
    return proto_fail_too_deep(in->err);
  }
  if (wire == WIRE_GROUP) {
    wire_add_tag(in->out, number, WIRE_GROUP);
    TRY(parse_fields(in, type, depth + 1, closer));
    wire_add_tag(in->out, number, WIRE_END_GROUP);
  } else {
    size_t start = wire_begin(in->out, number);
    TRY(parse_fields(in, type, depth + 1, closer));
    wire_end(in->out, start);
  }
  return COSTEP_OK;
}

// Ends the open packed run, unless the field can join it.
static void end_other_run(parser *in, target *into, const proto_field *field) {
  if (into->run_field && into->run_field != field) {
    wire_end(in->out, into->run_start);
    into->run_field = NULL;
  }
}

static costep_status parse_value(parser *in, target *into, const proto_field *field) {
  if (field->message) {
    return parse_nested(in, field->message, field->number, field->wire, into->depth);
  }
  if (field->wire == WIRE_LENGTH) {
    return parse_string(in, field->number);
  }
  uint64_t stored = 0;
  TRY(parse_scalar(in, field, &stored));
  if (!field->is_packed) {
    wire_add_tag(in->out, field->number, field->wire);
  } else if (!into->run_field) {
    into->run_field = field;
    into->run_start = wire_begin(in->out, field->number);
  }
  wire_add_value(in->out, field->wire, stored);
  return COSTEP_OK;
}

// values = [":"] (value | "[" [value {"," value}] "]"), where only a message may drop the colon
static costep_status parse_values(parser *in, target *into, const proto_field *field) {
  if (!take(in, ':') && !field->message) {
    return fail_expecting(in, "':'");
  }
  if (!field->is_repeated || !take(in, '[')) {
    return parse_value(in, into, field);
  }
  if (take(in, ']')) {
    return COSTEP_OK;
  }
  do {
    TRY(parse_value(in, into, field));
  } while (take(in, ','));
  return take(in, ']') ? COSTEP_OK : fail_expecting(in, "',' or ']'");
}

// numbered = number [":"] (nested | string | whole)
static costep_status parse_numbered(parser *in, const target *into, costep_bytes word) {
  static const proto_type no_fields = {.name = "an unknown message"};
  static const proto_field whole = {
      .name = "an unknown field", .kind = PROTO_UINT64, .family = COSTEP_FIELD_UNSIGNED};
  uint64_t number = 0;
  if (!number_parse_unsigned((const char *)word.data, word.size, &number) || number == 0 ||
      number > WIRE_MOST_NUMBER) {
    return fail_expecting(in, "a field name");
  }
  in->at += word.size;
  bool has_colon = take(in, ':');
  int next = peek(in);
  if (next == '{' || next == '<') {
    return parse_nested(in, &no_fields, (uint32_t)number, next == '<' ? WIRE_GROUP : WIRE_LENGTH,
                        into->depth);
  }
  if (!has_colon) {
    return fail_expecting(in, "':'");
  }
  if (is_quote(next)) {
    return parse_string(in, (uint32_t)number);
  }
  word = word_at(in);
  size_t hex_digits = bytes_start_with(word, "0x", 2) ? word.size - 2 : 0;
  wire_type wire = hex_digits == 16 ? WIRE_FIXED64 : hex_digits == 8 ? WIRE_FIXED32 : WIRE_VARINT;
  uint64_t stored = 0;
  TRY(parse_scalar(in, &whole, &stored));
  wire_add_scalar(in->out, (uint32_t)number, wire, stored);
  return COSTEP_OK;
}

// bracketed = "[" word "]", the name of an extension. It goes to `joined`, without any spaces.
static costep_status parse_bracketed(parser *in) {
  buffer_clear(&in->joined);
  do {
    int next = peek(in);
    bool is_sign = next == (in->joined.size == 0 ? '[' : ']');
    if (!is_sign && (next == END_OF_TEXT || proto_characters[next] < PROTO_DOT)) {
      return fail_expecting(in, "a name and ']'");
    }
    buffer_add_char(&in->joined, (char)next);
    TRY(buffer_status(&in->joined, in->err));
  } while (*in->at++ != ']');
  return COSTEP_OK;
}

static const proto_field *find_field(const proto_type *type, costep_bytes name) {
  const proto_field *field = proto_field_named(type, (const char *)name.data, name.size);
  for (size_t i = 0; !field && i < type->field_count; i++) {
    const proto_field *group = &type->fields[i];
    if (group->kind == PROTO_GROUP && group->name_length == name.size &&
        ascii_alike_up_to(group->name, (const char *)name.data, name.size)) {
      return group;
    }
  }
  return field;
}

static costep_status check_once(const parser *in, target *into, const proto_field *field) {
  bool may_repeat = into->seen & field->once_bit;
  into->seen |= field->once_bit;
  if (!may_repeat || in->out->failed) {
    return COSTEP_OK;
  }
  costep_bytes written = {in->out->data + into->start, in->out->size - into->start};
  for (proto_cursor cursor = proto_open(into->type, written); proto_next(&cursor);) {
    if (cursor.field == field) {
      return costep_fail(in->err, COSTEP_MALFORMED, "%s is given twice, but is not repeated",
                         field->name);
    }
    if (cursor.field && field->oneof && cursor.field->oneof == field->oneof) {
      return costep_fail(in->err, COSTEP_MALFORMED, "only one of %s and %s may be given",
                         cursor.field->name, field->name);
    }
  }
  return COSTEP_OK;
}

// field = (name | bracketed) values | numbered
static costep_status parse_field(parser *in, target *into) {
  const uint8_t *first = in->at;
  costep_bytes name = word_at(in);
  if (*first == '[') {
    TRY(parse_bracketed(in));
    name = buffer_bytes(&in->joined);
  } else if (proto_characters[*first] != PROTO_LETTER) {
    end_other_run(in, into, NULL);
    return parse_numbered(in, into, name);
  }
  const uint8_t *after = *first == '[' ? in->at : first + name.size;
  in->at = first;
  const proto_field *field = find_field(into->type, name);
  if (!field) {
    proto_no_such_field(into->type, (const char *)name.data, name.size, COSTEP_MALFORMED, in->err);
    return COSTEP_MALFORMED;
  }
  end_other_run(in, into, field);
  TRY(check_once(in, into, field));
  in->at = after;
  return parse_values(in, into, field);
}

// fields = {field [";" | ","]}
static costep_status parse_fields(parser *in, const proto_type *type, int depth, int closer) {
  target into = {.type = type, .depth = depth, .start = in->out->size};
  for (int next = peek(in); next != closer; next = peek(in)) {
    if (next == END_OF_TEXT) {
      return fail_expecting(in, closer == '}' ? "'}'" : "'>'");
    }
    TRY(parse_field(in, &into));
    next = peek(in);
    in->at += next == ';' || next == ',';
  }
  in->at += closer != END_OF_TEXT;
  end_other_run(in, &into, NULL);
  return COSTEP_OK;
}

static void add_position(costep_bytes text, const uint8_t *place, size_t line, costep_status status,
                         costep_error *err) {
  size_t column = 1;
  for (const uint8_t *at = text.data; at < place; at++) {
    line += *at == '\n';
    column = *at == '\n' ? 1 : column + ((*at & 0xC0) != 0x80);
  }
  error_add_place(err, status, "line %zu, column %zu", line, column);
}

costep_status proto_parse_text(buffer *out, const proto_type *type, costep_bytes text,
                               size_t first_line, costep_error *err) {
  size_t start = out->size;
  parser in = {.at = text.data, .end = wire_open(text).end, .out = out, .err = err};
  costep_status status = parse_fields(&in, type, 0, END_OF_TEXT);
  buffer_free(&in.joined);
  if (status != COSTEP_OK) {
    out->size = start;
    add_position(text, in.at, first_line, status, err);
    return status;
  }
  return buffer_status(out, err);
}
