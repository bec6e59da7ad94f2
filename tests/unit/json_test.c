// jansson hides a lack of memory, and what reads JSON through it must not.
#include "base/json.h"

#include <costep/costep.h>
#include <errno.h>
#include <stdlib.h>

#include "support.h"
#include "sweep/outcome.h"

static long countdown;

static void *allocate(size_t size) {
  if (--countdown == 0) {
    errno = ENOMEM;
    return NULL;
  }
  return malloc(size);
}

// Makes each of jansson's allocations fail in turn, until the job needs no more.
static void fail_each(costep_status (*job)(scratch *, costep_error *), scratch *place) {
  json_set_alloc_funcs(allocate, free);
  for (long turn = 1;; turn++) {
    costep_error err = {0};
    countdown = turn;
    costep_status status = job(place, &err);
    if (countdown > 0) {
      countdown = 0;
      assert_ok(status);
      assert_true(turn > 1);
      return;
    }
    assert_fails(status, COSTEP_NO_MEMORY, "out of memory");
  }
}

static char document[400];
static json_t *wanted;

static costep_status parse_document(scratch *place, costep_error *err) {
  (void)place;
  json_t *root = NULL;
  TRY(json_parse_bounded(bytes_of_string(document), &root, &(json_error_t){0}, err));
  assert_true(json_equal(root, wanted));
  json_decref(root);
  return COSTEP_OK;
}

// Each length has jansson's buffer grow at another byte, the last among them.
static void no_byte_of_a_name_or_a_number_is_dropped(void **state) {
  static const char *const forms[] = {"{\"%0*d\": [1]}", " \"\\\"%0*d\"", "[0.%0*d]", "1.%0*d"};
  for (size_t form = 0; form < COUNT_OF(forms); form++) {
    for (int length = 1; length < 140; length++) {
      snprintf(document, sizeof document, forms[form], length, 7);
      wanted = json_loads(document, JSON_DECODE_ANY | JSON_DECODE_INT_AS_REAL, NULL);
      fail_each(parse_document, *state);
      json_decref(wanted);
    }
  }
}

static void what_is_not_one_value_is_refused(void **state) {
  (void)state;
  static const char *const texts[] = {"", " ", "1,2", "{}]", "[1", "1],[2", "\"a", "{} {}"};
  for (size_t i = 0; i < COUNT_OF(texts); i++) {
    json_t *root = NULL;
    costep_error err;
    assert_fails(json_parse_bounded(bytes_of_string(texts[i]), &root, &(json_error_t){0}, &err),
                 COSTEP_MALFORMED, "");
  }
}

static void values_after_the_first_are_not_built(void **state) {
  (void)state;
  enum { VALUES = 1000, PLENTY = 100000 };
  buffer text = {0};
  for (int i = 0; i < VALUES; i++) {
    buffer_add_string(&text, "{},");
  }
  json_set_alloc_funcs(allocate, free);
  countdown = PLENTY;
  json_t *root = NULL;
  costep_error err;
  assert_fails(json_parse_bounded(buffer_bytes(&text), &root, &(json_error_t){0}, &err),
               COSTEP_MALFORMED, "end of file expected");
  assert_true(PLENTY - countdown < VALUES);
  buffer_free(&text);
}

static costep_status make_page(scratch *place, costep_error *err) {
  const char *paths[] = {scratch_path(place, "r.mcap"), scratch_path(place, "findings.json")};
  return costep_report(paths, COUNT_OF(paths), scratch_path(place, "page.html"),
                       &(costep_report_options){.checks = COSTEP_CHECK_NONE}, err);
}

static void a_page_is_not_written_without_its_signals_or_findings(void **state) {
  scratch_file(*state, "findings.json", bytes_of_string("{\"findings\": []}"));
  costep_error err;
  costep_run *run = NULL;
  assert_ok(costep_run_new(&(costep_run_options){.has_stop = true, .stop_s = 1, .step_s = 1}, &run,
                           &err));
  assert_ok(costep_run_add_model(run, BUILD_FOLDER "/tests/fmus/ode.fmi3.fmu", &err));
  assert_ok(costep_run_add_output(run, NULL, scratch_path(*state, "r.mcap"), &err));
  assert_ok(costep_run_execute(run, &err));
  costep_run_free(run);
  fail_each(make_page, *state);
}

static costep_status read_outcome(scratch *place, costep_error *err) {
  run_outcome found;
  TRY(outcome_read(place->folder, &place->memory, &found) ? COSTEP_OK : costep_fail_memory(err));
  assert_int_equal(found.status, STATUS_PASSED);
  return COSTEP_OK;
}

static void a_finished_run_is_not_taken_for_an_unfinished_one(void **state) {
  scratch *place = *state;
  costep_error err;
  run_outcome made = {.status = STATUS_PASSED, .cause = "", .fingerprint = "1", .call = "2"};
  assert_ok(outcome_write(&made, place->folder, &place->memory, &err));
  fail_each(read_outcome, place);
}

int main(void) {
  const struct CMUnitTest tests[] = {
      scratch_test(no_byte_of_a_name_or_a_number_is_dropped),
      cmocka_unit_test(what_is_not_one_value_is_refused),
      cmocka_unit_test(values_after_the_first_are_not_built),
      scratch_test(a_page_is_not_written_without_its_signals_or_findings),
      scratch_test(a_finished_run_is_not_taken_for_an_unfinished_one),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
