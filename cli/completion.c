// Completion for three shells, from the tables of verbs and options. Where a table lists no
// choices, the shell offers files.
#include <stdio.h>
#include <string.h>

#include "console.h"
#include "verb.h"

static void print_choices(const option *known) {
  for (const char *next = known->value; next && *next; next++) {
    putchar(*next == '|' ? ' ' : *next);
  }
}

// For single quotes, and for zsh's brackets.
static void print_plain(const char *text) {
  for (; *text; text++) {
    putchar(strchr("'[]:\\", *text) ? ' ' : *text);
  }
}

static void print_bash(const verb *const *verbs) {
  puts("_costep() {\n  local words=\n  case \"${COMP_WORDS[1]} $3 $2\" in");
  for (const verb *const *each = verbs; *each; each++) {
    for (const option *known = (*each)->options; known->name; known++) {
      if (option_has_choices(known)) {
        printf("    '%s --%s '*) words='", (*each)->name, known->name);
        print_choices(known);
        puts("' ;;");
      }
    }
    printf("    '%s '*' -'*) words='--help", (*each)->name);
    for (const option *known = (*each)->options; known->name; known++) {
      printf(" --%s", known->name);
    }
    puts("' ;;");
  }
  fputs("  esac\n  [ \"$COMP_CWORD\" -gt 1 ] || words='--help --version", stdout);
  for (const verb *const *each = verbs; *each; each++) {
    printf(" %s", (*each)->name);
  }
  puts("'\n  mapfile -t COMPREPLY < <(compgen -W \"$words\" -- \"$2\")\n}\n"
       "complete -o default -F _costep costep");
}

static void print_zsh_option(const option *known) {
  printf(" \\\n      '%s--%s%s[", known->is_list ? "*" : "", known->name, known->value ? "=" : "");
  print_plain(known->help);
  if (option_has_choices(known)) {
    fputs("]:choice:(", stdout);
    print_choices(known);
    fputs(")'", stdout);
  } else {
    fputs(known->value ? "]:value:_files'" : "]'", stdout);
  }
}

static void print_zsh(const verb *const *verbs) {
  fputs("#compdef costep\nif (( CURRENT == 2 )); then\n  _values verb", stdout);
  for (const verb *const *each = verbs; *each; each++) {
    printf(" \\\n    '%s[", (*each)->name);
    print_plain((*each)->summary);
    fputs("]'", stdout);
  }
  puts("\n  return\nfi\nshift words\n(( CURRENT-- ))\ncase $words[1] in");
  for (const verb *const *each = verbs; *each; each++) {
    printf("  %s)\n    _arguments '*:file:_files'", (*each)->name);
    for (const option *known = (*each)->options; known->name; known++) {
      print_zsh_option(known);
    }
    puts(" ;;");
  }
  puts("esac");
}

static void print_fish(const verb *const *verbs) {
  for (const verb *const *each = verbs; *each; each++) {
    printf("complete -c costep -f -n __fish_use_subcommand -a %s -d '", (*each)->name);
    print_plain((*each)->summary);
    puts("'");
    for (const option *known = (*each)->options; known->name; known++) {
      printf("complete -c costep -n '__fish_seen_subcommand_from %s' -l %s%s", (*each)->name,
             known->name, known->value ? " -r" : "");
      if (option_has_choices(known)) {
        fputs(" -f -a '", stdout);
        print_choices(known);
        putchar('\'');
      }
      fputs(" -d '", stdout);
      print_plain(known->help);
      puts("'");
    }
  }
}

int verbs_print_completion(const verb *const *verbs, const char *shell) {
  static const struct {
    const char *name;
    void (*print)(const verb *const *verbs);
  } shells[] = {{"bash", print_bash}, {"zsh", print_zsh}, {"fish", print_fish}};
  for (size_t i = 0; i < sizeof shells / sizeof *shells; i++) {
    if (strcmp(shell, shells[i].name) == 0) {
      shells[i].print(verbs);
      return EXIT_DONE;
    }
  }
  return console_usage("--completion needs one of bash|zsh|fish");
}
