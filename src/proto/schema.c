// Looking things up in a schema.
#include "proto/schema.h"

#include <stdlib.h>

enum { LONGEST_SHOWN_NAME = 200 };

const proto_kind_facts proto_kinds[PROTO_SINT64 + 1] = {
    [PROTO_DOUBLE] = {"double", WIRE_FIXED64, COSTEP_FIELD_REAL, false},
    [PROTO_FLOAT] = {"float", WIRE_FIXED32, COSTEP_FIELD_REAL, true},
    [PROTO_INT64] = {"int64", WIRE_VARINT, COSTEP_FIELD_SIGNED, false},
    [PROTO_UINT64] = {"uint64", WIRE_VARINT, COSTEP_FIELD_UNSIGNED, false},
    [PROTO_INT32] = {"int32", WIRE_VARINT, COSTEP_FIELD_SIGNED, true},
    [PROTO_FIXED64] = {"fixed64", WIRE_FIXED64, COSTEP_FIELD_UNSIGNED, false},
    [PROTO_FIXED32] = {"fixed32", WIRE_FIXED32, COSTEP_FIELD_UNSIGNED, true},
    [PROTO_BOOL] = {"bool", WIRE_VARINT, COSTEP_FIELD_BOOL, false},
    [PROTO_STRING] = {"string", WIRE_LENGTH, COSTEP_FIELD_STRING, false},
    [PROTO_GROUP] = {"group", WIRE_GROUP, COSTEP_FIELD_MESSAGE, false},
    [PROTO_MESSAGE] = {"message", WIRE_LENGTH, COSTEP_FIELD_MESSAGE, false},
    [PROTO_BYTES] = {"bytes", WIRE_LENGTH, COSTEP_FIELD_BYTES, false},
    [PROTO_UINT32] = {"uint32", WIRE_VARINT, COSTEP_FIELD_UNSIGNED, true},
    [PROTO_ENUM] = {"enum", WIRE_VARINT, COSTEP_FIELD_ENUM, true},
    [PROTO_SFIXED32] = {"sfixed32", WIRE_FIXED32, COSTEP_FIELD_SIGNED, true},
    [PROTO_SFIXED64] = {"sfixed64", WIRE_FIXED64, COSTEP_FIELD_SIGNED, false},
    [PROTO_SINT32] = {"sint32", WIRE_VARINT, COSTEP_FIELD_SIGNED, true},
    [PROTO_SINT64] = {"sint64", WIRE_VARINT, COSTEP_FIELD_SIGNED, false},
};

void costep_schema_free(costep_schema *schema) {
  if (schema) {
    arena_free(&schema->memory);
    free(schema);
  }
}

const proto_type *proto_find_type(const costep_schema *schema, const char *name) {
  size_t index = name_index_get(&schema->type_names, name);
  return index == NAME_NOT_FOUND ? NULL : schema->types[index];
}

costep_status costep_schema_type(const costep_schema *schema, const char *name,
                                 const costep_message_type **type, costep_error *err) {
  *type = proto_find_type(schema, name + (name[0] == '.'));
  if (*type) {
    return COSTEP_OK;
  }
  const proto_type *found = NULL;
  for (size_t i = 0; i < schema->type_count; i++) {
    const proto_type *candidate = schema->types[i];
    if (strcmp(candidate->in_file, name) == 0) {
      if (found) {
        return costep_fail(err, COSTEP_USAGE, "'%s' may mean %s or %s", name, found->name,
                           candidate->name);
      }
      found = candidate;
    }
  }
  if (found) {
    *type = found;
    return COSTEP_OK;
  }
  suggestion guess = {.typed = name};
  for (size_t i = 0; err && i < schema->type_count; i++) {
    suggestion_consider(&guess, schema->types[i]->name);
    suggestion_consider(&guess, schema->types[i]->in_file);
  }
  error_set(err, COSTEP_USAGE, "the schema has no message type '%s'", name);
  suggestion_append(&guess, err);
  return COSTEP_USAGE;
}

