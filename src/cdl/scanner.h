// Modelica text as tokens.
//
// After a failure the scanner shows only TOKEN_END, so every loop of the parser ends by itself, and
// its functions need not check each step.
#ifndef COSTEP_CDL_SCANNER_H
#define COSTEP_CDL_SCANNER_H

#include "cdl/library.h"

typedef enum token_kind {
  TOKEN_END,
  TOKEN_NAME,
  TOKEN_KEYWORD,
  TOKEN_SYMBOL,
  TOKEN_NUMBER,
  TOKEN_STRING,
} token_kind;

typedef struct token {
  token_kind kind;
  const char *text;
  size_t length;
  cdl_place place;
} token;

typedef struct scanner {
  cdl_library *library;
  token token;
  const char *taken;  // The end of the token before.
  cdl_place taken_place;
  const char *at, *end;
  const char
      *line_start;  // Moved on for each extra byte of a character, so that columns are right.
  cdl_place place;
  bool counts_lines;  // Otherwise everything is at the one place.
  bool skims;         // The classes in the text are left `unread`.
  unsigned depth;
  buffer operands;  // A stack of the expressions that wait for their parent.
  bool has_failed;
  bool is_hopeless;  // There is no sense in reading on after this failure.
  unsigned error_count;
  token culprit;
  char complaint[256];
} scanner;

// A zero byte must come at `text.size` or later.
void scanner_start(scanner *in, cdl_library *library, costep_bytes text, cdl_place place,
                   bool counts_lines);
void scanner_finish(scanner *in);

void scanner_next(scanner *in);

// Moves from the name of an annotation's argument to the comma or bracket after it, much faster
// than token by token.
void scanner_skip_argument(scanner *in);

// Moves to the next `end` that starts a line in this column. There must be one.
void scanner_skip_to_end(scanner *in, size_t column);

PRINTF_LIKE(2) void scanner_fail(scanner *in, const char *format, ...);
void scanner_fail_wanting(scanner *in, const char *wanted);

// Shows the token at which it failed again.
void scanner_resume(scanner *in);

// Counts a level of nesting, and fails past the limit. The caller takes it off `depth` again.
bool scanner_descend(scanner *in);

static inline bool scanner_sees(const scanner *in, const char *text) {
  return in->token.length == strlen(text) && memcmp(in->token.text, text, strlen(text)) == 0;
}

static inline bool scanner_takes(scanner *in, const char *text) {
  bool is_there = scanner_sees(in, text);
  if (is_there) {
    scanner_next(in);
  }
  return is_there;
}

void scanner_expect(scanner *in, const char *text);

// These take a token, and yield a copy in the library, which is empty after a failure.
const char *scanner_take_name(scanner *in);
const char *scanner_take_string(scanner *in);

#endif
