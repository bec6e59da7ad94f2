// Looking at the messages of a JSON channel, without building a tree of them.
#ifndef COSTEP_OSI_JSON_MESSAGE_H
#define COSTEP_OSI_JSON_MESSAGE_H

#include "base/buffer.h"

// token = string | one of {}[]:, | what stands between those. It is empty at the end.
costep_bytes osi_json_token(costep_bytes text, size_t *at);

// Whether the text is exactly one value by RFC 8259, and so can stand inside other JSON.
bool osi_is_json(costep_bytes text);

// Appends UTF-8 with line breaks made spaces, and with nothing left that a terminal would obey.
void osi_add_json_line(buffer *out, costep_bytes text);

#endif
