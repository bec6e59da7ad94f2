#include <costep/toolkit.h>
#include <stdio.h>

#include "console.h"
#include "logic_options.h"
#include "trace_options.h"

// A file that cannot be read does not keep the others from being checked.
static int check_files(const arguments *given, costep_findings *findings) {
  costep_check_options options = {.type = given_text(given, "type"),
                                  .rules_path = given_text(given, "rules"),
                                  .run = given_flag(given, "run"),
                                  .sources = given_strings(given, "source"),
                                  .logic = given_logic(given),
                                  .observer = console_observer()};
  given_number(given, "timeout", &options.timeout_s);
  word_list files = given_operands(given);
  costep_error err;
  int worst = EXIT_DONE;
  size_t checked = 0;
  for (size_t i = 0; i < files.count && worst <= EXIT_BAD_INPUT; i++) {
    int status = console_finish(costep_check(files.words[i], &options, findings, &err), &err);
    worst = status > worst ? status : worst;
    checked += status == EXIT_DONE;
  }
  const char *text = "";
  if (checked > 0 &&
      costep_findings_print(findings, given_flag(given, "json"), &text, &err) != COSTEP_OK) {
    return console_finish(err.status, &err);
  }
  fputs(text, stdout);
  return worst == EXIT_DONE && costep_findings_have_error(findings) ? EXIT_NO : worst;
}

static int run_check(const arguments *given) {
  costep_error err;
  costep_findings *findings = NULL;
  costep_status status = costep_findings_new(&findings, &err);
  word_list ignored = given_list(given, "ignore");
  for (size_t i = 0; i < ignored.count && status == COSTEP_OK; i++) {
    status = costep_findings_ignore(findings, ignored.words[i], &err);
  }
  int exit_status =
      status == COSTEP_OK ? check_files(given, findings) : console_finish(status, &err);
  costep_findings_free(findings);
  return exit_status;
}

static const option options[] = {
    {.name = "json", .help = "print JSON"},
    {.name = "ignore",
     .value = "RULE",
     .help = "switch off a rule; * stands for anything",
     .is_list = true},
    TYPE_OPTION,
    {.name = "rules", .value = "FILE", .help = "OSI field rules in qc-osi-trace's YAML"},
    {.name = "run", .help = "also exercise an FMU's code, isolated"},
    {"timeout", "T", "with --run, the longest that one call may take", .is_number = true},
    {"source", "COMPONENT=FILE", "replace a path in an SSP system", .is_list = true},
    LOGIC_OPTIONS,
    {0},
};

const verb check_verb = {
    .name = "check",
    .summary = "report every departure from the rules of a file's format",
    .operands = "FILE...",
    .fewest_operands = 1,
    .options = options,
    .examples = "costep check drive.mcap\n"
                "costep check *.osi --json --ignore osi.time.backwards\n"
                "costep check sensor.fmu --run\n"
                "costep check Controller.mo -L libraries\n",
    .run = run_check,
};
