// Text encodings, and text made safe inside other formats.
#ifndef COSTEP_BASE_TEXT_H
#define COSTEP_BASE_TEXT_H

#include "base/buffer.h"

enum { REPLACEMENT_CHARACTER = 0xFFFD, LONGEST_CHARACTER = 4 };

// The length of the valid UTF-8 character that `text` starts with, or 0 if there is none.
size_t utf8_character_length(costep_bytes text);
size_t utf8_valid_length(costep_bytes text);  // Up to the first byte that is not valid.
bool utf8_is_valid(costep_bytes text);
void buffer_add_utf8(buffer *out, uint32_t code_point);

typedef enum text_encoding {
  TEXT_UTF8,  // A byte that is not valid UTF-8 is read as Windows-1252.
  TEXT_UTF16_LITTLE,
  TEXT_UTF16_BIG,
  TEXT_UTF32_LITTLE,
  TEXT_UTF32_BIG,
} text_encoding;

// Tells the encoding from a file's first bytes, and steps over its byte-order mark.
text_encoding text_detect_encoding(costep_bytes *start);

// Appends `text` as UTF-8, and returns how many bytes it took. Unless `is_last`, it leaves a
// character that may be cut for the next call. It never fails, so it is for a glance at a file:
// a reader uses text_decode_file.
size_t text_decode(buffer *out, text_encoding encoding, costep_bytes text, bool is_last);

// How one file is read. A zeroed decoder stands at the file's start, and none holds a resource.
typedef struct text_decoder {
  bool has_begun;
  text_encoding encoding;
  char declared[40];      // The encoding that the file's XML declaration names.
  bool is_in_code_page;   // It has shown a byte that is not UTF-8.
  size_t line_end_count;  // In what was decoded.
} text_decoder;

// Appends the next piece of a file as UTF-8, and steps `saved` over what it took. What it leaves
// must start the next piece.
//
// A file that is not Unicode is in the code page that its XML declaration names, or else the
// variable COSTEP_ENCODING. Failing those it is read as Windows-1252, and refused where that gives
// what no Western language has. The message starts with "PATH:LINE: ", or for a NULL `path` with
// "line LINE: ".
costep_status text_decode_file(text_decoder *decoder, const char *path, costep_bytes *saved,
                               bool is_last, buffer *out, costep_error *err);

// Appends a JSON string with its quotes. A byte that is not valid UTF-8 becomes U+FFFD.
void buffer_add_json_string(buffer *out, costep_bytes text);

// Appends the standard alphabet's encoding, with padding.
void buffer_add_base64(buffer *out, costep_bytes bytes);

// Appends text for a terminal. Control characters and invalid bytes are spelled like \x1b.
void buffer_add_printable(buffer *out, const char *text);

// Appends one CSV cell, in quotes if it needs them. Text that a spreadsheet would take for a
// formula gets an apostrophe in front.
void buffer_add_csv_cell(buffer *out, costep_bytes text);

// Whether a CSV cell starts with an apostrophe that buffer_add_csv_cell put there.
bool csv_cell_is_guarded(costep_bytes cell);

#endif
