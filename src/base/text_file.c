// The text of a file, which may be in a code page. No file marks which, so one that nobody names is
// taken for Windows-1252 only as long as that makes sense of it.
#include <errno.h>
#include <iconv.h>
#include <stdlib.h>

#include "base/ascii.h"
#include "base/text.h"

#define ENCODING_VARIABLE "COSTEP_ENCODING"

// ---- Whether bytes are likely to be Windows-1252

static bool is_among(uint8_t byte, const char *set) {
  return byte != 0 && strchr(set, byte);
}

static bool is_small_letter(costep_bytes text, size_t at) {
  return at < text.size && text.data[at] >= 'a' && text.data[at] <= 'z';
}

// Unassigned, or next to unused. In Shift-JIS, these start the kana and the punctuation.
static const char unheard_of[] = "\x81\x82\x83\x88\x8D\x8F\x90\x98\x9D";
// Quotes, dashes, the ellipsis and the no-break space, which may stand next to anything.
static const char punctuation[] = "\x84\x85\x91\x92\x93\x94\x96\x97\xA0\xAB\xBB";
// Signs such as ¶, ‰ and ¼, which stand alone.
static const char solitary[] = "\x86\x87\x89\x8B\x9B\xA1\xA2\xA3\xA4\xA5\xA6\xA8\xAC\xAF\xB6\xB8"
                               "\xB9\xBC\xBD\xBE\xBF";
// ÄÅÆÉÖØÜßàäåæçèéñöøü€°±²³µ, of which hardly a word can be made in another code page.
static const char commonest[] = "\xC4\xC5\xC6\xC9\xD6\xD8\xDC\xDF\xE0\xE4\xE5\xE6\xE7\xE8\xE9\xF1"
                                "\xF6\xF8\xFC\x80\xB0\xB1\xB2\xB3\xB5";

static bool follows_length(costep_bytes text, size_t at) {
  uint8_t last = at > 0 ? text.data[at - 1] : 0;
  return last == 'm' || (last == 't' && (at == 1 || text.data[at - 2] == 'f'));
}

// Western text has its bytes above ASCII by ones and twos. Other scripts have whole words of them,
// and Polish has letters where Windows-1252 has signs, such as ł for ³.
static bool is_western(costep_bytes text, size_t start, size_t end) {
  size_t count = 0;
  bool has_solitary = false;
  bool are_common = true;
  for (size_t at = start; at < end; at++) {
    uint8_t byte = text.data[at];
    if (is_among(byte, unheard_of)) {
      return false;
    }
    if (!is_among(byte, punctuation)) {
      count++;
      has_solitary |= is_among(byte, solitary);
      are_common &= is_among(byte, commonest);
    }
  }
  bool follows_letter = start > 0 && is_small_letter(text, start - 1);
  bool word_goes_on = is_small_letter(text, end);
  if (end - start == 1) {
    bool is_sign = has_solitary || (text.data[start] == 0xB3 && !follows_length(text, start));
    return !(is_sign && follows_letter && word_goes_on);
  }
  if (has_solitary) {
    // As in "¿Él", "22½°" and "min¯¹".
    bool follows_digit = start == 0 || is_among(text.data[start - 1], "0123456789");
    bool is_fraction = follows_digit && is_among(text.data[start], "\xBC\xBD\xBE");
    bool is_power = text.data[start] == 0xAF && is_among(text.data[start + 1], "\xB9\xB2\xB3");
    return end - start == 2 && ((word_goes_on && !follows_letter) || is_fraction || is_power);
  }
  return count <= 2 || are_common || (count == 3 && (follows_letter || word_goes_on));
}

// Files that were joined may mix the two. But "é" before a no-break space and "»" is valid UTF-8 by
// chance, and so is "ß" before a quote. Greek and Cyrillic capitals are likelier than that.
static bool is_meant_as_utf8(costep_bytes run) {
  size_t end = 1;
  while (end < run.size && is_among(run.data[end], punctuation)) {
    end++;
  }
  bool is_greek_or_cyrillic = run.data[0] >= 0xCE && run.data[0] <= 0xD1;
  return utf8_is_valid(run) && (end < run.size || run.data[0] < 0xC9 || is_greek_or_cyrillic);
}

static void step(costep_bytes *text, size_t size) {
  *text = (costep_bytes){text->data + size, text->size - size};
}

static size_t end_of_run(costep_bytes text, size_t at, bool is_ascii) {
  while (at < text.size && (text.data[at] < 0x80) == is_ascii) {
    at++;
  }
  return at;
}

// Steps `text` over what it takes. Unless `is_certain`, it fails at what is not Western.
static costep_status decode_western(costep_bytes *text, bool is_certain, bool is_last, buffer *out,
                                    costep_error *err) {
  enum { LONGEST_RUN_KEPT_BACK = 4096 };
  while (text->size > 0) {
    size_t start = end_of_run(*text, 0, true);
    size_t end = end_of_run(*text, start, false);
    costep_bytes run = {text->data + start, end - start};
    buffer_add(out, text->data, start);
    if (run.size == 0 || (!is_last && end == text->size && run.size < LONGEST_RUN_KEPT_BACK)) {
      step(text, start);
      break;
    }
    bool is_utf8 = is_meant_as_utf8(run);
    if (!is_utf8 && !is_certain && !is_western(*text, start, end)) {
      step(text, start);
      return costep_fail(err, COSTEP_UNSUPPORTED,
                         "the text is not UTF-8, and does not look like Windows-1252; save it as "
                         "UTF-8, or name its encoding, as in " ENCODING_VARIABLE
                         "=GBK, Shift_JIS, windows-1251 or windows-1252");
    }
    for (size_t at = 0, size = is_utf8 ? run.size : 1; at < run.size; at += size) {
      text_decode(out, TEXT_UTF8, (costep_bytes){run.data + at, size}, true);
    }
    step(text, end);
  }
  return buffer_status(out, err);
}

