// A verb of the command is a table of options and a function. Parsing and help follow from that.
#ifndef COSTEP_CLI_VERB_H
#define COSTEP_CLI_VERB_H

#include <costep/base.h>

enum exit_status {
  EXIT_DONE = 0,
  EXIT_NO = 1,         // Errors were found, results differ, or a model failed.
  EXIT_BAD_INPUT = 2,  // Bad usage, or input that cannot be read.
  EXIT_LOST = 3,       // `recover` lost something.
};

typedef struct option {
  const char *name;   // Without the dashes. NULL ends a table.
  const char *value;  // What help calls the value, or NULL for a flag. "a|b" lists the choices.
  const char *help;
  char letter;
  bool is_number;
  bool is_list;  // It may be given several times.
} option;

typedef struct arguments arguments;

typedef struct verb {
  const char *name;
  const char *summary;
  const char *operands;  // As the usage line shows them.
  size_t fewest_operands;
  size_t most_operands;  // 0 means any number.
  const option *options;
  const char *examples;  // One command on each line.
  int (*run)(const arguments *given);
} verb;

// Parses what follows the verb, then shows its help or runs it. Returns the exit status.
int verb_dispatch(const verb *chosen, int count, char **words);

void verb_print_help(const verb *chosen);

// Both take all verbs, with NULL after the last. The second returns the exit status.
void verbs_print_manual(const verb *const *verbs);
int verbs_print_completion(const verb *const *verbs, const char *shell);

// Whether the option's `value` lists what it may be.
bool option_has_choices(const option *known);

typedef struct word_list {
  const char **words;
  size_t count;
} word_list;

// What the user gave. Numbers and choices were checked while parsing, so these cannot fail.
word_list given_operands(const arguments *given);
word_list given_list(const arguments *given, const char *name);
bool given_flag(const arguments *given, const char *name);
const char *given_text(const arguments *given, const char *name);  // NULL if absent

static inline costep_strings given_strings(const arguments *given, const char *name) {
  word_list list = given_list(given, name);
  return (costep_strings){list.words, list.count};
}

// These leave the value alone, and return false, if the option is absent.
bool given_number(const arguments *given, const char *name, double *value);
bool given_time_ns(const arguments *given, const char *name, int64_t *time_ns);

// The position of the value among the option's choices. 0 if it is absent.
int given_choice(const arguments *given, const char *name);

#endif
