// Telling the forms of Unicode apart, and reading each as UTF-8.
#include "base/text.h"

enum { LAST_CHARACTER = 0x10FFFF, MOST_UNITS_SEEN = 1024 };

static const struct form {
  const char *mark;
  size_t mark_size;
  size_t unit_size;
  bool is_big_endian;
} forms[] = {
    [TEXT_UTF8] = {"\xEF\xBB\xBF", 3, 1, false},
    [TEXT_UTF16_LITTLE] = {"\xFF\xFE", 2, 2, false},
    [TEXT_UTF16_BIG] = {"\xFE\xFF", 2, 2, true},
    [TEXT_UTF32_LITTLE] = {"\xFF\xFE\0\0", 4, 4, false},
    [TEXT_UTF32_BIG] = {"\0\0\xFE\xFF", 4, 4, true},
};

static uint32_t unit_at(const struct form *form, const uint8_t *at) {
  if (form->unit_size == 2) {
    return form->is_big_endian ? __builtin_bswap16(load_u16(at)) : load_u16(at);
  }
  return form->is_big_endian ? __builtin_bswap32(load_u32(at)) : load_u32(at);
}

typedef struct glance {
  size_t count;  // Of the first units, up to one that no text has.
  size_t ascii_count;
  bool is_text;
} glance;

static glance glance_at(const struct form *form, costep_bytes text, size_t most) {
  glance seen = {.is_text = true};
  for (; seen.is_text && seen.count < most && seen.count < text.size / form->unit_size;
       seen.count++) {
    uint32_t unit = unit_at(form, text.data + seen.count * form->unit_size);
    seen.is_text = unit >= '\t' && unit <= LAST_CHARACTER;
    seen.ascii_count += unit < 0x80;
  }
  return seen;
}

// Every format that is read has much ASCII in it, if only separators and digits. Bytes of another
// form, or of no text at all, give little of that, or else control characters.
static bool looks_like(const struct form *form, costep_bytes text) {
  glance start = glance_at(form, text, 2);
  glance seen = form->unit_size == 2 && start.ascii_count == 2
                    ? start
                    : glance_at(form, text, MOST_UNITS_SEEN);
  return seen.is_text && seen.count >= 2 && 4 * seen.ascii_count >= seen.count;
}

// UTF-32 is tried first, since its little-endian mark starts with that of UTF-16. It may also be
// the length that a binary trace starts with.
text_encoding text_detect_encoding(costep_bytes *start) {
  for (size_t i = COUNT_OF(forms); i-- > 0;) {
    size_t size = forms[i].mark_size;
    if (bytes_start_with(*start, forms[i].mark, size) &&
        (size < 4 || glance_at(&forms[i], *start, MOST_UNITS_SEEN).is_text)) {
      *start = (costep_bytes){start->data + size, start->size - size};
      return (text_encoding)i;
    }
  }
  text_encoding encoding = TEXT_UTF32_BIG;
  while (encoding != TEXT_UTF8 && !looks_like(&forms[encoding], *start)) {
    encoding--;
  }
  return encoding;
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
    size_t valid = utf8_valid_length((costep_bytes){text.data + at, text.size - at});
    buffer_add(out, text.data + at, valid);
    at += valid;
    if (at == text.size || (!is_last && text.size - at < LONGEST_CHARACTER)) {
      break;
    }
    buffer_add_utf8(out, from_windows_1252(text.data[at++]));
  }
  return at;
}

static size_t decode_units(buffer *out, const struct form *form, costep_bytes text, bool is_last) {
  size_t at = 0;
  while (text.size - at >= (is_last ? form->unit_size : LONGEST_CHARACTER)) {
    uint32_t unit = unit_at(form, text.data + at);
    at += form->unit_size;
    uint32_t next = form->unit_size == 2 && text.size - at >= 2 ? unit_at(form, text.data + at) : 0;
    if ((unit & 0xFC00) == 0xD800 && (next & 0xFC00) == 0xDC00) {
      unit = 0x10000 + ((unit & 0x3FF) << 10 | (next & 0x3FF));
      at += 2;
    }
    bool is_character = unit <= LAST_CHARACTER && (unit < 0xD800 || unit > 0xDFFF);
    buffer_add_utf8(out, is_character ? unit : REPLACEMENT_CHARACTER);
  }
  if (is_last && at < text.size) {
    buffer_add_utf8(out, REPLACEMENT_CHARACTER);
    at = text.size;
  }
  return at;
}

size_t text_decode(buffer *out, text_encoding encoding, costep_bytes text, bool is_last) {
  return encoding == TEXT_UTF8 ? decode_bytes(out, text, is_last)
                               : decode_units(out, &forms[encoding], text, is_last);
}
