// Runs the cases in tests/cdl. Each is CDL text with a class A, and carries what it must give:
//
//   //: TITLE             starts a case
//   //! GRADE RULE WORDS  a problem on this line, or on the last one with code. There are no
//   others.
//   //= NAME VALUE        a parameter's value, or the default that a connector falls back on
//   //~ NAME NAME         two connector elements with one signal
//   //- NAME              a member that its condition removes
//   //set NAME=VALUE, //open and //component NAME are options of the elaboration
#include "support.h"

#include <stdio.h>

#include "cdl/netlist.h"

enum { MOST_MARKS = 64 };

typedef struct mark {
  char kind;
  uint32_t line;
  char *text;
} mark;

typedef struct sample {
  const char *title;
  const char *text;
  cdl_setting settings[MOST_MARKS];
  cdl_options options;
  mark marks[MOST_MARKS];
  size_t mark_count;
} sample;

// Cuts the text at the separator, and yields what follows.
static char *split(char *text, const char *separator) {
  char *at = strstr(text, separator);
  if (!at) {
    return text + strlen(text);
  }
  *at = 0;
  return at + strlen(separator);
}

static void read_marks(sample *given, char *text) {
  uint32_t code_line = 0;
  given->options.settings = given->settings;
  for (uint32_t number = 1; *text; number++) {
    char *line = text;
    text = split(text, "\n");
    code_line = string_starts_with(line + strspn(line, " "), "//") ? code_line : number;
    char *comment = split(line, "  //");
    comment = *comment ? comment : line + (string_starts_with(line, "//") ? 2 : strlen(line));
    if (string_starts_with(line, "//set ")) {
      given->settings[given->options.setting_count++] = (cdl_setting){line + 6, split(line, "=")};
    }
    given->options.allows_unbound |= strcmp(comment, "open") == 0;
    if (string_starts_with(comment, "component ")) {
      given->options.component = split(comment, " ");
    } else if (*comment && strchr("!=~-", *comment)) {
      assert_true(given->mark_count < MOST_MARKS);
      given->marks[given->mark_count++] = (mark){*comment, code_line, comment + 2};
    }
  }
}

static bool is_expected(sample *given, const cdl_problem *problem) {
  static const char *const grades[] = {"advice", "doubt", "departure", "unrunnable", "broken"};
  char start[128];
  size_t length =
      (size_t)snprintf(start, sizeof start, "%s %s", grades[problem->grade], problem->rule);
  for (size_t i = 0; i < given->mark_count; i++) {
    mark *wanted = &given->marks[i];
    const char *words = wanted->text + length;
    if (wanted->kind == '!' && string_starts_with(wanted->text, start) &&
        (!problem->place.file || wanted->line == problem->place.line) &&
        (!*words || (*words == ' ' && strstr(problem->message, words + 1)))) {
      wanted->kind = 0;
      return true;
    }
  }
  print_error("%s: line %u has: %s %s\n", given->title, problem->place.line, start,
              problem->message);
  return false;
}

static uint32_t signal_named(const cdl_netlist *netlist, const char *name) {
  cdl_selection found;
  costep_error err;
  assert_ok(cdl_netlist_find(netlist, name, &found, &err));
  return netlist->signal_of_pin[found.member->first_pin + found.first];
}

static bool has_value(cdl_netlist *netlist, const char *name, const char *wanted) {
  cdl_selection found;
  costep_error err;
  assert_ok(cdl_netlist_find(netlist, name, &found, &err));
  cdl_value held = cdl_member_value(found.member);
  if (cdl_is_connector(found.member->field)) {
    size_t index = signal_named(netlist, name) - (netlist->signal_count - netlist->fallback_count);
    assert_true(index < netlist->fallback_count);
    held = (cdl_value){
        netlist->fallbacks[index].type, NULL, {.count = 1}, &netlist->fallbacks[index].value};
  }
  const cdl_expression *written = cdl_value_expression(netlist->library, &held, (cdl_place){0});
  buffer text = {0};
  if (written) {
    cdl_expression_print(written, &text);
  }
  bool is_equal = strcmp(buffer_string(&text), wanted) == 0;
  if (!is_equal) {
    print_error("%s is '%s'\n", name, buffer_string(&text));
  }
  buffer_free(&text);
  return is_equal;
}

static bool holds(cdl_netlist *netlist, const mark *wanted) {
  char first[256];
  snprintf(first, sizeof first, "%s", wanted->text);
  const char *second = split(first, " ");
  cdl_selection found;
  costep_error err;
  switch (netlist ? wanted->kind : '!') {
  case '=':
    return has_value(netlist, first, second);
  case '~':
    return signal_named(netlist, first) != CDL_NO_SIGNAL &&
           signal_named(netlist, first) == signal_named(netlist, second);
  case '-':
    return cdl_netlist_find(netlist, first, &found, &err) == COSTEP_USAGE &&
           strstr(err.message, "removed");
  default:
    return wanted->kind == 0;
  }
}

