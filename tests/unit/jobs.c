#include "jobs.h"

#include <costep/costep.h>
#include <dirent.h>
#include <fcntl.h>
#include <stdlib.h>
#include <unistd.h>

#include "base/file.h"

#define EXAMPLE(name) BUILD_FOLDER "/examples/" name
#define SEED(name) "tests/fuzz/seeds/" name
#define LOGIC "examples/logic/RoomHeating"
#define SYSTEM BUILD_FOLDER "/tests/unit/chain.ssd"

static costep_status run(const job *self, const char *output, costep_error *err) {
  costep_run *made = NULL;
  costep_run_options options = {
      .has_stop = !self->input,
      .stop_s = 0.1,
      .fmi_interface = strstr(self->name, "Exchange") ? COSTEP_INTERFACE_MODEL_EXCHANGE : 0,
      .isolation = strstr(self->name, "isolated") ? COSTEP_ISOLATE_ALWAYS : 0,
      .temporary_folder = self->folder};
  costep_status status = costep_run_new(&options, &made, err);
  status = status ? status : costep_run_add_model(made, self->other, err);
  status = status || !self->input ? status : costep_run_add_input(made, NULL, self->input, err);
  status = status ? status : costep_run_add_output(made, NULL, output, err);
  status = status ? status : costep_run_execute(made, err);
  costep_run_free(made);
  return status;
}

static costep_status convert(const job *self, const char *output, costep_error *err) {
  return costep_convert(&self->input, 1, output, NULL, NULL, err);
}

static costep_status recover(const job *self, const char *output, costep_error *err) {
  return costep_recover(self->input, output, NULL, &(costep_recovery){0}, err);
}

static costep_status report(const job *self, const char *output, costep_error *err) {
  return costep_report(&self->input, 1, output,
                       &(costep_report_options){.checks = COSTEP_CHECK_NONE}, err);
}

static costep_status export(const job *self, const char *output, costep_error *err) {
  return costep_export(self->input, output, &(costep_export_options){.compiler = self->other}, err);
}

static void keep(costep_status status, const char *text, const char *output) {
  if (status == COSTEP_OK) {
    int fd = open(output, O_WRONLY | O_CREAT | O_TRUNC | O_CLOEXEC, 0600);
    if (fd < 0 || pwrite(fd, text, strlen(text), 0) < 0 || close(fd) != 0) {
      abort();
    }
  }
}

static costep_status cat(const job *self, const char *output, costep_error *err) {
  costep_cat_options options = {
      .as_json = !self->other, .fields = &self->other, .field_count = self->other ? 1 : 0};
  costep_trace *trace = NULL;
  costep_cat *printer = NULL;
  buffer text = {0};
  costep_bytes lines;
  costep_status status = costep_trace_open(self->input, NULL, &trace, err);
  status = status ? status : costep_cat_open(trace, &options, &printer, err);
  while (!status && !(status = costep_cat_next(printer, &lines, err))) {
    buffer_add(&text, lines.data, lines.size);
  }
  const char *whole = buffer_string(&text);
  status = status == COSTEP_END ? buffer_status(&text, err) : status;
  keep(status, whole, output);
  buffer_free(&text);
  costep_cat_close(printer);
  costep_trace_close(trace);
  return status;
}

static costep_status info(const job *self, const char *output, costep_error *err) {
  char *text = NULL;
  costep_status status = costep_info(self->input, NULL, &text, err);
  keep(status, text, output);
  costep_text_free(text);
  return status;
}

static costep_status check(const job *self, const char *output, costep_error *err) {
  costep_check_options options = {.rules_path = self->other};
  costep_findings *findings = NULL;
  const char *text = NULL;
  costep_status status = costep_findings_new(&findings, err);
  status = status ? status : costep_check(self->input, &options, findings, err);
  status = status ? status : costep_findings_print(findings, false, &text, err);
  keep(status, text, output);
  costep_findings_free(findings);
  return status;
}

static costep_status compare(const job *self, const char *output, costep_error *err) {
  costep_comparison *comparison = NULL;
  const char *text = NULL;
  costep_status status = costep_compare(self->input, self->other, NULL, &comparison, err);
  status = status ? status : costep_comparison_print(comparison, false, &text, err);
  keep(status, text, output);
  costep_comparison_free(comparison);
  return status;
}

