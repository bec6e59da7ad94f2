// Writing the JSON that the page reads. Commas come by themselves, and a NULL key is an element of
// a list. No text can hold a '<', so none can end the HTML element that the JSON stands in.
#ifndef COSTEP_REPORT_JSON_H
#define COSTEP_REPORT_JSON_H

#include "base/buffer.h"

// `bracket` is one of { [ and then one of } ].
void put_open(buffer *out, const char *key, char bracket);
void put_close(buffer *out, char bracket);

// Each of these leaves a member out if it has no value: NULL, a number that is not finite, false.
// In a list that is null.
void put_text(buffer *out, const char *key, const char *text);  // A long one is cut short.
void put_text_up_to(buffer *out, const char *key, const char *text, size_t longest);
void put_number(buffer *out, const char *key, double number);
void put_flag(buffer *out, const char *key, bool flag);

// A list of the elements that were put into a buffer of their own.
void put_list(buffer *out, const char *key, const buffer *elements);

// Bulk data, as a list of pieces that are each deflated and in base64.
typedef struct blob {
  buffer *out;
  buffer plain;
  buffer packed;
  struct libdeflate_compressor *compressor;
} blob;

blob blob_open(buffer *out, const char *key);
void blob_add(blob *bulk, const void *data, size_t size);
void blob_close(blob *bulk);

#endif
