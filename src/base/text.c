// UTF-8, and text made safe inside other formats.
#include "base/text.h"

#include "base/number.h"

// Unicode, table 3-7: the range of the second byte rules out overlong forms and surrogates.
size_t utf8_character_length(costep_bytes text) {
  if (text.size == 0 || text.data[0] < 0x80) {
    return text.size > 0;
  }
  uint8_t first = text.data[0];
  size_t length = first < 0xC2 ? 0 : first < 0xE0 ? 2 : first < 0xF0 ? 3 : first < 0xF5 ? 4 : 0;
  uint8_t lowest = first == 0xE0 ? 0xA0 : first == 0xF0 ? 0x90 : 0x80;
  uint8_t highest = first == 0xED ? 0x9F : first == 0xF4 ? 0x8F : 0xBF;
  if (length == 0 || length > text.size || text.data[1] < lowest || text.data[1] > highest) {
    return 0;
  }
  for (size_t i = 2; i < length; i++) {
    if ((text.data[i] & 0xC0) != 0x80) {
      return 0;
    }
  }
  return length;
}

size_t utf8_valid_length(costep_bytes text) {
  size_t at = 0;
  for (size_t length = 1; at < text.size && length > 0; at += length) {
    bool is_ascii = text.size - at >= 8 && (load_u64(text.data + at) & 0x8080808080808080) == 0;
    length = is_ascii ? 8 : utf8_character_length((costep_bytes){text.data + at, text.size - at});
  }
  return at;
}

bool utf8_is_valid(costep_bytes text) {
  return utf8_valid_length(text) == text.size;
}

void buffer_add_utf8(buffer *out, uint32_t code_point) {
  static const uint8_t lead[] = {0x00, 0xC0, 0xE0, 0xF0};
  int more = (code_point >= 0x80) + (code_point >= 0x800) + (code_point >= 0x10000);
  buffer_add_char(out, (char)(lead[more] | code_point >> 6 * more));
  while (more-- > 0) {
    buffer_add_char(out, (char)(0x80 | (code_point >> 6 * more & 0x3F)));
  }
}

void buffer_add_json_string(buffer *out, costep_bytes text) {
  static const char special[] = "\"\\\b\f\n\r\t";
  static const char letters[] = "\"\\bfnrt";
  buffer_add_char(out, '"');
  for (size_t at = 0; at < text.size;) {
    size_t length = utf8_character_length((costep_bytes){text.data + at, text.size - at});
    const char *escape = memchr(special, text.data[at], sizeof special - 1);
    if (escape) {
      buffer_add_char(out, '\\');
      buffer_add_char(out, letters[escape - special]);
    } else if (length == 0 || text.data[at] < ' ') {
      buffer_printf(out, "\\u%04x", length == 0 ? REPLACEMENT_CHARACTER : text.data[at]);
    } else {
      buffer_add(out, text.data + at, length);
    }
    at += length == 0 ? 1 : length;
  }
  buffer_add_char(out, '"');
}

static bool is_one_of(uint8_t byte, const char *set) {
  return byte != 0 && strchr(set, byte);
}

// Apostrophes in front are looked past, so that guarding can be undone without doubt.
static bool looks_like_formula(costep_bytes text) {
  size_t at = 0;
  while (at < text.size && text.data[at] == '\'') {
    at++;
  }
  double number = 0;
  bool is_wide_sign = text.size - at >= 3 && memcmp(text.data + at, "\xEF\xBC", 2) == 0 &&
                      is_one_of(text.data[at + 2], "\x9D\x8B\x8D\xA0");  // The same at full width.
  return at < text.size && (is_wide_sign || is_one_of(text.data[at], "=+-@\t\r\n")) &&
         !number_parse_double((const char *)text.data + at, text.size - at, &number);
}

bool csv_cell_is_guarded(costep_bytes cell) {
  return cell.size > 0 && cell.data[0] == '\'' && looks_like_formula(cell);
}

void buffer_add_csv_cell(buffer *out, costep_bytes text) {
  bool quoted = text.size > 0 && (text.data[0] == ' ' || text.data[text.size - 1] == ' ');
  for (size_t i = 0; i < text.size && !quoted; i++) {
    quoted = is_one_of(text.data[i], ",;\"\t\r\n");
  }
  buffer_add(out, "\"", quoted);
  buffer_add(out, "'", looks_like_formula(text));
  for (size_t i = 0; i < text.size; i++) {
    buffer_add(out, "\"", text.data[i] == '"');
    buffer_add_char(out, (char)text.data[i]);
  }
  buffer_add(out, "\"", quoted);
}

void buffer_add_base64(buffer *out, costep_bytes bytes) {
  static const char alphabet[] = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
  for (size_t at = 0; at < bytes.size; at += 3) {
    size_t count = bytes.size - at < 3 ? bytes.size - at : 3;
    uint32_t bits = 0;
    char group[4] = {'=', '=', '=', '='};
    for (size_t i = 0; i < count; i++) {
      bits |= (uint32_t)bytes.data[at + i] << (16 - 8 * i);
    }
    for (size_t i = 0; i <= count; i++) {
      group[i] = alphabet[bits >> (18 - 6 * i) & 63];
    }
    buffer_add(out, group, sizeof group);
  }
}

void buffer_add_printable(buffer *out, const char *text) {
  for (costep_bytes rest = bytes_of_string(text); rest.size > 0;) {
    size_t length = utf8_character_length(rest);
    uint8_t first = rest.data[0];
    if (length == 0 || first < ' ' || first == 0x7f || (first == 0xc2 && rest.data[1] < 0xa0)) {
      buffer_printf(out, "\\x%02x", first);
      length = 1;
    } else {
      buffer_add(out, rest.data, length);
    }
    rest = (costep_bytes){rest.data + length, rest.size - length};
  }
}
