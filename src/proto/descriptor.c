// Loads a FileDescriptorSet. The first pass names every type; the second gives them their fields,
// so the files may come in any order. Every trace needs a schema, so this is written to be quick.
#include <stdlib.h>

#include "proto/escape.h"
#include "proto/value.h"

// Field numbers and values from google/protobuf/descriptor.proto.
enum { SET_FILE = 1, ANY_NAME = 1 };
enum { FILE_PACKAGE = 2, FILE_MESSAGE = 4, FILE_ENUM, FILE_EXTENSION = 7, FILE_OPTIONS };
enum { FILE_SYNTAX = 12, FILE_OPTION_FEATURES = 50 };
enum { MESSAGE_FIELD = 2, MESSAGE_NESTED, MESSAGE_ENUM, MESSAGE_EXTENSION = 6, MESSAGE_OPTIONS };
enum { MESSAGE_OPTION_MAP_ENTRY = 7, ENUM_VALUE = 2, VALUE_NUMBER = 2 };
enum { FIELD_EXTENDEE = 2, FIELD_NUMBER, FIELD_LABEL, FIELD_TYPE, FIELD_TYPE_NAME, FIELD_DEFAULT };
enum { FIELD_OPTIONS = 8, FIELD_ONEOF, FIELD_JSON_NAME, LABEL_REPEATED = 3 };
enum { FIELD_OPTION_PACKED = 2, FIELD_OPTION_FEATURES = 21 };
enum { FEATURE_PRESENCE = 1, FEATURE_REPEATED_ENCODING = 3, FEATURE_MESSAGE_ENCODING = 5 };
enum { PRESENCE_IMPLICIT = 2, REPEATED_PACKED = 1, MESSAGE_DELIMITED = 2 };

enum { RECORD_SIZE = FILE_SYNTAX + 1, LARGEST_TABLE = 128 };

// A few bytes can stand for a long name, or for a long search. OSI's schema takes 5 times its size.
enum { LEAST_BUDGET = 64 << 10, BUDGET_PER_BYTE = 100, GREATEST_BUDGET = 64 << 20 };
enum { SEARCH_STEPS_PER_BYTE = 16 };

// What a file's syntax or edition decides for its fields.
typedef struct features {
  bool is_implicit;
  bool is_packed;
  bool is_delimited;
} features;

// A file or a message: something that holds declarations.
typedef struct scope {
  const char *name;  // A file's is its package.
  size_t package_length;
  costep_bytes descriptor;
  proto_type *type;  // NULL for a file.
  features defaults;
} scope;

typedef struct loader {
  costep_schema *schema;
  arena temporary;
  scope *scopes;
  size_t scope_count;
  proto_enum **enums;
  size_t enum_count;
  name_index enum_names;
  buffer text;
  size_t budget;  // In bytes, for both arenas and for `search_steps`.
  size_t search_steps;
  costep_error *err;
} loader;

static costep_status check_budget(const loader *load, size_t more) {
  size_t spent = load->schema->memory.total + load->temporary.total +
                 load->search_steps / SEARCH_STEPS_PER_BYTE;
  return spent + more <= load->budget
             ? COSTEP_OK
             : costep_fail(load->err, COSTEP_LIMIT,
                           "loading it takes more than the limit of %d times its size, or %d MiB",
                           BUDGET_PER_BYTE, GREATEST_BUDGET >> 20);
}

// Points `items` at zeroed memory of the schema's.
#define TAKE(load, items, count) take(load, &(items), count, sizeof *(items))

static costep_status take(loader *load, void *items_address, size_t count, size_t size) {
  TRY(check_budget(load, count * size));
  void *items = arena_alloc(&load->schema->memory, count, size);
  memcpy(items_address, &items, sizeof items);
  return items ? COSTEP_OK : costep_fail_memory(load->err);
}

static costep_status keep_text(loader *load, costep_bytes text, const char **kept) {
  char *copy = NULL;
  TRY(TAKE(load, copy, text.size + 1));
  *kept = text.size > 0 ? memcpy(copy, text.data, text.size) : copy;
  return COSTEP_OK;
}

