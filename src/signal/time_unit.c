#include "signal/time_unit.h"

#include "base/ascii.h"

#define CAPITALS "ABCDEFGHIJKLMNOPQRSTUVWXYZ"

// `words` has a bar after each.
static bool is_among(const char *words, const char *word) {
  size_t length = strlen(word);
  for (; *words; words = strchr(words, '|') + 1) {
    if (strcspn(words, "|") == length && ascii_alike_up_to(words, word, length)) {
      return true;
    }
  }
  return false;
}

bool time_unit_is_doubtful(const char *word) {
  return is_among("ms|msec|us|ns|h|d|w|wk|wks|week|weeks|mo|month|months|yr|yrs|year|years|", word);
}

// Such as UTC+1, +01:00, CEST or Europe/Berlin.
static bool is_zone(const char *word) {
  size_t capitals = strspn(word, CAPITALS);
  const char *slash = strchr(word, '/');
  return ascii_alike_up_to(word, "utc", 3) || ascii_alike_up_to(word, "gmt", 3) ||
         (*word == '+' || *word == '-') ||
         (capitals >= 3 && capitals <= 4 && !word[capitals] && word[capitals - 1] == 'T') ||
         (capitals > 0 && slash && slash > word + 1 && strspn(slash + 1, CAPITALS) == 1);
}

static bool is_no_unit(const char *word) {
  return is_zone(word) ||
         is_among("|in|time|timestamp|elapsed|rel|rel.|relative|abs|abs.|absolute|epoch|unix|posix|"
                  "gps|local|z|mez|mesz|sim|simulated|simulation|model|real|float|double|"
                  "unit|units|unit:|units:|einheit|",
                  word);
}

// remark = (unit | a word that is none)* [("since" | "from" | "after" | "of") anything]
static costep_status read_remark(table *source, const char *text, size_t length,
                                 costep_error *err) {
  table_column *column = &source->columns[source->time_column];
  const char *remark = arena_copy(&source->memory, text, length);
  char *rest = arena_copy(&source->memory, text, length);
  TRY(remark && rest ? table_check_size(source, err) : costep_fail_memory(err));
  bool is_subscript = remark[strspn(remark, "0123456789, ")] == '\0';
  for (const char *word = NULL; !is_subscript && (word = strsep(&rest, " ,_")) != NULL &&
                                !is_among("since|from|after|of|", word);) {
    const known_unit *unit = unit_named(word);
    if (unit && strcmp(unit->base, "s") == 0 && (!column->from || column->from == unit)) {
      column->from = unit;
      column->unit = remark;
    } else if (!is_no_unit(word)) {
      return costep_fail(err, COSTEP_UNSUPPORTED,
                         "%s: found the time in '%.80s' but wanted ms, s, min, h or d",
                         source->path, remark);
    }
  }
  return COSTEP_OK;
}

costep_status time_unit_find(table *source, costep_error *err) {
  table_column *column = &source->columns[source->time_column];
  const known_unit *unit = unit_named(column->unit);
  if (unit && strcmp(unit->base, "s") == 0) {
    column->from = unit;
  } else if (unit && strcmp(unit->base, "1") != 0) {
    return costep_fail(err, COSTEP_MALFORMED,
                       "%s: the time is taken from column '%s', but that is in %s", source->path,
                       source->names[source->time_column], column->unit);
  } else if (!unit) {
    TRY(column->unit ? read_remark(source, column->unit, strlen(column->unit), err) : COSTEP_OK);
    for (const char *at = column->heading; (at = strpbrk(at, "[(")) != NULL;) {
      size_t length = strcspn(++at, "[]()");
      TRY(read_remark(source, at, length, err));
    }
  }
  column->to = column->from ? unit_named("s") : NULL;
  return COSTEP_OK;
}
