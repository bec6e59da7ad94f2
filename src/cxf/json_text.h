// JSON text (RFC 8259), taken a token or a value at a time. A tree needs several times the room of
// its text, so a large document is best never parsed whole.
//
// jansson cannot serve here: when an allocation fails in a string, it drops characters and goes on.
#ifndef COSTEP_CXF_JSON_TEXT_H
#define COSTEP_CXF_JSON_TEXT_H

#include "cdl/library.h"

typedef struct json_text {
  cdl_library *library;
  const char *path;
  const char *start, *end;  // Valid UTF-8, with a zero byte at `end`.
  const char *at;
} json_text;

typedef enum json_kind {
  JSON_IS_NULL,
  JSON_IS_BOOLEAN,
  JSON_IS_NUMBER,
  JSON_IS_STRING,
  JSON_IS_ARRAY,
  JSON_IS_OBJECT,
} json_kind;

typedef struct json_value {
  json_kind kind;
  uint32_t count;
  struct json_value *items;  // Of an array, or the members of an object.
  const char *key;           // Of a member.
  const char *text;          // Of a Boolean, a number or a string.
  name_index *index;         // Of the members after the first few.
} json_value;

// Each of these steps over white space first.
bool json_text_takes(json_text *in, const char *token);
bool json_text_sees_tree(json_text *in);
bool json_text_has_ended(json_text *in);

// Reads the next value, after which with `is_last` nothing may come. Yields false after a report.
// The caller gives the arena to cdl_release.
bool json_text_take(json_text *in, arena *memory, bool is_last, json_value *value);

// NULL unless it is an object that has the key.
const json_value *json_member(const json_value *object, const char *key, size_t length);

static inline const json_value *json_member_named(const json_value *object, const char *key) {
  return json_member(object, key, strlen(key));
}

// NULL unless there is a value, and it is a string.
static inline const char *json_string_of(const json_value *value) {
  return value && value->kind == JSON_IS_STRING ? value->text : NULL;
}

#endif
