#include "base/text.h"

#include "base/number.h"

enum { REPLACEMENT_CHARACTER = 0xFFFD, LONGEST_CHARACTER = 4 };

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

static size_t valid_prefix_length(costep_bytes text) {
  size_t at = 0;
  for (size_t length = 1; at < text.size && length > 0; at += length) {
    bool is_ascii = text.size - at >= 8 && (load_u64(text.data + at) & 0x8080808080808080) == 0;
    length = is_ascii ? 8 : utf8_character_length((costep_bytes){text.data + at, text.size - at});
  }
  return at;
}

bool utf8_is_valid(costep_bytes text) {
  return valid_prefix_length(text) == text.size;
}

void buffer_add_utf8(buffer *out, uint32_t code_point) {
  static const uint8_t lead[] = {0x00, 0xC0, 0xE0, 0xF0};
  int more = (code_point >= 0x80) + (code_point >= 0x800) + (code_point >= 0x10000);
  buffer_add_char(out, (char)(lead[more] | code_point >> 6 * more));
  while (more-- > 0) {
    buffer_add_char(out, (char)(0x80 | (code_point >> 6 * more & 0x3F)));
  }
}

// Without a mark, UTF-16 shows in the zero halves of its first two characters.
text_encoding text_detect_encoding(costep_bytes *start) {
  static const struct {
    const char *mark;
    text_encoding encoding;
  } marks[] = {
      {"\xEF\xBB\xBF", TEXT_UTF8}, {"\xFF\xFE", TEXT_UTF16_LITTLE}, {"\xFE\xFF", TEXT_UTF16_BIG}};
  for (size_t i = 0; i < COUNT_OF(marks); i++) {
    size_t size = strlen(marks[i].mark);
    if (bytes_start_with(*start, marks[i].mark, size)) {
      *start = (costep_bytes){start->data + size, start->size - size};
      return marks[i].encoding;
    }
  }
  const uint8_t *head = start->data;
  if (start->size >= 4 && !head[0] == !head[2] && !head[1] == !head[3] && !head[0] != !head[1]) {
    return head[0] ? TEXT_UTF16_LITTLE : TEXT_UTF16_BIG;
  }
  return TEXT_UTF8;
}

static uint32_t from_windows_1252(uint8_t byte) {
  static const uint16_t from_0x80[] = {
      0x20AC, 0x0081, 0x201A, 0x0192, 0x201E, 0x2026, 0x2020, 0x2021, 0x02C6, 0x2030, 0x0160,
      0x2039, 0x0152, 0x008D, 0x017D, 0x008F, 0x0090, 0x2018, 0x2019, 0x201C, 0x201D, 0x2022,
      0x2013, 0x2014, 0x02DC, 0x2122, 0x0161, 0x203A, 0x0153, 0x009D, 0x017E, 0x0178};
  return byte >= 0x80 && byte < 0xA0 ? from_0x80[byte - 0x80] : byte;
}

static size_t decode_bytes(buffer *out, costep_bytes text, bool is_last) {
  size_t at = 0;
  while (at < text.size) {
    size_t valid = valid_prefix_length((costep_bytes){text.data + at, text.size - at});
    buffer_add(out, text.data + at, valid);
    at += valid;
    if (at == text.size || (!is_last && text.size - at < LONGEST_CHARACTER)) {
      break;
    }
    buffer_add_utf8(out, from_windows_1252(text.data[at++]));
  }
  return at;
}

static size_t decode_utf16(buffer *out, bool big_endian, costep_bytes text, bool is_last) {
  size_t at = 0;
  while (text.size - at >= (is_last ? 2 : LONGEST_CHARACTER)) {
    uint32_t units[2] = {0};
    for (size_t i = 0; i < 2 && at + 2 * i + 2 <= text.size; i++) {
      uint16_t unit = load_u16(text.data + at + 2 * i);
      units[i] = big_endian ? __builtin_bswap16(unit) : unit;
    }
    bool is_pair = (units[0] & 0xFC00) == 0xD800 && (units[1] & 0xFC00) == 0xDC00;
    if (is_pair) {
      buffer_add_utf8(out, 0x10000 + ((units[0] & 0x3FF) << 10 | (units[1] & 0x3FF)));
    } else {
      buffer_add_utf8(out, (units[0] & 0xF800) == 0xD800 ? REPLACEMENT_CHARACTER : units[0]);
    }
    at += is_pair ? 4 : 2;
  }
  if (is_last && at < text.size) {
    buffer_add_utf8(out, REPLACEMENT_CHARACTER);
    at = text.size;
  }
  return at;
}

size_t text_decode(buffer *out, text_encoding encoding, costep_bytes text, bool is_last) {
  return encoding == TEXT_UTF8 ? decode_bytes(out, text, is_last)
                               : decode_utf16(out, encoding == TEXT_UTF16_BIG, text, is_last);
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
  return at < text.size && is_one_of(text.data[at], "=+-@\t\r") &&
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
