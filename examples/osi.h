// What the examples share: a schema, a decoder and a builder, and OSI's smallest messages.
#ifndef COSTEP_EXAMPLES_OSI_H
#define COSTEP_EXAMPLES_OSI_H

#include <costep/message.h>

typedef struct vector {
  double x, y, z;
} vector;

typedef struct angles {
  double roll, pitch, yaw;
} angles;

// A message type, and a path from it.
typedef struct osi_field {
  const char *type;
  const char *path;
} osi_field;

typedef struct osi {
  costep_schema *schema;
  costep_decoder *in;
  costep_builder *out;
  const costep_path **path;    // One for each field given to osi_open.
  const costep_path **common;  // For the functions below.
} osi;

// Takes a zeroed `tools`, which needs osi_close even if this fails.
costep_status osi_open(osi *tools, const osi_field *fields, size_t count, costep_error *err);
void osi_close(osi *tools);

// In these, `field` is a position in the table given to osi_open.

costep_bytes osi_get_message(osi *tools, costep_bytes message, int field);
vector osi_get_vector(osi *tools, costep_bytes message, int field);
angles osi_get_angles(osi *tools, costep_bytes message, int field);

void osi_set_vector(osi *tools, int field, vector value);
void osi_set_angles(osi *tools, int field, angles value);
void osi_set_time(osi *tools, int field, double time_s);
void osi_set_version(osi *tools, int field);

#endif
