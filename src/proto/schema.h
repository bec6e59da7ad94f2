// Message types, loaded from a FileDescriptorSet. All of it is constant once loaded.
#ifndef COSTEP_PROTO_SCHEMA_H
#define COSTEP_PROTO_SCHEMA_H

#include <costep/message.h>

#include "base/names.h"
#include "proto/wire.h"

// The numbers are those of FieldDescriptorProto.Type.
typedef enum proto_kind {
  PROTO_DOUBLE = 1,
  PROTO_FLOAT,
  PROTO_INT64,
  PROTO_UINT64,
  PROTO_INT32,
  PROTO_FIXED64,
  PROTO_FIXED32,
  PROTO_BOOL,
  PROTO_STRING,
  PROTO_GROUP,
  PROTO_MESSAGE,
  PROTO_BYTES,
  PROTO_UINT32,
  PROTO_ENUM,
  PROTO_SFIXED32,
  PROTO_SFIXED64,
  PROTO_SINT32,
  PROTO_SINT64,
} proto_kind;

// A name may be read in pieces of this size: that many bytes after its end are readable.
enum { PROTO_NAME_PIECE = 32, PROTO_LONGEST_NAME = 1024 };

typedef struct proto_enum_value {
  const char *name;
  uint32_t name_length;
  int32_t number;
  uint32_t position;  // As declared. The first name of a number is the one that is printed.
} proto_enum_value;

typedef struct proto_enum {
  const char *name;
  // The first `counted` are numbered 0, 1, 2 and so on. The rest are by number, then by position.
  proto_enum_value *values;
  size_t value_count;
  size_t counted;
  int32_t default_number;  // That of the value which was declared first.
} proto_enum;

typedef struct costep_message_type proto_type;

typedef struct proto_field {
  const char *name;  // An extension's is its full name in square brackets.
  uint32_t name_length;
  uint32_t number;
  proto_kind kind;
  wire_type wire;  // Of one value.
  costep_field_kind family;
  uint32_t oneof;  // Equal for the members of one oneof, and 0 for other fields.
  bool is_repeated;
  bool is_packed;     // How to write it. Both forms are read.
  bool has_presence;  // Otherwise zero and absent are the same.
  // To notice quickly that a single field or a oneof may be set twice. Fields can share a bit.
  uint64_t once_bit;
  const proto_type *message;
  const proto_enum *enumeration;
  const char *json_name;       // NULL unless the descriptor gives one.
  uint64_t default_value;      // As on the wire.
  costep_bytes default_bytes;  // Of a string or bytes.
} proto_field;

typedef struct proto_file {
  const char *name;
  costep_bytes descriptor;  // Its FileDescriptorProto.
} proto_file;

struct costep_message_type {
  const char *name;     // In full: "osi3.MovingObject.VehicleAttributes".
  const char *in_file;  // The end of `name`, without the package.
  proto_field *fields;  // In order of number.
  size_t field_count;
  const proto_field **by_number;  // For the numbers below `table_size`; NULL where there is none.
  uint32_t table_size;
  bool is_map_entry;  // Then its fields are the key and the value.
  size_t index;       // In the schema's `types`, for tables that run beside it.
  size_t file;        // In the schema's `files`.
  const costep_schema *schema;
};

struct costep_schema {
  proto_type **types;
  size_t type_count;
  proto_file *files;
  size_t file_count;
  name_index type_names;
  name_index file_names;
  arena memory;
};

// Like costep_schema_new, but borrows the bytes.
costep_status proto_schema_load(costep_bytes descriptor_set, costep_schema **schema,
                                costep_error *err);

// By full name. NULL if there is none.
const proto_type *proto_find_type(const costep_schema *schema, const char *name);

// Appends the FileDescriptorSet of a type's file and all that it imports, each after its own
// imports, as `protoc --include_imports` does.
costep_status proto_add_descriptor_set(buffer *out, const proto_type *type, costep_error *err);

const proto_field *proto_search_field(const proto_type *type, uint32_t number);

// Each of these returns NULL if there is none.
static inline const proto_field *proto_field_numbered(const proto_type *type, uint32_t number) {
  return number < type->table_size ? type->by_number[number] : proto_search_field(type, number);
}

const proto_field *proto_field_named(const proto_type *type, const char *name, size_t length);
const proto_enum_value *proto_enum_numbered(const proto_enum *enumeration, int32_t number);
const proto_enum_value *proto_enum_named(const proto_enum *enumeration, const char *name,
                                         size_t length);

// Each fills `err` for a name that was not found, with a suggestion. That takes a while.
void proto_no_such_field(const proto_type *type, const char *name, size_t length,
                         costep_status status, costep_error *err);
void proto_no_such_enum_value(const proto_enum *enumeration, const char *name, size_t length,
                              costep_status status, costep_error *err);

typedef struct proto_kind_facts {
  const char *name;  // "double", "sint32", ...
  wire_type wire;
  costep_field_kind family;
  bool is_narrow;  // 32 bits wide.
} proto_kind_facts;

extern const proto_kind_facts proto_kinds[PROTO_SINT64 + 1];

// Whether a stored field of this wire type is a packed run of the field's values.
static inline bool proto_is_packed_run(const proto_field *field, wire_type type) {
  return type == WIRE_LENGTH && field->is_repeated && field->family < COSTEP_FIELD_STRING;
}

// The field that a stored one belongs to. NULL if it is unknown, by its number or its wire type.
static inline const proto_field *proto_field_of(const proto_type *type, const wire_field *stored) {
  const proto_field *field = proto_field_numbered(type, stored->number);
  bool fits = field && (field->wire == stored->type || proto_is_packed_run(field, stored->type));
  return fits ? field : NULL;
}

#endif
