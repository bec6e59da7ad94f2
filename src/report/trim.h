// Making a message that is too large for a page smaller.
#ifndef COSTEP_REPORT_TRIM_H
#define COSTEP_REPORT_TRIM_H

#include "proto/schema.h"

// Appends at most `limit` bytes: the message without raw data such as images, and with its longest
// lists thinned evenly. Lists keep their first and their last element.
void trim_message(buffer *out, const proto_type *type, costep_bytes message, size_t limit);

#endif
