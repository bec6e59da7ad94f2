#include "signal/numeral.h"

#include <ctype.h>

static const char digits[] = "0123456789";

// grouped = one to three digits, not 0 first, (mark three digits)+ [other mark digits]
//
// Gives how many marks there are, and the one for thousands; 0 if the number is not like this.
static size_t count_marks(const char *text, char *thousands) {
  text += *text == '-' || *text == '+';
  size_t lead = strspn(text, digits);
  *thousands = text[lead];
  if (lead == 0 || lead > 3 || *text == '0' || !*thousands || !strchr(",.'", *thousands)) {
    return 0;
  }
  size_t marks = 0;
  for (text += lead; *text == *thousands && strspn(text + 1, digits) == 3; text += 4) {
    marks++;
  }
  if (marks > 0 && *text != *thousands && (*text == ',' || *text == '.')) {
    marks++;
    text += 1 + strspn(text + 1, digits);
  }
  return *text == '\0' ? marks : 0;
}

// The decimal mark that a run of digits and marks shows, or 0.
static char decimal_mark_in(const char *run) {
  char thousands = 0;
  size_t marks = count_marks(run, &thousands);
  if (marks > 0) {
    return marks == 1 ? '\0' : thousands == ',' ? '.' : ',';
  }
  const char *mark = run + strspn(run, digits);
  size_t decimals = *mark ? strspn(mark + 1, digits) : 0;
  return mark > run && decimals > 0 && mark[1 + decimals] == '\0' ? *mark : '\0';
}

numeral_style numeral_style_of(costep_bytes head, char separator) {
  bool has_points = false;
  bool has_commas = false;
  bool in_quotes = false;
  plain_numeral run;
  size_t length = 0;
  bool is_in_word = false;  // Such as a name or a time of day.
  for (size_t at = 0; at < head.size; at++) {
    char next = (char)head.data[at];
    bool is_mark = next == '.' || (next == ',' && (in_quotes || separator != ','));
    if ((is_mark || isdigit(head.data[at])) && length + 1 < sizeof run.text) {
      run.text[length++] = next;
      continue;
    }
    run.text[length] = '\0';
    char mark = length > 2 && !is_in_word ? decimal_mark_in(run.text) : '\0';
    has_points |= mark == '.';
    has_commas |= mark == ',';
    in_quotes ^= next == '"';
    bool starts_cell = next == separator || strchr("\"\r\n", next);
    is_in_word = !starts_cell && (is_in_word || length > 0 || !strchr(" -", next));
    length = 0;
  }
  if (has_points != has_commas && (has_points || separator != ',')) {
    return has_points ? NUMERAL_DECIMAL_POINT : NUMERAL_DECIMAL_COMMA;
  }
  return has_commas || separator == ';' ? NUMERAL_ANY_DECIMAL : NUMERAL_COMMA_IN_DOUBT;
}

// Both no-break spaces become the apostrophe that the Swiss put between thousands. East Asian
// keyboards give digits and signs of full width, which stand in the order of ASCII from U+FF01 on.
static void copy_as_ascii(const char *text, char *to) {
  static const struct {
    const char *typeset;
    char plain;
  } signs[] = {{"\u2212", '-'}, {"\u00A0", '\''}, {"\u202F", '\''}, {"\u2019", '\''}};
  for (; *text; to++) {
    size_t length = 1;
    *to = *text;
    for (size_t i = 0; i < COUNT_OF(signs) && (uint8_t)*text >= 0x80; i++) {
      if (string_starts_with(text, signs[i].typeset)) {
        *to = signs[i].plain;
        length = strlen(signs[i].typeset);
      }
    }
    if (string_starts_with(text, "\xEF\xBC") && text[2]) {
      *to = (char)((uint8_t)text[2] - 0x81 + '!');
      length = 3;
    }
    text += length;
  }
  *to = '\0';
}

static bool is_plain(const csv_cell *cell, numeral_style style) {
  for (size_t i = 0; i < cell->length; i++) {
    uint8_t byte = (uint8_t)cell->text[i];
    if (byte == ',' || byte == '\'' || byte >= 0x80 ||
        (byte == '.' && style == NUMERAL_DECIMAL_COMMA)) {
      return false;
    }
  }
  return true;
}

bool numeral_make_plain(csv_cell *cell, numeral_style style, plain_numeral *room) {
  if (is_plain(cell, style)) {
    return true;
  }
  if (cell->length < sizeof room->text) {
    copy_as_ascii(cell->text, room->text);
    char thousands = 0;
    size_t marks = count_marks(room->text, &thousands);
    if (marks == 1 && thousands == ',' && style == NUMERAL_COMMA_IN_DOUBT) {
      return false;
    }
    bool is_grouped =
        marks > 1 ||
        (marks == 1 && (thousands == '\'' || style == (thousands == ',' ? NUMERAL_DECIMAL_POINT
                                                                        : NUMERAL_DECIMAL_COMMA)));
    *cell = (csv_cell){room->text, 0};
    for (const char *from = room->text; *from; from++) {
      room->text[cell->length] = *from;
      cell->length += !is_grouped || *from != thousands;
    }
    room->text[cell->length] = '\0';
  }
  // What is left may be several numbers. A comma among them is a decimal one, unless points are.
  for (char *comma = strchr(cell->text, '.') ? NULL : strchr(cell->text, ','); comma;
       comma = strchr(comma, ',')) {
    *comma = '.';
  }
  return true;
}
