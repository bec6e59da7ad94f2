// A verb's --help, laid out from its table of options.
#include <stdio.h>
#include <string.h>

#include "verb.h"

enum { HELP_COLUMN = 30 };

static void print_option(const option *known) {
  int width = known->letter ? printf("  -%c, ", known->letter) : printf("      ");
  width += printf("--%s", known->name);
  if (known->value) {
    width += printf(" %s", known->value);
  }
  if (width > HELP_COLUMN - 2) {
    putchar('\n');
    width = 0;
  }
  printf("%*s%s%s\n", HELP_COLUMN - width, "", known->help, known->is_list ? " (repeatable)" : "");
}

void verb_print_help(const verb *chosen) {
  printf("%s\n\nUsage: costep %s %s [OPTION]...\n\nOptions:\n", chosen->summary, chosen->name,
         chosen->operands);
  for (const option *known = chosen->options; known->name; known++) {
    print_option(known);
  }
  print_option(&(option){.name = "help", .letter = 'h', .help = "show this help"});
  printf("\nExamples:\n");
  for (const char *line = chosen->examples; *line;) {
    size_t length = strcspn(line, "\n");
    printf("  %.*s\n", (int)length, line);
    line += length + (line[length] == '\n');
  }
}