// The last of each low-numbered field of a descriptor. An absent one is zeroed.
typedef struct record {
  wire_field at[RECORD_SIZE];
} record;

static costep_status read_record(loader *load, costep_bytes descriptor, record *fields) {
  *fields = (record){0};
  wire_reader reader = wire_open(descriptor);
  for (wire_field field; wire_next(&reader, &field);) {
    if (field.number < RECORD_SIZE) {
      fields->at[field.number] = field;
    }
  }
  return wire_is_done(&reader) ? COSTEP_OK : wire_fail(&reader, load->err);
}

static size_t count_fields(costep_bytes descriptor, uint32_t number) {
  size_t count = 0;
  wire_reader reader = wire_open(descriptor);
  for (wire_field field; wire_next(&reader, &field);) {
    count += field.number == number;
  }
  return count;
}

// Names are printed unquoted in text and JSON, so they may hold nothing but these characters.
static bool is_name(costep_bytes name) {
  uint8_t faults = name.size == 0;
  for (size_t i = 0; i < name.size; i++) {
    faults |= proto_characters[name.data[i]] < PROTO_DOT;
  }
  return !faults;
}

// Makes "prefix.name", or only the name if the prefix is empty.
static costep_status make_name(loader *load, const char *prefix, costep_bytes name,
                               const char **made) {
  size_t start = *prefix ? strlen(prefix) + 1 : 0;
  if (!name.data || !is_name(name) || start + name.size > PROTO_LONGEST_NAME) {
    return costep_fail(load->err, COSTEP_MALFORMED,
                       "a name is missing, is not an identifier or is longer than %d bytes",
                       PROTO_LONGEST_NAME);
  }
  char *text = NULL;
  TRY(TAKE(load, text, start + name.size + PROTO_NAME_PIECE));
  *stpcpy(text, prefix) = '.';
  memcpy(text + start, name.data, name.size);
  *made = text;
  return COSTEP_OK;
}

static features with_options(features inherited, costep_bytes options, uint32_t number) {
  wire_field set;
  wire_field feature;
  if (wire_find(options, number, WIRE_LENGTH, &set)) {
    if (wire_find(set.bytes, FEATURE_PRESENCE, WIRE_VARINT, &feature)) {
      inherited.is_implicit = feature.value == PRESENCE_IMPLICIT;
    }
    if (wire_find(set.bytes, FEATURE_REPEATED_ENCODING, WIRE_VARINT, &feature)) {
      inherited.is_packed = feature.value == REPEATED_PACKED;
    }
    if (wire_find(set.bytes, FEATURE_MESSAGE_ENCODING, WIRE_VARINT, &feature)) {
      inherited.is_delimited = feature.value == MESSAGE_DELIMITED;
    }
  }
  return inherited;
}

// ---- First pass

static costep_status add_enum_value(loader *load, proto_enum *owner, costep_bytes descriptor) {
  costep_bytes name = {NULL, 0};
  uint64_t number = 0;
  wire_reader reader = wire_open(descriptor);
  for (wire_field field; wire_next(&reader, &field);) {
    name = field.number == ANY_NAME ? field.bytes : name;
    number = field.number == VALUE_NUMBER ? field.value : number;
  }
  proto_enum_value *value = &owner->values[owner->value_count];
  value->name_length = (uint32_t)name.size;
  value->number = (int32_t)number;
  value->position = (uint32_t)owner->value_count;
  owner->default_number = owner->values[0].number;
  owner->counted += owner->counted == owner->value_count && number == owner->counted;
  owner->value_count++;
  return make_name(load, "", name, &value->name);
}

static int compare_values(const void *left, const void *right) {
  const proto_enum_value *a = left;
  const proto_enum_value *b = right;
  return a->number != b->number ? PROTO_ORDER(a->number, b->number)
                                : PROTO_ORDER(a->position, b->position);
}

