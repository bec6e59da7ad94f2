// The costep command: finds the verb, and hands over to it.
#include <signal.h>
#include <stdio.h>
#include <string.h>

#include "console.h"
#include "verb.h"

extern const verb cat_verb;
extern const verb check_verb;
extern const verb compare_verb;
extern const verb convert_verb;
extern const verb export_verb;
extern const verb info_verb;
extern const verb recover_verb;
extern const verb report_verb;
extern const verb run_verb;
extern const verb sweep_verb;

// In the order of the overview.
static const verb *const verbs[] = {
    &run_verb,     &info_verb,   &check_verb,  &cat_verb,   &convert_verb, &recover_verb,
    &compare_verb, &export_verb, &report_verb, &sweep_verb, NULL,
};

enum { VERB_COUNT = sizeof verbs / sizeof *verbs - 1 };

static void print_overview(FILE *to) {
  fputs("costep runs FMI and OSMP models and CDL logic, and works with ASAM OSI traces.\n\n"
        "Usage: costep VERB [ARGUMENT]...\n\nVerbs:\n",
        to);
  for (const verb *const *known = verbs; *known; known++) {
    fprintf(to, "  %-9s%s\n", (*known)->name, (*known)->summary);
  }
  fputs(
      "\n'costep VERB --help' gives options and examples; 'costep --version' the version.\n"
      "Exit status: 0 done, 1 the answer is no, 2 bad usage or input, 3 recover lost something.\n",
      to);
}

static int hand_over(const char *name, int count, char **words) {
  const char *names[VERB_COUNT + 1] = {0};
  for (size_t i = 0; verbs[i]; i++) {
    if (strcmp(verbs[i]->name, name) == 0) {
      return verb_dispatch(verbs[i], count, words);
    }
    names[i] = verbs[i]->name;
  }
  const char *nearest = costep_nearest_name(name, names, VERB_COUNT);
  return nearest ? console_usage("'%s' is no verb; did you mean '%s'?", name, nearest)
                 : console_usage("'%s' is no verb; see 'costep --help'", name);
}

static int run_command(int count, char **words) {
  if (count == 0) {
    print_overview(stderr);
    return EXIT_BAD_INPUT;
  }
  if (strcmp(words[0], "--version") == 0) {
    printf("costep %s\n", costep_version());
    return EXIT_DONE;
  }
  if (strcmp(words[0], "--manual") == 0) {
    verbs_print_manual(verbs);
    return EXIT_DONE;
  }
  if (strcmp(words[0], "--completion") == 0) {
    return verbs_print_completion(verbs, count > 1 ? words[1] : "");
  }
  if (strcmp(words[0], "help") == 0 && count > 1) {
    return hand_over(words[1], 1, (char *[]){"--help"});
  }
  if (strcmp(words[0], "help") == 0 || strcmp(words[0], "--help") == 0 ||
      strcmp(words[0], "-h") == 0) {
    print_overview(stdout);
    return EXIT_DONE;
  }
  return hand_over(words[0], count - 1, words + 1);
}

// Past a limit on file size, a write then fails like any other. Unlike an ignored signal, a handler
// is not passed on to the programs that we start.
static void on_file_too_large(int number) {
  (void)number;
}

int main(int count, char **words) {
  sigaction(SIGXFSZ, &(struct sigaction){.sa_handler = on_file_too_large}, NULL);
  int status = run_command(count - 1, words + 1);
  if (fflush(stdout) != 0 || ferror(stdout)) {
    return console_usage("cannot write to standard output");
  }
  return status;
}
