// The man page, laid out from the tables of verbs and options.
#include <ctype.h>
#include <stdio.h>

#include "verb.h"

// Each line gets a zero-width start, so that none is taken for a request.
static void print_text(const char *text) {
  for (bool is_start = true; *text; is_start = *text++ == '\n') {
    fputs(is_start ? "\\&" : "", stdout);
    const char *escape = *text == '\\'   ? "\\e"
                         : *text == '-'  ? "\\-"
                         : *text == '\'' ? "\\(aq"
                                         : NULL;
    fputs(escape ? escape : (char[]){*text, '\0'}, stdout);
  }
}

static void print_option(const option *known) {
  fputs(".TP\n\\fB", stdout);
  if (known->letter) {
    printf("\\-%c, ", known->letter);
  }
  fputs("\\-\\-", stdout);
  print_text(known->name);
  fputs("\\fR \\fI", stdout);
  print_text(known->value ? known->value : "");
  fputs("\\fR\n", stdout);
  print_text(known->help);
  puts(known->is_list ? " (repeatable)" : "");
}

static void print_verb(const verb *each) {
  printf(".SS \"costep %s %s\"\n%c", each->name, each->operands, toupper(*each->summary));
  print_text(each->summary + 1);
  puts(".");
  for (const option *known = each->options; known->name; known++) {
    print_option(known);
  }
  puts(".PP\n.EX");
  print_text(each->examples);
  puts(".EE");
}

void verbs_print_manual(const verb *const *verbs) {
  printf(".TH COSTEP 1 \"\" \"costep %s\"\n", costep_version());
  puts(".SH NAME\ncostep \\- run FMI and OSMP models and CDL logic, and work with ASAM OSI traces\n"
       ".SH SYNOPSIS\n.B costep\n.I VERB\n.RI [ ARGUMENT ]...\n"
       ".SH DESCRIPTION\n"
       "Each verb takes any kind of file for which it makes sense, and tells the kind from the\n"
       "content. The format of an output follows its extension. Times are in seconds.\n"
       "An existing output is replaced only once the new one is whole.\n"
       ".SH VERBS");
  for (; *verbs; verbs++) {
    print_verb(*verbs);
  }
  puts(".SH EXIT STATUS\n"
       ".TP\n0\nDone.\n"
       ".TP\n1\nThe answer is no: errors were found, results differ, or a model failed.\n"
       ".TP\n2\nBad usage, or input that cannot be read.\n"
       ".TP\n3\n.B recover\nlost something.\n"
       ".SH ENVIRONMENT\n"
       ".TP\n.B MODELICAPATH\nFolders of CDL and CXF libraries, separated by colons.\n"
       ".TP\n.B CC\nThe compiler that builds exported FMUs.\n"
       ".TP\n.B COSTEP_ENCODING\nThe code page of text files that are not Unicode, such as GBK.\n"
       ".TP\n.B COSTEP_UNPACK_MIB\nRaises the limit on what one part of a trace unpacks to.\n"
       ".TP\n.B TMPDIR\nWhere FMUs are unpacked.\n"
       ".TP\n.B NO_COLOR\nSwitches colour off.\n"
       ".SH SEE ALSO\nThe manual in share/doc/costep, below the folder that holds bin/costep.");
}