const proto_field *proto_search_field(const proto_type *type, uint32_t number) {
  size_t low = 0;
  for (size_t high = type->field_count; low < high;) {
    size_t middle = low + (high - low) / 2;
    if (type->fields[middle].number < number) {
      low = middle + 1;
    } else {
      high = middle;
    }
  }
  return low < type->field_count && type->fields[low].number == number ? &type->fields[low] : NULL;
}

const proto_field *proto_field_named(const proto_type *type, const char *name, size_t length) {
  for (size_t i = 0; i < type->field_count; i++) {
    const proto_field *field = &type->fields[i];
    if (field->name_length == length && memcmp(field->name, name, length) == 0) {
      return field;
    }
  }
  return NULL;
}

const proto_enum_value *proto_enum_numbered(const proto_enum *enumeration, int32_t number) {
  if ((size_t)number < enumeration->counted) {
    return &enumeration->values[number];
  }
  const proto_enum_value *values = enumeration->values;
  size_t low = enumeration->counted;
  for (size_t high = enumeration->value_count; low < high;) {
    size_t middle = low + (high - low) / 2;
    if (values[middle].number < number) {
      low = middle + 1;
    } else {
      high = middle;
    }
  }
  return low < enumeration->value_count && values[low].number == number ? &values[low] : NULL;
}

const proto_enum_value *proto_enum_named(const proto_enum *enumeration, const char *name,
                                         size_t length) {
  for (size_t i = 0; i < enumeration->value_count; i++) {
    const proto_enum_value *value = &enumeration->values[i];
    if (value->name_length == length && memcmp(value->name, name, length) == 0) {
      return value;
    }
  }
  return NULL;
}

typedef struct shown_name {
  char text[LONGEST_SHOWN_NAME + 1];
} shown_name;

static shown_name show(const char *name, size_t length) {
  shown_name shown = {{0}};
  memcpy(shown.text, name, length < LONGEST_SHOWN_NAME ? length : LONGEST_SHOWN_NAME);
  return shown;
}

void proto_no_such_field(const proto_type *type, const char *name, size_t length,
                         costep_status status, costep_error *err) {
  shown_name typed = show(name, length);
  suggestion guess = {.typed = typed.text};
  for (size_t i = 0; err && i < type->field_count; i++) {
    suggestion_consider(&guess, type->fields[i].name);
  }
  error_set(err, status, "%s has no field '%s'", type->name, typed.text);
  suggestion_append(&guess, err);
  for (size_t i = 0; !guess.best && i < type->field_count; i++) {
    error_append(err, "%s%s", i == 0 ? "; it has " : ", ", type->fields[i].name);
  }
}

void proto_no_such_enum_value(const proto_enum *enumeration, const char *name, size_t length,
                              costep_status status, costep_error *err) {
  shown_name typed = show(name, length);
  suggestion guess = {.typed = typed.text};
  for (size_t i = 0; err && i < enumeration->value_count; i++) {
    suggestion_consider(&guess, enumeration->values[i].name);
  }
  error_set(err, status, "%s has no value '%s'", enumeration->name, typed.text);
  suggestion_append(&guess, err);
}

static void add_file(buffer *out, const costep_schema *schema, size_t index, bool *is_added,
                     int depth) {
  enum { SET_FILE = 1, FILE_DEPENDENCY = 3 };
  if (index == NAME_NOT_FOUND || is_added[index] || depth > WIRE_MOST_DEPTH) {
    return;
  }
  is_added[index] = true;
  wire_reader reader = wire_open(schema->files[index].descriptor);
  for (wire_field field; wire_next(&reader, &field);) {
    if (field.number == FILE_DEPENDENCY && field.type == WIRE_LENGTH) {
      size_t import = name_index_get_sized(&schema->file_names, (const char *)field.bytes.data,
                                           field.bytes.size);
      add_file(out, schema, import, is_added, depth + 1);
    }
  }
  wire_add_bytes(out, SET_FILE, schema->files[index].descriptor);
}

costep_status proto_add_descriptor_set(buffer *out, const proto_type *type, costep_error *err) {
  bool *is_added = calloc(type->schema->file_count, sizeof *is_added);
  if (!is_added) {
    return costep_fail_memory(err);
  }
  add_file(out, type->schema, type->file, is_added, 0);
  free(is_added);
  return buffer_status(out, err);
}
