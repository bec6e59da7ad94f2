#include "cdl/scanner.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>

#include "base/text.h"

enum { DEEPEST_NESTING = 100, LONGEST_QUOTE = 40, STEPS_OF_TOKEN = 8 };

// Sorted. Modelica 3.6, section 2.3.3.
static const char *const keywords[] = {
    "algorithm",   "and",          "annotation", "block",       "break",
    "class",       "connect",      "connector",  "constant",    "constrainedby",
    "der",         "discrete",     "each",       "else",        "elseif",
    "elsewhen",    "encapsulated", "end",        "enumeration", "equation",
    "expandable",  "extends",      "external",   "false",       "final",
    "flow",        "for",          "function",   "if",          "import",
    "impure",      "in",           "initial",    "inner",       "input",
    "loop",        "model",        "not",        "operator",    "or",
    "outer",       "output",       "package",    "parameter",   "partial",
    "protected",   "public",       "pure",       "record",      "redeclare",
    "replaceable", "return",       "stream",     "then",        "true",
    "type",        "when",         "while",      "within"};

static int compare_with_keyword(const void *key, const void *item) {
  const token *word = key;
  const char *keyword = *(const char *const *)item;
  int order = word->text[0] - keyword[0];
  order = order != 0 ? order : strncmp(word->text, keyword, word->length);
  return order != 0 ? order : -keyword[word->length];
}

static bool is_keyword(const token *word) {
  return word->text[0] >= 'a' &&
         bsearch(word, keywords, COUNT_OF(keywords), sizeof *keywords, compare_with_keyword);
}

static bool is_digit(char character) {
  return character >= '0' && character <= '9';
}

static bool is_letter(char character) {
  return ((character | ' ') >= 'a' && (character | ' ') <= 'z') || character == '_';
}

static const char *after_word(const char *at) {
  while (is_letter(*at) || is_digit(*at)) {
    at++;
  }
  return at;
}

static const char *after_digits(const char *at) {
  while (is_digit(*at)) {
    at++;
  }
  return at;
}

static const char *after_number(const char *at) {
  at = after_digits(at);
  at = *at == '.' ? after_digits(at + 1) : at;
  if (*at == 'e' || *at == 'E') {
    const char *exponent = at + 1 + (at[1] == '+' || at[1] == '-');
    at = is_digit(*exponent) ? after_digits(exponent) : at;
  }
  return at;
}

// NULL if the quote is never closed.
static const char *after_quoted(const char *at) {
  const char *stops = *at == '"' ? "\"\\" : "'\\\n\r";
  for (at++;; at += 2) {
    at += strcspn(at, stops);
    if (*at != '\\' || !at[1] || (stops[0] == '\'' && strchr("\n\r", at[1]))) {
      return *at == stops[0] ? at + 1 : NULL;
    }
  }
}

static size_t symbol_length(const char *at) {
  if ((at[0] == '.' && at[1] && strchr("+-*/^", at[1])) || (at[0] == '<' && at[1] == '>') ||
      (at[1] == '=' && strchr("<>=:", at[0]))) {
    return 2;
  }
  return strchr("(),.;=[]{}+-*/^<>:", at[0]) ? 1 : 0;
}

bool cdl_is_identifier(const char *text) {
  token word = {.text = text, .length = strlen(text)};
  if (word.length > CDL_LONGEST_NAME) {
    return false;
  }
  if (*text == '\'') {
    return word.length > 2 && after_quoted(text) == text + word.length;
  }
  return is_letter(*text) && !*after_word(text) && !is_keyword(&word);
}

size_t cdl_first_name_length(const char *dotted_name) {
  const char *after = *dotted_name == '\'' ? after_quoted(dotted_name) : NULL;
  after = after ? after : dotted_name;
  return (size_t)(after - dotted_name) + strcspn(after, ".");
}

const char *cdl_last_name(const char *dotted_name) {
  for (size_t length; dotted_name[length = cdl_first_name_length(dotted_name)];) {
    dotted_name += length + 1;
  }
  return dotted_name;
}

// Moves over a string or a comment, which may hold line ends and any characters.
static void move_to(scanner *in, const char *to) {
  for (const char *line_end; (line_end = memchr(in->at, '\n', (size_t)(to - in->at)));) {
    in->place.line += in->counts_lines;
    in->at = in->line_start = line_end + 1;
  }
  for (; in->at < to; in->at++) {
    in->line_start += (*in->at & 0xc0) == 0x80;
  }
}

