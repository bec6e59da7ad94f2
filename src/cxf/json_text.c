#include "cxf/json_text.h"

#include <math.h>
#include <stdlib.h>

#include "base/number.h"
#include "base/text.h"

enum { DEEPEST_JSON = 500, FEW_MEMBERS = 16, STEPS_OF_VALUE = 8 };

static char next_character(json_text *in) {
  while (*in->at == ' ' || *in->at == '\n' || *in->at == '\r' || *in->at == '\t') {
    in->at++;
  }
  return *in->at;
}

bool json_text_takes(json_text *in, const char *token) {
  bool is_next = next_character(in) == *token && strncmp(in->at, token, strlen(token)) == 0;
  in->at += is_next ? strlen(token) : 0;
  return is_next;
}

bool json_text_sees_tree(json_text *in) {
  return next_character(in) == '{' || *in->at == '[';
}

bool json_text_has_ended(json_text *in) {
  return !next_character(in) && in->at == in->end;
}

static cdl_place place_of(const json_text *in) {
  cdl_place place = {.file = in->path, .line = 1, .column = 1};
  for (const char *at = in->start; at < in->at; at++) {
    bool ends_line = *at == '\n' || (*at == '\r' && at[1] != '\n');
    place.line += ends_line;
    place.column = ends_line ? 1 : place.column + ((*at & 0xc0) != 0x80);
  }
  return place;
}

// These two yield false.
static bool refuse(const json_text *in, const char *why) {
  cdl_report_add(&in->library->report, CDL_BROKEN, "cxf.json", place_of(in), "broken JSON: %s",
                 why);
  return false;
}

static bool refuse_wanting(const json_text *in, const char *wanted) {
  costep_bytes rest = {(const uint8_t *)in->at, (size_t)(in->end - in->at)};
  const char *found =
      rest.size == 0 ? "the end of the file"
      : rest.data[0] < ' '
          ? cdl_printf(in->library, "the control character %d", rest.data[0])
          : cdl_printf(in->library, "'%.*s'", (int)utf8_character_length(rest), in->at);
  return refuse(in, cdl_printf(in->library, "expected %s, but found %s", wanted, found));
}

// The number that `\uXXXX` stands for, or 0 if the text is no such thing.
static uint32_t code_unit(const char *at) {
  char digits[5] = {0};
  if (at[0] == '\\' && at[1] == 'u') {
    memcpy(digits, at + 2, strnlen(at + 2, 4));
  }
  return strspn(digits, "0123456789abcdefABCDEF") == 4 ? (uint32_t)strtoul(digits, NULL, 16) : 0;
}

// escape = "\" ( '"' | "\" | "/" | "b" | "f" | "n" | "r" | "t" | "u" hex hex hex hex )
static bool take_escape(json_text *in, buffer *out) {
  static const char letters[] = "\"\\/bfnrt";
  static const char meanings[] = "\"\\/\b\f\n\r\t";
  const char *letter = in->at[1] ? strchr(letters, in->at[1]) : NULL;
  if (letter) {
    buffer_add_char(out, meanings[letter - letters]);
    in->at += 2;
    return true;
  }
  uint32_t code = code_unit(in->at);
  uint32_t low = (code & 0xfc00) == 0xd800 ? code_unit(in->at + 6) : 0;
  bool is_pair = (low & 0xfc00) == 0xdc00;
  if (code == 0 || ((code & 0xf800) == 0xd800 && !is_pair)) {
    return refuse(in, "this backslash starts no character that text can hold");
  }
  buffer_add_utf8(out, is_pair ? 0x10000 + ((code & 0x3ff) << 10 | (low & 0x3ff)) : code);
  in->at += is_pair ? 12 : 6;
  return true;
}

static size_t take_plain_characters(json_text *in) {
  const char *start = in->at;
  const char *at = start;
  while ((unsigned char)*at >= ' ' && *at != '"' && *at != '\\') {
    at++;
  }
  in->at = at;
  return (size_t)(at - start);
}

// string = '"' { character | escape } '"', of which the first quote is taken
static bool take_string(json_text *in, arena *memory, const char **text) {
  size_t length = take_plain_characters(in);
  if (*in->at == '"') {
    *text = cdl_keep_in(in->library, memory, in->at++ - length, length);
    return true;
  }
  buffer whole = {0};
  bool is_sound = true;
  buffer_add(&whole, in->at - length, length);
  while (is_sound && *in->at != '"') {
    is_sound = *in->at == '\\' ? take_escape(in, &whole) : refuse_wanting(in, "a closing quote");
    length = take_plain_characters(in);
    buffer_add(&whole, in->at - length, length);
  }
  is_sound = is_sound && cdl_expect_memory(in->library, !whole.failed);
  *text = is_sound ? cdl_keep_in(in->library, memory, whole.data, whole.size) : "";
  in->at += is_sound;
  buffer_free(&whole);
  return is_sound;
}

static bool take_digits(json_text *in) {
  size_t count = strspn(in->at, "0123456789");
  in->at += count;
  return count > 0 || refuse_wanting(in, "a digit");
}