static costep_status declare_enum(loader *load, const scope *outer, costep_bytes descriptor) {
  record fields;
  proto_enum *made = NULL;
  TRY(read_record(load, descriptor, &fields));
  TRY(TAKE(load, made, 1));
  TRY(make_name(load, outer->name, fields.at[ANY_NAME].bytes, &made->name));
  TRY(TAKE(load, made->values, count_fields(descriptor, ENUM_VALUE)));
  if (!name_index_put(&load->enum_names, &load->temporary, made->name, load->enum_count) ||
      !ARENA_APPEND(&load->temporary, load->enums, load->enum_count, made)) {
    return costep_fail_memory(load->err);
  }
  wire_reader reader = wire_open(descriptor);
  for (wire_field field; wire_next(&reader, &field);) {
    if (field.number == ENUM_VALUE) {
      TRY(add_enum_value(load, made, field.bytes));
    }
  }
  qsort(made->values + made->counted, made->value_count - made->counted, sizeof *made->values,
        compare_values);
  return COSTEP_OK;
}

static costep_status declare_scope(loader *load, const scope *declared, int depth);

static costep_status declare_message(loader *load, const scope *outer, costep_bytes descriptor,
                                     int depth) {
  costep_schema *schema = load->schema;
  record fields;
  TRY(read_record(load, descriptor, &fields));
  scope inner = *outer;
  inner.descriptor = descriptor;
  TRY(make_name(load, outer->name, fields.at[ANY_NAME].bytes, &inner.name));
  if (proto_find_type(schema, inner.name)) {
    return COSTEP_OK;  // One file under two names, such as with and without its folder.
  }
  TRY(TAKE(load, inner.type, 1));
  proto_type **slot = ARENA_PUSH(&schema->memory, schema->types, schema->type_count);
  if (!slot ||
      !name_index_put(&schema->type_names, &schema->memory, inner.name, schema->type_count - 1)) {
    return costep_fail_memory(load->err);
  }
  wire_field map_entry;
  wire_find(fields.at[MESSAGE_OPTIONS].bytes, MESSAGE_OPTION_MAP_ENTRY, WIRE_VARINT, &map_entry);
  *slot = inner.type;
  *inner.type = (proto_type){.name = inner.name,
                             .in_file = inner.name + inner.package_length,
                             .is_map_entry = map_entry.value != 0,
                             .index = schema->type_count - 1,
                             .file = schema->file_count - 1,
                             .schema = schema};
  return declare_scope(load, &inner, depth + 1);
}

static costep_status declare_scope(loader *load, const scope *declared, int depth) {
  if (depth > WIRE_MOST_DEPTH) {
    return costep_fail(load->err, COSTEP_LIMIT, "types nest deeper than the limit of %d",
                       WIRE_MOST_DEPTH);
  }
  scope *slot = ARENA_PUSH(&load->temporary, load->scopes, load->scope_count);
  if (!slot) {
    return costep_fail_memory(load->err);
  }
  *slot = *declared;
  wire_reader reader = wire_open(declared->descriptor);
  for (wire_field field; wire_next(&reader, &field);) {
    if (field.number == (declared->type ? MESSAGE_NESTED : FILE_MESSAGE)) {
      TRY(declare_message(load, declared, field.bytes, depth));
    } else if (field.number == (declared->type ? MESSAGE_ENUM : FILE_ENUM)) {
      TRY(declare_enum(load, declared, field.bytes));
    }
  }
  return COSTEP_OK;
}

static costep_status declare_file(loader *load, costep_bytes descriptor) {
  costep_schema *schema = load->schema;
  record fields;
  TRY(read_record(load, descriptor, &fields));
  proto_file file = {.descriptor = descriptor};
  TRY(keep_text(load, fields.at[ANY_NAME].bytes, &file.name));
  if (!name_index_put(&schema->file_names, &schema->memory, file.name, schema->file_count) ||
      !ARENA_APPEND(&schema->memory, schema->files, schema->file_count, file)) {
    return costep_fail_memory(load->err);
  }
  bool is_proto3 = bytes_equal(fields.at[FILE_SYNTAX].bytes, bytes_of_string("proto3"));
  bool is_edition = bytes_equal(fields.at[FILE_SYNTAX].bytes, bytes_of_string("editions"));
  features defaults = {.is_implicit = is_proto3, .is_packed = is_proto3 || is_edition};
  defaults = with_options(defaults, fields.at[FILE_OPTIONS].bytes, FILE_OPTION_FEATURES);
  scope declared = {.name = "", .descriptor = descriptor, .defaults = defaults};
  costep_bytes package = fields.at[FILE_PACKAGE].bytes;
  if (package.size > 0) {
    TRY(make_name(load, "", package, &declared.name));
    declared.package_length = package.size + 1;
  }
  return declare_scope(load, &declared, 0);
}

