// Strings and names as protobuf's text format spells them.
#ifndef COSTEP_PROTO_ESCAPE_H
#define COSTEP_PROTO_ESCAPE_H

#include "base/buffer.h"

// What each byte is, in an order in which a kind of token takes everything from some class up.
enum { PROTO_OTHER, PROTO_SPACE, PROTO_DOT, PROTO_DIGIT, PROTO_LETTER };
extern const uint8_t proto_characters[256];

// The value of a digit in any base up to 36, or 36 if the character is none.
static inline unsigned proto_digit_value(uint8_t character) {
  unsigned digit = (unsigned)(character - '0');
  unsigned letter = (unsigned)((character | 0x20) - 'a');
  return digit < 10 ? digit : letter < 26 ? letter + 10 : 36;
}

// Appends the bytes in double quotes. If `is_text`, valid UTF-8 other than control characters stays
// as it is. It stops short soon after `out` has grown past `most_size`.
void proto_add_quoted(buffer *out, costep_bytes bytes, bool is_text, size_t most_size);

// Appends what stood between quotes, with its escapes replaced. False if one is invalid.
bool proto_unescape(buffer *out, costep_bytes text);

#endif