// A name without a slash is the output of a job further up.
static const job jobs[] = {
    {"record", run, NULL, "drive.osi", EXAMPLE("traffic.fmi2.fmu"), NULL},
    {"run a sensor", run, "drive.osi", "result.mcap", EXAMPLE("sensor.fmi3.fmu"), NULL},
    {"run it isolated", run, "drive.osi", "data.osi", EXAMPLE("sensor.fmi2.fmu"), NULL},
    {"run logic", run, "examples/logic/morning.csv", "result.csv", LOGIC ".mo", NULL},
    {"run a system", run, NULL, "system.csv", SYSTEM, NULL},
    {"run Model Exchange", run, NULL, "ode.csv", BUILD_FOLDER "/tests/fmus/ode.fmi3.fmu", NULL},
    {"convert to text", convert, "drive.osi", "drive.txth", NULL, NULL},
    {"convert text", convert, "drive.txth", "text.mcap", NULL, NULL},
    {"convert CDL", convert, LOGIC ".mo", "logic.jsonld", NULL, NULL},
    {"convert CXF", convert, LOGIC ".jsonld", "logic.mo", NULL, NULL},
    {"draw logic", convert, SEED("cdl/Mixed.mo"), "logic.dot", NULL, NULL},
    {"recover", recover, "result.mcap", "saved.mcap", NULL, NULL},
    {"print JSON", cat, "drive.osi", "out.txt", NULL, NULL},
    {"print a field", cat, "drive.osi", "out.txt", "moving_object[*].base.position.x", NULL},
    {"describe a trace", info, "result.mcap", "out.txt", NULL, NULL},
    {"describe an FMU", info, EXAMPLE("sensor.fmi3.fmu"), "out.txt", NULL, NULL},
    {"describe a system", info, SYSTEM, "out.txt", NULL, NULL},
    {"describe logic", info, LOGIC ".jsonld", "out.txt", NULL, NULL},
    {"describe a table", info, SEED("table/dates.csv"), "out.txt", NULL, NULL},
    {"check a trace", check, "result.mcap", "out.txt", NULL, NULL},
    {"check by a rule file", check, "drive.osi", "out.txt", SEED("rules/rules.yml"), NULL},
    {"check an FMU", check, EXAMPLE("sensor.fmi2.fmu"), "out.txt", NULL, NULL},
    {"check a system", check, SEED("ssp/nested.ssd"), "out.txt", NULL, NULL},
    {"check logic", check, SEED("cdl/Mixed.mo"), "out.txt", NULL, NULL},
    {"compare traces", compare, "drive.txth", "out.txt", "drive.osi", NULL},
    {"compare tables", compare, "result.csv", "out.txt", "result.csv", NULL},
    {"export C", export, LOGIC ".mo", "sources", NULL, NULL},
    {"export an FMU", export, LOGIC ".mo", "logic.fmu", "sh tests/unit/idle_compiler.sh", NULL},
    {"report on a trace", report, "result.mcap", "page.html", NULL, NULL},
    {"report on a table", report, "result.csv", "page.html", NULL, NULL},
    {"report on logic", report, LOGIC ".mo", "page.html", NULL, NULL},
};

static scratch *place;

static const char *locate(const char *name) {
  return name && !strpbrk(name, "/*") ? scratch_path(place, name) : name;
}

static int give_usual_result(void **state) {
  const job *self = *state;
  costep_error err;
  if (self->run(self, self->output, &err) != COSTEP_OK) {
    print_error("%s\n", err.message);
    return -1;
  }
  return 0;
}

int jobs_test_each(CMUnitTestFunction test) {
  void *folder = NULL;
  if (scratch_set_up(&folder) != 0) {
    return 1;
  }
  place = folder;
  job located[COUNT_OF(jobs)];
  struct CMUnitTest tests[COUNT_OF(jobs)];
  for (size_t i = 0; i < COUNT_OF(jobs); i++) {
    const job *each = &jobs[i];
    located[i] = (job){each->name,           each->run,           locate(each->input),
                       locate(each->output), locate(each->other), place->folder};
    tests[i] = (struct CMUnitTest){each->name, test, give_usual_result, NULL, &located[i]};
  }
  int failures = cmocka_run_group_tests(tests, NULL, NULL);
  return scratch_tear_down(&folder) != 0 ? failures + 1 : failures;
}

void add_snapshot(buffer *snapshot, const char *path) {
  struct dirent **entries = NULL;
  int count = scandir(path, &entries, NULL, alphasort);
  if (count < 0) {
    file_load(path, 1 << 24, snapshot, NULL);
  }
  for (int i = 0; i < count; i++) {
    const char *name = entries[i]->d_name;
    if (strcmp(name, ".") != 0 && strcmp(name, "..") != 0) {
      buffer inner = {0};
      buffer_printf(&inner, "%s/%s", path, name);
      buffer_add_string(snapshot, name);
      add_snapshot(snapshot, buffer_string(&inner));
      buffer_free(&inner);
    }
    free(entries[i]);
  }
  free((void *)entries);
}

void assert_same_result(const char *path, const char *usual_path) {
  buffer found = {0};
  buffer usual = {0};
  add_snapshot(&found, path);
  add_snapshot(&usual, usual_path);
  size_t at = 0;
  while (at < found.size && at < usual.size && found.data[at] == usual.data[at]) {
    at++;
  }
  if (at < found.size || at < usual.size) {
    fail_msg("%s: has \"%.40s\" at %zu, and not \"%.40s\"", path, buffer_string(&found) + at, at,
             buffer_string(&usual) + at);
  }
  buffer_free(&found);
  buffer_free(&usual);
}
