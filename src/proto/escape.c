#include "proto/escape.h"

#include "base/text.h"

__extension__ const uint8_t proto_characters[256] = {
    ['\t' ... '\r'] = PROTO_SPACE, [' '] = PROTO_SPACE,  ['.'] = PROTO_DOT,
    ['0' ... '9'] = PROTO_DIGIT,   ['_'] = PROTO_LETTER, ['A' ... 'Z'] = PROTO_LETTER,
    ['a' ... 'z'] = PROTO_LETTER,
};

// Each escape letter, and in the same place what it stands for. Only the first six are written.
static const char letters[] = "nrt\"'\\abfv?";
static const char meanings[] = "\n\r\t\"'\\\a\b\f\v?";
enum { WRITTEN_LETTERS = 6, LONGEST_ESCAPE = 4 };

static uint8_t *write_escape(uint8_t *to, uint8_t byte) {
  const char *meaning = memchr(meanings, byte, WRITTEN_LETTERS);
  *to++ = '\\';
  if (meaning) {
    *to++ = (uint8_t)letters[meaning - meanings];
    return to;
  }
  for (int shift = 6; shift >= 0; shift -= 3) {
    *to++ = (uint8_t)('0' + (byte >> shift & 7));
  }
  return to;
}

// A terminal obeys U+0080 to U+009F as it does the controls of ASCII.
static size_t printable_length(costep_bytes text) {
  size_t length = text.data[0] >= 0x80 ? utf8_character_length(text) : 0;
  return length == 2 && text.data[0] == 0xC2 && text.data[1] < 0xA0 ? 0 : length;
}

// Escapes the characters that start in the first `count` bytes, and takes them off `rest`.
static uint8_t *write_piece(uint8_t *to, costep_bytes *rest, size_t count, bool is_text) {
  const uint8_t *from = rest->data;
  size_t at = 0;
  while (at < count) {
    uint8_t byte = from[at];
    if (byte >= ' ' && byte <= '~' && byte != '"' && byte != '\'' && byte != '\\') {
      *to++ = byte;
      at++;
      continue;
    }
    size_t length = is_text ? printable_length((costep_bytes){from + at, rest->size - at}) : 0;
    to = length ? mempcpy(to, from + at, length) : write_escape(to, byte);
    at += length ? length : 1;
  }
  *rest = (costep_bytes){from + at, rest->size - at};
  return to;
}

void proto_add_quoted(buffer *out, costep_bytes bytes, bool is_text, size_t most_size) {
  enum { PIECE_SIZE = 4096 };
  buffer_add_char(out, '"');
  while (bytes.size > 0 && out->size <= most_size) {
    size_t count = bytes.size < PIECE_SIZE ? bytes.size : PIECE_SIZE;
    uint8_t *to = buffer_room(out, LONGEST_ESCAPE * count);
    if (!to) {
      return;
    }
    out->size = (size_t)(write_piece(to, &bytes, count, is_text) - out->data);
  }
  buffer_add_char(out, '"');
}

// Reads between `least` and `most` digits.
static bool take_digits(costep_bytes text, size_t *at, unsigned base, size_t least, size_t most,
                        uint32_t *value) {
  size_t count = 0;
  for (*value = 0; count < most && *at < text.size && proto_digit_value(text.data[*at]) < base;
       count++) {
    *value = *value * base + proto_digit_value(text.data[(*at)++]);
  }
  return count >= least;
}

// unicode = "u" hex{4} | "U" hex{8}, where a high surrogate needs "\u" and a low one after it
static bool unescape_unicode(buffer *out, costep_bytes text, size_t *at, size_t digits) {
  uint32_t code = 0;
  if (!take_digits(text, at, 16, digits, digits, &code)) {
    return false;
  }
  if (code >> 10 == 0xD800 >> 10 && text.size - *at > 2 && memcmp(text.data + *at, "\\u", 2) == 0) {
    uint32_t low = 0;
    *at += 2;
    if (!take_digits(text, at, 16, 4, 4, &low) || low >> 10 != 0xDC00 >> 10) {
      return false;
    }
    code = 0x10000 + ((code & 0x3FF) << 10 | (low & 0x3FF));
  }
  if (code > 0x10FFFF || code >> 11 == 0xD800 >> 11) {
    return false;
  }
  buffer_add_utf8(out, code);
  return true;
}

// escape = "\" (letter | octal{1,3} | "x" hex{1,2} | unicode)
static bool unescape_one(buffer *out, costep_bytes text, size_t *at) {
  uint8_t first = *at < text.size ? text.data[*at] : 0;
  const char *letter = memchr(letters, first, sizeof letters - 1);
  uint32_t byte = 0;
  *at += proto_digit_value(first) >= 8;
  if (letter) {
    byte = (uint8_t)meanings[letter - letters];
  } else if (first == 'u' || first == 'U') {
    return unescape_unicode(out, text, at, first == 'u' ? 4 : 8);
  } else if (first == 'x' || first == 'X') {
    if (!take_digits(text, at, 16, 1, 2, &byte)) {
      return false;
    }
  } else if (proto_digit_value(first) >= 8 || !take_digits(text, at, 8, 1, 3, &byte) ||
             byte > 255) {
    return false;
  }
  buffer_add_char(out, (char)byte);
  return true;
}

bool proto_unescape(buffer *out, costep_bytes text) {
  for (size_t at = 0; at < text.size;) {
    const uint8_t *slash = memchr(text.data + at, '\\', text.size - at);
    size_t plain = slash ? (size_t)(slash - text.data) - at : text.size - at;
    buffer_add(out, text.data + at, plain);
    at += plain + (slash != NULL);
    if (slash && !unescape_one(out, text, &at)) {
      return false;
    }
  }
  return true;
}