// ---- Second pass

// protoc writes names in full, after a dot. Other tools leave them relative to a scope around them.
static size_t resolve(loader *load, const name_index *names, const scope *within,
                      costep_bytes name) {
  if (!name.data || name.size == 0 || name.size > PROTO_LONGEST_NAME + 1) {
    return NAME_NOT_FOUND;
  }
  if (name.data[0] == '.') {
    return name_index_get_sized(names, (const char *)name.data + 1, name.size - 1);
  }
  char full[2 * PROTO_LONGEST_NAME + 2];
  char *end = stpcpy(full, within->name);
  for (; end && end > full; end = memrchr(full, '.', (size_t)(end - full))) {
    load->search_steps += (size_t)(end - full) + name.size;
    *end = '.';
    memcpy(end + 1, name.data, name.size);
    size_t found = name_index_get_sized(names, full, (size_t)(end + 1 - full) + name.size);
    if (found != NAME_NOT_FOUND) {
      return found;
    }
  }
  return name_index_get_sized(names, (const char *)name.data, name.size);
}

static costep_status set_kind(loader *load, const scope *within, const record *fields,
                              bool is_delimited, proto_field *field) {
  uint64_t kind = fields->at[FIELD_TYPE].value;
  if (kind == 0 || kind == PROTO_GROUP || kind == PROTO_MESSAGE || kind == PROTO_ENUM) {
    costep_bytes name = fields->at[FIELD_TYPE_NAME].bytes;
    size_t message = kind == PROTO_ENUM ? NAME_NOT_FOUND
                                        : resolve(load, &load->schema->type_names, within, name);
    size_t enumeration =
        message == NAME_NOT_FOUND ? resolve(load, &load->enum_names, within, name) : NAME_NOT_FOUND;
    if (message != NAME_NOT_FOUND) {
      field->message = load->schema->types[message];
      bool is_group = kind == PROTO_GROUP || (is_delimited && !field->message->is_map_entry);
      kind = is_group ? PROTO_GROUP : PROTO_MESSAGE;
    } else if (enumeration != NAME_NOT_FOUND) {
      field->enumeration = load->enums[enumeration];
      kind = PROTO_ENUM;
    } else {
      return costep_fail(load->err, COSTEP_MALFORMED,
                         "its type '%.*s' is missing; was the set made with --include_imports?",
                         is_name(name) ? (int)name.size : 0, name.size ? (char *)name.data : "");
    }
  }
  if (kind > PROTO_SINT64) {
    return costep_fail(load->err, COSTEP_MALFORMED, "it has no valid type");
  }
  field->kind = (proto_kind)kind;
  field->wire = proto_kinds[kind].wire;
  field->family = proto_kinds[kind].family;
  return COSTEP_OK;
}

static costep_status set_default(loader *load, costep_bytes text, proto_field *field) {
  if (field->enumeration) {
    field->default_value = (uint64_t)(int64_t)field->enumeration->default_number;
    load->search_steps += text.size > 0 ? field->enumeration->value_count : 0;
  }
  if (text.size == 0) {
    return COSTEP_OK;
  }
  bool is_valid = true;
  if (field->kind == PROTO_STRING) {
    field->default_bytes = text;
  } else if (field->kind == PROTO_BYTES) {
    buffer_clear(&load->text);
    is_valid = proto_unescape(&load->text, text);
    uint8_t *copy = arena_copy(&load->schema->memory, load->text.data, load->text.size);
    if (!copy || load->text.failed) {
      return costep_fail_memory(load->err);
    }
    field->default_bytes = (costep_bytes){copy, load->text.size};
  } else {
    is_valid = proto_parse_scalar(field, (const char *)text.data, text.size, &field->default_value);
  }
  return is_valid ? COSTEP_OK : costep_fail(load->err, COSTEP_MALFORMED, "its default is invalid");
}

