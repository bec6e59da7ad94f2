// Parsing a verb's command line against its table of options.
#include <assert.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "console.h"
#include "verb.h"

enum { MOST_OPTIONS = 40 };

struct arguments {
  const verb *verb;
  size_t option_count;
  word_list operands;
  word_list values[MOST_OPTIONS];  // One list for each of the verb's options.
};

static const option *option_named(const arguments *given, const char *name, size_t length) {
  for (const option *known = given->verb->options; known->name; known++) {
    if (strlen(known->name) == length && memcmp(known->name, name, length) == 0) {
      return known;
    }
  }
  return NULL;
}

static const option *option_lettered(const arguments *given, char letter) {
  for (const option *known = given->verb->options; known->name; known++) {
    if (known->letter == letter) {
      return known;
    }
  }
  return NULL;
}

static int choice_position(const char *choices, const char *value) {
  for (int position = 0; *choices; position++) {
    size_t length = strcspn(choices, "|");
    if (length == strlen(value) && memcmp(choices, value, length) == 0) {
      return position;
    }
    choices += length + (choices[length] == '|');
  }
  return -1;
}

bool option_has_choices(const option *known) {
  return known->value && strchr(known->value, '|') && known->value[0] >= 'a';
}

static bool is_finite_number(const char *text) {
  char *end = NULL;
  return isfinite(strtod(text, &end)) && end > text && *end == '\0';
}

static int refuse_unknown_option(const arguments *given, const char *word) {
  const char *names[MOST_OPTIONS];
  for (size_t i = 0; i < given->option_count; i++) {
    names[i] = given->verb->options[i].name;
  }
  char typed[64];
  const char *name = word + strspn(word, "-");
  snprintf(typed, sizeof typed, "%.*s", (int)strcspn(name, "="), name);
  const char *nearest = costep_nearest_name(typed, names, given->option_count);
  return nearest && strlen(typed) > 1 ? console_usage("%s has no option %s; did you mean --%s?",
                                                      given->verb->name, word, nearest)
                                      : console_usage("%s has no option %s; see 'costep %s --help'",
                                                      given->verb->name, word, given->verb->name);
}

static int store(arguments *given, const option *known, const char *value) {
  word_list *list = &given->values[known - given->verb->options];
  if (!known->value != !value) {
    return value ? console_usage("--%s takes no value", known->name)
                 : console_usage("--%s needs a value: %s", known->name, known->value);
  }
  if (value && list->count > 0 && !known->is_list) {
    return console_usage("--%s is given twice", known->name);
  }
  if (value && known->is_number && !is_finite_number(value)) {
    return console_usage("--%s needs a number, not '%s'", known->name, value);
  }
  if (value && option_has_choices(known) && choice_position(known->value, value) < 0) {
    return console_usage("--%s needs one of %s, not '%s'", known->name, known->value, value);
  }
  list->words[list->count++] = value;
  return EXIT_DONE;
}

// option = "--" name ["=" value | " " value] | "-" letter [[" "] value]
static int parse_option(arguments *given, char ***next, char **end) {
  const char *word = *(*next)++;
  const option *known = NULL;
  const char *value = NULL;
  if (word[1] == '-') {
    size_t length = strcspn(word + 2, "=");
    known = option_named(given, word + 2, length);
    value = word[2 + length] ? word + 3 + length : NULL;
  } else {
    known = option_lettered(given, word[1]);
    value = word[2] ? word + 2 : NULL;
  }
  if (!known) {
    return refuse_unknown_option(given, word);
  }
  return store(given, known, !value && known->value && *next < end ? *(*next)++ : value);
}

static int parse_and_run(arguments *given, char **next, char **end) {
  const verb *chosen = given->verb;
  for (bool options_ended = false; next < end;) {
    if (options_ended || (*next)[0] != '-' || (*next)[1] == '\0') {
      given->operands.words[given->operands.count++] = *next++;
    } else if (strcmp(*next, "--") == 0) {
      options_ended = true;
      next++;
    } else if (strcmp(*next, "--help") == 0 || strcmp(*next, "-h") == 0) {
      verb_print_help(chosen);
      return EXIT_DONE;
    } else if (parse_option(given, &next, end) != EXIT_DONE) {
      return EXIT_BAD_INPUT;
    }
  }
  size_t count = given->operands.count;
  if (count < chosen->fewest_operands || (chosen->most_operands && count > chosen->most_operands)) {
    return console_usage("%s takes %s; see 'costep %s --help'", chosen->name, chosen->operands,
                         chosen->name);
  }
  return chosen->run(given);
}

int verb_dispatch(const verb *chosen, int count, char **words) {
  arguments given = {.verb = chosen};
  while (chosen->options[given.option_count].name) {
    given.option_count++;
  }
  assert(given.option_count <= MOST_OPTIONS);

  // No list can be longer than the command line.
  size_t longest = (size_t)count + 1;
  const char **storage = calloc((MOST_OPTIONS + 1) * longest, sizeof *storage);
  if (!storage) {
    return console_usage("out of memory");
  }
  given.operands.words = storage;
  for (size_t i = 0; i < MOST_OPTIONS; i++) {
    given.values[i].words = storage + (i + 1) * longest;
  }
  int status = parse_and_run(&given, words, words + count);
  free(storage);
  return status;
}

static size_t option_index(const arguments *given, const char *name) {
  const option *known = option_named(given, name, strlen(name));
  assert(known);
  return (size_t)(known - given->verb->options);
}

word_list given_operands(const arguments *given) {
  return given->operands;
}

word_list given_list(const arguments *given, const char *name) {
  return given->values[option_index(given, name)];
}

bool given_flag(const arguments *given, const char *name) {
  return given_list(given, name).count > 0;
}

const char *given_text(const arguments *given, const char *name) {
  return given_list(given, name).words[0];
}

bool given_number(const arguments *given, const char *name, double *value) {
  const char *text = given_text(given, name);
  if (text) {
    *value = strtod(text, NULL);
  }
  return text != NULL;
}

// A double cannot hold the nanoseconds of a time since 1970. A long double can.
bool given_time_ns(const arguments *given, const char *name, int64_t *time_ns) {
  const char *text = given_text(given, name);
  if (text) {
    *time_ns = llroundl(fminl(fmaxl(strtold(text, NULL) * 1e9L, INT64_MIN), INT64_MAX));
  }
  return text != NULL;
}

int given_choice(const arguments *given, const char *name) {
  const char *text = given_text(given, name);
  return text ? choice_position(given->verb->options[option_index(given, name)].value, text) : 0;
}