static bool take_one_of(json_text *in, const char *characters) {
  bool is_next = *in->at && strchr(characters, *in->at);
  in->at += is_next;
  return is_next;
}

// number = [ "-" ] ( "0" | digits ) [ "." digits ] [ ( "e" | "E" ) [ "+" | "-" ] digits ]
static bool take_number(json_text *in, arena *memory, const char **text) {
  const char *start = in->at;
  take_one_of(in, "-");
  bool is_sound =
      (take_one_of(in, "0") || take_digits(in)) && (!take_one_of(in, ".") || take_digits(in));
  if (is_sound && take_one_of(in, "eE")) {
    take_one_of(in, "+-");
    is_sound = take_digits(in);
  }
  double number = 0;
  if (is_sound &&
      !(number_parse_double(start, (size_t)(in->at - start), &number) && isfinite(number))) {
    in->at = start;
    return refuse(in, "this number is too large");
  }
  printed_number shortest = number_text(number);
  *text = cdl_keep_in(in->library, memory, shortest.text, strlen(shortest.text));
  return is_sound;
}

const json_value *json_member(const json_value *object, const char *key, size_t length) {
  for (size_t i = 0; object->kind == JSON_IS_OBJECT && i < object->count && i < FEW_MEMBERS; i++) {
    const char *own = object->items[i].key;
    if (strncmp(own, key, length) == 0 && !own[length]) {
      return &object->items[i];
    }
  }
  size_t at = object->index ? name_index_get_sized(object->index, key, length) : NAME_NOT_FOUND;
  return at == NAME_NOT_FOUND ? NULL : &object->items[at];
}

// key = string ":"
static bool take_key(json_text *in, arena *memory, json_value *object, const char **key) {
  if (!json_text_takes(in, "\"")) {
    return refuse_wanting(in, "a key in quotes");
  }
  const char *start = in->at - 1;
  if (!take_string(in, memory, key)) {
    return false;
  }
  if (json_member(object, *key, strlen(*key))) {
    in->at = start;
    return refuse(in, "this key is a duplicate");
  }
  if (object->count >= FEW_MEMBERS) {
    object->index = object->index ? object->index : CDL_NEW_IN(in->library, memory, name_index, 1);
    if (!object->index || !cdl_index_in(in->library, memory, object->index, *key, object->count)) {
      return false;
    }
  }
  return json_text_takes(in, ":") || refuse_wanting(in, "':'");
}

static bool take_value(json_text *in, arena *memory, int depth, json_value *value);

// tree = "[" [ value { "," value } ] "]" | "{" [ key value { "," key value } ] "}"
static bool take_tree(json_text *in, arena *memory, int depth, json_value *tree) {
  if (depth == DEEPEST_JSON) {
    cdl_report_add(&in->library->report, CDL_BROKEN, "cdl.limit", place_of(in),
                   "JSON is nested more than %d levels deep", DEEPEST_JSON);
    return false;
  }
  bool is_object = *in->at++ == '{';
  const char *closer = is_object ? "}" : "]";
  tree->kind = is_object ? JSON_IS_OBJECT : JSON_IS_ARRAY;
  if (json_text_takes(in, closer)) {
    return true;
  }
  do {
    json_value item = {0};
    if ((is_object && !take_key(in, memory, tree, &item.key)) ||
        !take_value(in, memory, depth + 1, &item) ||
        !CDL_APPEND_IN(in->library, memory, tree->items, tree->count, item)) {
      return false;
    }
  } while (json_text_takes(in, ","));
  return json_text_takes(in, closer) || refuse_wanting(in, is_object ? "',' or '}'" : "',' or ']'");
}

// value = tree | string | number | "true" | "false" | "null"
static bool take_value(json_text *in, arena *memory, int depth, json_value *value) {
  cdl_spend(in->library, STEPS_OF_VALUE);
  if (json_text_sees_tree(in)) {
    return take_tree(in, memory, depth, value);
  }
  if (json_text_takes(in, "\"")) {
    value->kind = JSON_IS_STRING;
    return take_string(in, memory, &value->text);
  }
  if (*in->at == '-' || (*in->at >= '0' && *in->at <= '9')) {
    value->kind = JSON_IS_NUMBER;
    return take_number(in, memory, &value->text);
  }
  value->text = json_text_takes(in, "true")    ? "true"
                : json_text_takes(in, "false") ? "false"
                                               : NULL;
  value->kind = value->text ? JSON_IS_BOOLEAN : JSON_IS_NULL;
  return value->text || json_text_takes(in, "null") || refuse_wanting(in, "a value");
}

bool json_text_take(json_text *in, arena *memory, bool is_last, json_value *value) {
  const char *start = in->at;
  *value = (json_value){0};
  return take_value(in, memory, 0, value) &&
         (!is_last || json_text_has_ended(in) || refuse_wanting(in, "the end of the file")) &&
         cdl_spend(in->library, (size_t)(in->at - start) / 4);
}