static costep_status describe_field(loader *load, const scope *within, const record *fields,
                                    proto_field *field) {
  uint64_t number = fields->at[FIELD_NUMBER].value;
  if (number == 0 || number > WIRE_MOST_NUMBER) {
    return costep_fail(load->err, COSTEP_MALFORMED, "it has no valid number");
  }
  costep_bytes options = fields->at[FIELD_OPTIONS].bytes;
  features own = with_options(within->defaults, options, FIELD_OPTION_FEATURES);
  wire_field packed;
  if (wire_find(options, FIELD_OPTION_PACKED, WIRE_VARINT, &packed)) {
    own.is_packed = packed.value != 0;
  }
  bool is_in_map = within->type && within->type->is_map_entry;
  TRY(set_kind(load, within, fields, own.is_delimited && !is_in_map, field));
  field->number = (uint32_t)number;
  field->is_repeated = fields->at[FIELD_LABEL].value == LABEL_REPEATED;
  field->is_packed = own.is_packed && proto_is_packed_run(field, WIRE_LENGTH);
  bool is_in_oneof = fields->at[FIELD_ONEOF].number && !field->is_repeated && !is_in_map;
  field->oneof = is_in_oneof ? (uint32_t)fields->at[FIELD_ONEOF].value + 1 : 0;
  field->has_presence = !own.is_implicit || field->message || field->oneof || field->is_repeated ||
                        is_in_map || fields->at[FIELD_EXTENDEE].number;
  costep_bytes json_name = fields->at[FIELD_JSON_NAME].bytes;
  if (json_name.size > 0 && field->name[0] != '[') {
    TRY(keep_text(load, json_name, &field->json_name));
  }
  return set_default(load, fields->at[FIELD_DEFAULT].bytes, field);
}

static costep_status name_extension(loader *load, const scope *within, proto_field *field) {
  field->name = arena_printf(&load->schema->memory, "[%s%s%s]%c%*s", within->name,
                             *within->name ? "." : "", field->name, 0, PROTO_NAME_PIECE, "");
  return field->name ? COSTEP_OK : costep_fail_memory(load->err);
}

// NULL if it is not in the set. Many sets leave out descriptor.proto, which only options extend.
static proto_type *extended_type(loader *load, const scope *within, costep_bytes extension) {
  wire_field name;
  wire_find(extension, FIELD_EXTENDEE, WIRE_LENGTH, &name);
  size_t index = resolve(load, &load->schema->type_names, within, name.bytes);
  return index == NAME_NOT_FOUND ? NULL : load->schema->types[index];
}

static costep_status add_field(loader *load, const scope *within, costep_bytes descriptor,
                               proto_type *owner, bool is_extension) {
  record fields;
  TRY(read_record(load, descriptor, &fields));
  proto_field *field = &owner->fields[owner->field_count++];
  TRY(make_name(load, "", fields.at[ANY_NAME].bytes, &field->name));
  if (is_extension) {
    TRY(name_extension(load, within, field));
  }
  field->name_length = (uint32_t)strlen(field->name);
  costep_status status = describe_field(load, within, &fields, field);
  return costep_fail_within(load->err, status, "field %s.%s", owner->name, field->name);
}

// Until a type has its array of fields, they are only counted.
static costep_status add_fields(loader *load, const scope *within) {
  wire_reader reader = wire_open(within->descriptor);
  for (wire_field field; wire_next(&reader, &field);) {
    bool is_extension = field.number == (within->type ? MESSAGE_EXTENSION : FILE_EXTENSION);
    proto_type *owner = field.number == MESSAGE_FIELD ? within->type : NULL;
    if (is_extension) {
      TRY(check_budget(load, 0));
      owner = extended_type(load, within, field.bytes);
    }
    if (owner && owner->fields) {
      TRY(add_field(load, within, field.bytes, owner, is_extension));
    } else if (owner) {
      owner->field_count++;
    }
  }
  return COSTEP_OK;
}

static costep_status add_all_fields(loader *load) {
  for (size_t i = 0; i < load->scope_count; i++) {
    TRY(add_fields(load, &load->scopes[i]));
  }
  return COSTEP_OK;
}

