// Reading and building protobuf messages, such as OSI's, without generated code.
//
// A message is just its bytes. Compile the paths of the fields that you need once, and then use
// them on every message:
//
//   costep_schema_path(schema, "osi3.GroundTruth", "moving_object[*]", &objects, err);
//   costep_schema_path(schema, "osi3.MovingObject", "base.position.x", &x, err);
//   ...
//   costep_fields list = costep_decoder_list(decoder, ground_truth, objects);
//   for (size_t i = 0; i < list.count; i++) {
//     double x_m = costep_decoder_get_double(decoder, list.items[i].bytes, x);
//   }
//   return costep_decoder_finish(decoder, err);
//
// A decoder and a builder each remember their first failure and report it when finished, so the
// calls between need no checks. Neither allocates once its buffers have grown.
#ifndef COSTEP_MESSAGE_H
#define COSTEP_MESSAGE_H

#include <costep/base.h>

// ---- Schemas and paths

typedef struct costep_schema costep_schema;
typedef struct costep_message_type costep_message_type;
typedef struct costep_path costep_path;

// The built-in OSI schema, which reads the messages of every OSI 3 release.
COSTEP_API costep_status costep_schema_new_osi(costep_schema **schema, costep_error *err);

// A schema from a FileDescriptorSet, as `protoc --include_imports --descriptor_set_out` writes
// it and as MCAP files carry it. The bytes are copied.
COSTEP_API costep_status costep_schema_new(costep_bytes descriptor_set, costep_schema **schema,
                                           costep_error *err);

// Also frees the schema's types and paths.
COSTEP_API void costep_schema_free(costep_schema *schema);

// Finds a message type by its full name, or without its package if only one type has that name.
// Returns COSTEP_USAGE, with a suggestion, if there is none.
COSTEP_API costep_status costep_schema_type(const costep_schema *schema, const char *name,
                                            const costep_message_type **type, costep_error *err);

// Compiles a path that starts at the message type named `type`: field names joined by dots. A
// repeated field takes `[3]` for one element, counted from 0, and `[*]` or nothing for all.
// Returns COSTEP_USAGE, with a suggestion, for a mistyped name.
//
// The path belongs to the schema. Two of these calls on one schema must not overlap; everything
// else about a schema is constant, and may be shared between threads.
COSTEP_API costep_status costep_schema_path(costep_schema *schema, const char *type,
                                            const char *text, const costep_path **path,
                                            costep_error *err);

// ---- Reading

typedef enum costep_field_kind {
  COSTEP_FIELD_REAL = 0,
  COSTEP_FIELD_SIGNED = 1,
  COSTEP_FIELD_UNSIGNED = 2,
  COSTEP_FIELD_BOOL = 3,
  COSTEP_FIELD_ENUM = 4,
  COSTEP_FIELD_STRING = 5,
  COSTEP_FIELD_BYTES = 6,
  COSTEP_FIELD_MESSAGE = 7,
} costep_field_kind;

// One value in a message. An unknown field has no name, and is of kind UNSIGNED or BYTES.
typedef struct costep_field {
  const char *name;
  uint32_t number;
  costep_field_kind kind;
  double real;                      // Any number, as a double.
  int64_t integer;                  // An integer, bool or enum. Cast an unsigned one to uint64_t.
  costep_bytes bytes;               // A string, bytes or a message; an enum value's name, if any.
  const costep_message_type *type;  // Of a message.
  uint32_t wire_type;               // The value as it is stored, for costep_builder_copy.
  uint64_t wire_value;
  COSTEP_RESERVED(2);
} costep_field;

typedef struct costep_fields {
  const costep_field *items;
  size_t count;
} costep_fields;

// What a decoder returns points into the message or into the decoder, and lasts until
// costep_decoder_finish. It follows protobuf's rules: of a single field that occurs twice the last
// counts, and the parts of a split sub-message are merged. Only the bytes on the way to a field are
// looked at.
typedef struct costep_decoder costep_decoder;