static cdl_place present_place(const scanner *in) {
  cdl_place place = in->place;
  place.column = in->counts_lines ? (uint32_t)(in->at - in->line_start) + 1 : place.column;
  return place;
}

static void start_token(scanner *in) {
  in->token = (token){.text = in->at, .place = present_place(in)};
}

static void give_up(scanner *in, const char *complaint) {
  start_token(in);
  scanner_fail(in, "%s", complaint);
  in->is_hopeless = true;
}

static void skip_space(scanner *in) {
  for (;;) {
    const char *at = in->at;
    if (*at == '\n') {
      in->place.line += in->counts_lines;
      in->at = in->line_start = at + 1;
    } else if (*at == ' ' || (*at >= '\t' && *at <= '\r')) {
      in->at++;
    } else if (at[0] == '\xc2' && at[1] == '\xa0') {  // A no-break space, as pasted from a page.
      move_to(in, at + 2);
    } else if (at[0] == '/' && at[1] == '/') {
      in->at += strcspn(at, "\n\r");
    } else if (at[0] == '/' && at[1] == '*') {
      const char *close = strstr(at + 2, "*/");
      if (!close) {
        give_up(in, "this comment is never closed");
        return;
      }
      move_to(in, close + 2);
    } else {
      return;
    }
  }
}

static void skip_quoted(scanner *in) {
  const char *after = after_quoted(in->at);
  if (after) {
    move_to(in, after);
  } else {
    give_up(in, *in->at == '"' ? "this string is never closed" : "this quote is never closed");
  }
}

static void refuse_character(scanner *in) {
  size_t length =
      utf8_character_length((costep_bytes){(const uint8_t *)in->at, (size_t)(in->end - in->at)});
  char complaint[64];
  if ((uint8_t)*in->at < ' ' || length == 0) {
    snprintf(complaint, sizeof complaint, "the byte 0x%02x has no place in text", (uint8_t)*in->at);
  } else {
    snprintf(complaint, sizeof complaint, "'%.*s' has no meaning in CDL", (int)length, in->at);
  }
  give_up(in, complaint);
}

void scanner_next(scanner *in) {
  if (in->has_failed) {
    return;
  }
  in->taken = in->at;
  in->taken_place = present_place(in);
  skip_space(in);
  if (in->has_failed) {
    return;
  }
  start_token(in);
  const char *at = in->at;
  token_kind kind = TOKEN_SYMBOL;
  if (at >= in->end) {
    kind = TOKEN_END;
  } else if (is_letter(*at)) {
    in->at = after_word(at);
    in->token.length = (size_t)(in->at - at);
    kind = is_keyword(&in->token) ? TOKEN_KEYWORD : TOKEN_NAME;
  } else if (is_digit(*at) || (*at == '.' && is_digit(at[1]))) {
    kind = TOKEN_NUMBER;
    in->at = after_number(at);
  } else if (*at == '"' || *at == '\'') {
    kind = *at == '"' ? TOKEN_STRING : TOKEN_NAME;
    skip_quoted(in);
  } else if (*at && symbol_length(at) > 0) {
    in->at += symbol_length(at);
  } else {
    refuse_character(in);
  }
  if (!in->has_failed) {
    in->token.kind = kind;
    in->token.length = (size_t)(in->at - at);
  }
  if (kind == TOKEN_NAME && in->token.length > CDL_LONGEST_NAME) {
    scanner_fail(in, "this name is longer than the limit of %d bytes", CDL_LONGEST_NAME);
    in->is_hopeless = true;
  } else if (!cdl_spend(in->library, STEPS_OF_TOKEN)) {
    give_up(in, "out of memory");
  }
}