static int compare_numbers(const void *a, const void *b) {
  return (int)((const proto_field *)a)->number - (int)((const proto_field *)b)->number;
}

static bool has_key_and_value(const proto_type *type) {
  const proto_field *fields = type->fields;
  return type->field_count == 2 && fields[1].number == 2 && !fields[0].is_repeated &&
         !fields[1].is_repeated && !fields[0].message && fields[0].family != COSTEP_FIELD_REAL;
}

static costep_status finish_type(loader *load, proto_type *type) {
  proto_field *fields = type->fields;
  for (size_t i = 1; i < type->field_count; i++) {
    if (fields[i - 1].number > fields[i].number) {
      qsort(fields, type->field_count, sizeof *fields, compare_numbers);
    }
  }
  size_t kept = 0;
  for (size_t i = 0; i < type->field_count; i++) {
    if (kept == 0 || fields[i].number != fields[kept - 1].number) {
      fields[kept++] = fields[i];
      type->table_size = fields[i].number < LARGEST_TABLE ? fields[i].number + 1 : type->table_size;
    } else if (strcmp(fields[i].name, fields[kept - 1].name) != 0) {
      return costep_fail(load->err, COSTEP_MALFORMED, "%s has two fields with the number %u",
                         type->name, fields[i].number);
    }
  }
  type->field_count = kept;
  type->is_map_entry = type->is_map_entry && has_key_and_value(type);
  TRY(TAKE(load, type->by_number, type->table_size));
  for (size_t i = 0; i < kept; i++) {
    uint64_t bit = (uint64_t)1 << (fields[i].oneof ? 63 - fields[i].oneof % 64 : i % 64);
    fields[i].once_bit = fields[i].is_repeated ? 0 : bit;
    if (fields[i].number < type->table_size) {
      type->by_number[fields[i].number] = &fields[i];
    }
  }
  return COSTEP_OK;
}

static costep_status load_set(loader *load, costep_bytes descriptor_set) {
  wire_reader reader = wire_open(descriptor_set);
  for (wire_field field; wire_next(&reader, &field);) {
    if (field.number == SET_FILE) {
      TRY(declare_file(load, field.bytes));
    }
  }
  if (!wire_is_done(&reader)) {
    return wire_fail(&reader, load->err);
  }
  TRY(add_all_fields(load));
  for (size_t i = 0; i < load->schema->type_count; i++) {
    proto_type *type = load->schema->types[i];
    TRY(TAKE(load, type->fields, type->field_count));
    type->field_count = 0;
  }
  TRY(add_all_fields(load));
  for (size_t i = 0; i < load->schema->type_count; i++) {
    TRY(finish_type(load, load->schema->types[i]));
  }
  return COSTEP_OK;
}

static costep_status new_schema(costep_bytes descriptor_set, bool copies, costep_schema **schema,
                                costep_error *err) {
  *schema = NULL;
  loader load = {.schema = calloc(1, sizeof *load.schema), .err = err};
  if (load.schema && copies) {
    descriptor_set.data =
        arena_copy(&load.schema->memory, descriptor_set.data, descriptor_set.size);
  }
  costep_status status = COSTEP_OK;
  if (!load.schema || (copies && !descriptor_set.data)) {
    status = costep_fail_memory(err);
  } else {
    size_t budget = LEAST_BUDGET + BUDGET_PER_BYTE * descriptor_set.size;
    load.budget = load.schema->memory.total + (budget < GREATEST_BUDGET ? budget : GREATEST_BUDGET);
    status = load_set(&load, descriptor_set);
  }
  arena_free(&load.temporary);
  buffer_free(&load.text);
  if (status != COSTEP_OK) {
    costep_schema_free(load.schema);
    return costep_fail_within(err, status, "protobuf descriptor set");
  }
  *schema = load.schema;
  return COSTEP_OK;
}

costep_status proto_schema_load(costep_bytes descriptor_set, costep_schema **schema,
                                costep_error *err) {
  return new_schema(descriptor_set, false, schema, err);
}

costep_status costep_schema_new(costep_bytes descriptor_set, costep_schema **schema,
                                costep_error *err) {
  return new_schema(descriptor_set, true, schema, err);
}