COSTEP_API costep_status costep_decoder_new(costep_decoder **decoder, costep_error *err);
COSTEP_API void costep_decoder_free(costep_decoder *decoder);

// Whether the path leads to a value. A field that is set to its default is there, and an absent
// one is not, except where proto3 makes the two the same.
COSTEP_API bool costep_decoder_has(costep_decoder *decoder, costep_bytes message,
                                   const costep_path *path);

// The first value that the path leads to, or the field's default. `double` reads any number; `int`
// and `uint` read integers, bools and enums; `bytes` reads strings, bytes and messages. Any other
// pairing is a COSTEP_USAGE failure.
COSTEP_API double costep_decoder_get_double(costep_decoder *decoder, costep_bytes message,
                                            const costep_path *path);
COSTEP_API int64_t costep_decoder_get_int(costep_decoder *decoder, costep_bytes message,
                                          const costep_path *path);
COSTEP_API uint64_t costep_decoder_get_uint(costep_decoder *decoder, costep_bytes message,
                                            const costep_path *path);
COSTEP_API costep_bytes costep_decoder_get_bytes(costep_decoder *decoder, costep_bytes message,
                                                 const costep_path *path);

// Every value that the path leads to, in order.
COSTEP_API costep_fields costep_decoder_list(costep_decoder *decoder, costep_bytes message,
                                             const costep_path *path);

// Every value of the message's own fields as it is stored: in that order, unmerged, and with the
// unknown ones. Walk a sub-message by calling this with its `bytes` and `type`.
COSTEP_API costep_fields costep_decoder_walk(costep_decoder *decoder, costep_bytes message,
                                             const costep_message_type *type);

// Reports the first failure since the last finish, such as COSTEP_MALFORMED for damaged bytes, and
// makes the decoder ready for the next message.
COSTEP_API costep_status costep_decoder_finish(costep_decoder *decoder, costep_error *err);

// ---- Building

// Builds one message after another. Each path must start at the type that is being built: that of
// the message's first path, or inside begin and end that of the sub-message. Sub-messages on the
// way are made as needed. Every repeated field on the path gains an element with each call, so use
// begin and end to give one element several fields. A path with an index cannot be built.
typedef struct costep_builder costep_builder;

COSTEP_API costep_status costep_builder_new(costep_builder **builder, costep_error *err);
COSTEP_API void costep_builder_free(costep_builder *builder);

// `double` sets reals; `int` and `uint` set any number that can hold the value; `bytes` sets a
// string, bytes, or a whole sub-message from its encoding. Anything else is a COSTEP_USAGE failure.
COSTEP_API void costep_builder_set_double(costep_builder *builder, const costep_path *path,
                                          double value);
COSTEP_API void costep_builder_set_int(costep_builder *builder, const costep_path *path,
                                       int64_t value);
COSTEP_API void costep_builder_set_uint(costep_builder *builder, const costep_path *path,
                                        uint64_t value);
COSTEP_API void costep_builder_set_bytes(costep_builder *builder, const costep_path *path,
                                         costep_bytes value);

// Sets a string, or an enum by the name of its value.
COSTEP_API void costep_builder_set_text(costep_builder *builder, const costep_path *path,
                                        const char *text);

// Opens the sub-message that the path leads to, and closes it. They nest up to 100 deep.
COSTEP_API void costep_builder_begin(costep_builder *builder, const costep_path *path);
COSTEP_API void costep_builder_end(costep_builder *builder);

// Copies a value from costep_decoder_walk, known or not, into the open message. To edit a message
// and lose nothing, copy the fields that stay and set the others.
COSTEP_API void costep_builder_copy(costep_builder *builder, const costep_field *field);

// Yields the message, or the first failure since the last finish. The bytes belong to the builder
// and last until the next call on it, which starts a new message.
COSTEP_API costep_status costep_builder_finish(costep_builder *builder, costep_bytes *message,
                                               costep_error *err);

#endif