static size_t count_unmet(const sample *given, cdl_netlist *netlist) {
  size_t count = 0;
  for (size_t i = 0; i < given->mark_count; i++) {
    if (!holds(netlist, &given->marks[i])) {
      print_error("%s: line %u lacks: %s\n", given->title, given->marks[i].line,
                  given->marks[i].text);
      count++;
    }
  }
  return count;
}

static cdl_netlist *elaborate_text(const char *text, const cdl_options *options,
                                   cdl_library **library) {
  costep_error err;
  assert_ok(cdl_library_new(NULL, library, &err));
  return cdl_elaborate(*library, cdl_library_open_text(*library, "A.mo", bytes_of_string(text)),
                       options);
}

static size_t count_faults(sample *given) {
  cdl_library *library = NULL;
  cdl_netlist *netlist = elaborate_text(given->text, &given->options, &library);
  size_t count = 0;
  for (size_t i = 0; i < library->report.count; i++) {
    count += !is_expected(given, &library->report.problems[i]);
  }
  count += count_unmet(given, netlist);
  cdl_netlist_free(netlist);
  cdl_library_free(library);
  return count;
}

// Printing moves the lines, so only values and signals are compared.
static size_t count_faults_when_printed(sample *given) {
  costep_error err;
  cdl_library *library = NULL;
  assert_ok(cdl_library_new(NULL, &library, &err));
  const char *whole = cdl_join(library, "package Whole\n", given->text, "end Whole;");
  const cdl_class *package = cdl_library_open_text(library, "Whole.mo", bytes_of_string(whole));
  buffer printed = {0};
  for (size_t i = 0; package && i < package->class_count; i++) {
    cdl_class_print(package->classes[i], false, &printed);
  }
  cdl_library_free(library);
  for (size_t i = 0; i < given->mark_count; i++) {
    given->marks[i].kind = (char)(given->marks[i].kind == '!' ? 0 : given->marks[i].kind);
  }
  cdl_netlist *netlist = elaborate_text(buffer_string(&printed), &given->options, &library);
  size_t count = count_unmet(given, netlist);
  cdl_netlist_free(netlist);
  cdl_library_free(library);
  buffer_free(&printed);
  return count;
}

// Whatever is done to the text, there is a netlist or an error. The sanitizers watch the rest.
static size_t count_faults_when_damaged(sample *given) {
  static const char spare[] = "();,.=[]{}:\"'/*-019 eyk\xff";
  size_t size = strlen(given->text);
  uint64_t seed = size;
  size_t count = 0;
  for (int round = 0; round < 12; round++) {
    buffer text = {0};
    buffer_add(&text, given->text, round < 2 ? random_next(&seed) % size + 1 : size);
    text.data[random_next(&seed) % text.size] = (uint8_t)spare[random_next(&seed) % strlen(spare)];
    cdl_library *library = NULL;
    cdl_netlist *netlist = elaborate_text(buffer_string(&text), &given->options, &library);
    count += !netlist && !cdl_report_reaches(&library->report, CDL_BROKEN);
    cdl_netlist_free(netlist);
    cdl_library_free(library);
    buffer_free(&text);
  }
  return count;
}

static void run_cases(scratch *place, size_t (*count)(sample *)) {
  static const char *const paths[] = {"tests/cdl/values.mo", "tests/cdl/classes.mo",
                                      "tests/cdl/connections.mo", "tests/cdl/settings.mo"};
  size_t faults = 0;
  for (size_t i = 0; i < COUNT_OF(paths); i++) {
    char *rest = split(
        arena_string(&place->memory, (const char *)scratch_load(place, paths[i]).data), "\n//: ");
    assert_true(*rest);
    while (*rest) {
      char *title = rest;
      rest = split(rest, "\n//: ");
      sample given = {.title = title, .text = split(title, "\n")};
      read_marks(&given, arena_string(&place->memory, given.text));
      assert_true(given.mark_count > 0 || strstr(title, "no loop"));
      faults += count(&given);
    }
  }
  assert_int_equal(faults, 0);
}

static void every_case_gives_what_it_says(void **state) {
  run_cases(*state, count_faults);
}

static void printed_classes_give_the_same_values_and_signals(void **state) {
  run_cases(*state, count_faults_when_printed);
}

static void cut_and_altered_text_is_elaborated_or_refused(void **state) {
  run_cases(*state, count_faults_when_damaged);
}

int main(void) {
  const struct CMUnitTest tests[] = {
      scratch_test(every_case_gives_what_it_says),
      scratch_test(printed_classes_give_the_same_values_and_signals),
      scratch_test(cut_and_altered_text_is_elaborated_or_refused),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