void scanner_skip_argument(scanner *in) {
  char closers[DEEPEST_NESTING];
  size_t depth = 0;
  const char *last = in->at;
  for (skip_space(in); !in->has_failed; skip_space(in)) {
    char character = *in->at;
    bool closes = character == ')' || character == '}' || character == ']';
    if (character == '(' || character == '{' || character == '[') {
      if (depth == sizeof closers) {
        break;
      }
      closers[depth++] = (char)(character == '(' ? ')' : character + 2);
    } else if (closes && depth > 0 && closers[depth - 1] == character) {
      depth--;
    } else if (closes || !character || (character == ',' && depth == 0) ||
               (character == ';' && (depth == 0 || closers[depth - 1] != ']'))) {
      break;
    }
    if (character == '"' || character == '\'') {
      skip_quoted(in);
    } else {
      in->at++;
    }
    last = in->at;
  }
  scanner_next(in);
  in->taken = last;
  if (depth > 0) {
    scanner_fail_wanting(in, (char[]){'\'', closers[depth - 1], '\'', 0});
  }
}

void scanner_skip_to_end(scanner *in, size_t column) {
  while (!in->has_failed && !(in->token.place.column == column && scanner_sees(in, "end"))) {
    do {
      in->line_start = strchr(in->at, '\n') + 1;
      in->place.line++;
      in->at = in->line_start;
    } while (*in->at == '\n' || in->at[column - 1] != 'e');
    scanner_next(in);
  }
}

void scanner_start(scanner *in, cdl_library *library, costep_bytes text, cdl_place place,
                   bool counts_lines) {
  const char *start = (const char *)text.data;
  *in = (scanner){.library = library,
                  .at = start,
                  .end = start + text.size,
                  .line_start = start,
                  .place = place,
                  .counts_lines = counts_lines};
  cdl_spend(library, text.size);
  scanner_next(in);
}

void scanner_finish(scanner *in) {
  cdl_expect_memory(in->library, !in->operands.failed);
  buffer_free(&in->operands);
}

void scanner_fail(scanner *in, const char *format, ...) {
  if (!in->has_failed) {
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(in->complaint, sizeof in->complaint, format, arguments);
    va_end(arguments);
    in->has_failed = true;
    in->culprit = in->token;
    in->token = (token){.text = "", .place = in->culprit.place};
  }
}

void scanner_fail_wanting(scanner *in, const char *wanted) {
  const token *found = &in->token;
  if (found->kind == TOKEN_END || found->kind == TOKEN_STRING) {
    scanner_fail(in, "expected %s but found %s", wanted,
                 found->kind == TOKEN_END ? "the end of the text" : "a string");
  } else {
    int length = found->length < LONGEST_QUOTE ? (int)found->length : LONGEST_QUOTE;
    scanner_fail(in, "expected %s but found %s'%.*s'", wanted,
                 found->kind == TOKEN_KEYWORD ? "the keyword " : "", length, found->text);
  }
}

void scanner_resume(scanner *in) {
  in->has_failed = false;
  in->token = in->culprit;
}

bool scanner_descend(scanner *in) {
  if (++in->depth > DEEPEST_NESTING && !in->has_failed) {
    scanner_fail(in, "the text is nested more than %d levels deep", DEEPEST_NESTING);
    in->is_hopeless = true;
  }
  return !in->has_failed;
}

void scanner_expect(scanner *in, const char *text) {
  if (!scanner_takes(in, text)) {
    char wanted[LONGEST_QUOTE];
    snprintf(wanted, sizeof wanted, "'%s'", text);
    scanner_fail_wanting(in, wanted);
  }
}

const char *scanner_take_name(scanner *in) {
  if (in->token.kind != TOKEN_NAME) {
    scanner_fail_wanting(in, "a name");
    return "";
  }
  const char *name = cdl_keep(in->library, in->token.text, in->token.length);
  scanner_next(in);
  return name;
}

const char *scanner_take_string(scanner *in) {
  static const char escapes[] = "abfnrtv'\"?\\";
  static const char meanings[] = "\a\b\f\n\r\t\v'\"?\\";
  char *text = in->token.kind == TOKEN_STRING ? CDL_NEW(in->library, char, in->token.length) : NULL;
  if (!text) {
    scanner_fail_wanting(in, "a string");
    return "";
  }
  char *to = text;
  const char *end = in->token.text + in->token.length - 1;
  for (const char *from = in->token.text + 1; from < end; from++) {
    const char *escape = *from == '\\' ? strchr(escapes, from[1]) : NULL;
    *to++ = *(escape ? &meanings[escape - escapes] : from);
    from += escape != NULL;
  }
  scanner_next(in);
  return text;
}
