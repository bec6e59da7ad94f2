// What the page needs to know to decode OSI messages.
#ifndef COSTEP_REPORT_SCHEMA_H
#define COSTEP_REPORT_SCHEMA_H

#include <costep/message.h>

#include "base/buffer.h"

// Puts a blob of JSON: a list of {name, fields: [{name, number, kind, isRepeated, type, values}]}.
// `type` is a place in that list, and `values` has a number and a name in turns.
void put_schema(buffer *out, const char *key, const costep_schema *schema);

#endif