// ---- Code pages that are named

// Whether a name, in any case, is in a list that has a bar on each side of each.
static bool is_named(const char *name, const char *list) {
  char key[32] = "|";
  size_t length = strnlen(name, sizeof key - 3);
  for (size_t i = 0; i < length; i++) {
    key[i + 1] = (char)ascii_lower(name[i]);
  }
  key[length + 1] = '|';
  return strstr(list, key) != NULL;
}

static bool names_windows_1252(const char *name) {
  return is_named(name, "|windows-1252|cp1252|iso-8859-1|latin1|");
}

static bool names_code_page(const char *name) {
  return name && *name && !is_named(name, "|utf-8|utf8|utf-16|utf-32|us-ascii|ascii|");
}

// Programs that declare these write what Windows has made of them.
static const char *name_for_iconv(const char *name) {
  return is_named(name, "|shift_jis|shift-jis|sjis|") ? "CP932"
         : is_named(name, "|gb2312|")                 ? "GBK"
         : is_named(name, "|euc-kr|ks_c_5601-1987|")  ? "CP949"
                                                      : name;
}

// declaration = "<?xml" ... "encoding" "=" quote name quote ... ">"
static void read_declaration(text_decoder *self, costep_bytes text) {
  char head[256] = "";
  memcpy(head, text.data, text.size < sizeof head ? text.size : sizeof head - 1);
  head[strcspn(head, ">")] = '\0';
  const char *name = strstr(head, "<?xml ") ? strstr(head, "encoding") : NULL;
  if (name) {
    name += strlen("encoding");
    name += strspn(name, " \t\r\n=\"'");
    size_t length = strcspn(name, "\"'/");
    memcpy(self->declared, name, length < sizeof self->declared ? length : 0);
  }
}

// Tools declare ISO-8859-1 whatever they write, so the user may overrule that one.
static const char *named_code_page(const text_decoder *self) {
  const char *declared = names_code_page(self->declared) ? self->declared : NULL;
  const char *given = getenv(ENCODING_VARIABLE);
  return names_code_page(given) && (!declared || names_windows_1252(declared)) ? given : declared;
}

// Steps `text` up to the first bytes that it cannot take.
static costep_status convert(const char *code_page, costep_bytes *text, bool is_last, buffer *out,
                             costep_error *err) {
  iconv_t converter = iconv_open("UTF-8", name_for_iconv(code_page));
  if ((intptr_t)converter == -1) {
    return errno == ENOMEM
               ? costep_fail_memory(err)
               : costep_fail(err, COSTEP_UNSUPPORTED,
                             "is not UTF-8, and the encoding '%s' is unknown; 'iconv -l' lists "
                             "the names",
                             code_page);
  }
  int failure = E2BIG;
  while (failure == E2BIG) {
    size_t room = 2 * text->size + 4 * LONGEST_CHARACTER;
    char *to = (char *)buffer_room(out, room);
    char *from = (char *)text->data;
    size_t left = room;
    failure = !to                                                            ? ENOMEM
              : iconv(converter, &from, &text->size, &to, &left) == SIZE_MAX ? errno
                                                                             : 0;
    if (to && failure == 0) {  // Some code pages keep a letter back, for an accent to follow.
      iconv(converter, NULL, NULL, &to, &left);
    }
    text->data = (const uint8_t *)from;
    out->size += room - left;
  }
  iconv_close(converter);
  TRY(buffer_status(out, err));
  return failure == 0 || (failure == EINVAL && !is_last)
             ? COSTEP_OK
             : costep_fail(err, COSTEP_MALFORMED,
                           "the byte 0x%02X is neither UTF-8 nor %s; save the file as UTF-8",
                           text->data[0], code_page);
}

// ---- A file

// On a failure, `text` starts at its place.
static costep_status decode_piece(text_decoder *self, costep_bytes *text, bool is_last, buffer *out,
                                  costep_error *err) {
  if (self->encoding != TEXT_UTF8) {
    step(text, text_decode(out, self->encoding, *text, is_last));
    return buffer_status(out, err);
  }
  size_t valid = utf8_valid_length(*text);
  self->is_in_code_page |= text->size - valid >= (is_last ? 1 : LONGEST_CHARACTER);
  if (!self->is_in_code_page) {
    buffer_add(out, text->data, valid);
    step(text, valid);
    return buffer_status(out, err);
  }
  const char *code_page = named_code_page(self);
  return code_page && !names_windows_1252(code_page)
             ? convert(code_page, text, is_last, out, err)
             : decode_western(text, code_page != NULL, is_last, out, err);
}

static size_t count_line_ends(const uint8_t *at, const uint8_t *end) {
  size_t count = 0;
  for (; (at = memchr(at, '\n', (size_t)(end - at))) != NULL; at++) {
    count++;
  }
  return count;
}

costep_status text_decode_file(text_decoder *decoder, const char *path, costep_bytes *saved,
                               bool is_last, buffer *out, costep_error *err) {
  if (saved->size == 0) {
    return buffer_status(out, err);
  }
  if (!decoder->has_begun) {
    decoder->has_begun = true;
    decoder->encoding = text_detect_encoding(saved);
    read_declaration(decoder, *saved);
  }
  const uint8_t *start = saved->data;
  costep_status status = decode_piece(decoder, saved, is_last, out, err);
  if (!is_last || status != COSTEP_OK) {
    decoder->line_end_count += count_line_ends(start, saved->data);
  }
  return is_damage(status) ? costep_fail_within(err, status, "%s%s%zu", path ? path : "line ",
                                                path ? ":" : "", decoder->line_end_count + 1)
                           : status;
}
