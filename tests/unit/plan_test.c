// Plans and jobs of sweeps that are cut or altered.
#include "support.h"

#include "sweep/job.h"
#include "sweep/plan.h"

static const char sample[] =
    "Title\n"
    "name;model;input;k;stop;reference;scan;note\n"
    "a{k}{input};m.fmu + m.fmu;u=*.csv#x|;0,5..1 step 0,5|7;2;{input}.csv;on;\"\n\"\n"
    "# b\n"
    ";m.fmu;.\\in.csv|in.csv;\\a|b;1.000,5\n";

static costep_status expand(scratch *place, costep_bytes text, size_t *run_count) {
  plan read = {0};
  buffer listing = {0};
  costep_error err = {0};
  const char *path = scratch_file(place, "plan.txt", text);
  costep_status status = plan_read(&read, path, &(costep_sweep_options){0}, &err);
  status = status == COSTEP_OK ? plan_verdict(&read, NULL, &err) : status;
  assert_true(status == COSTEP_OK || strstr(err.message, "plan.txt"));
  plan_take_fingerprints(&read);
  plan_print(&read, &listing);
  for (size_t i = 0; status == COSTEP_OK && i < read.run_count; i++) {
    const char *name = read.runs[i].run.name;
    assert_true(*name && *name != '.' && !strchr(name, '/'));
  }
  *run_count = read.run_count;
  buffer_free(&listing);
  arena_free(&read.memory);
  return status;
}

static void a_cut_or_altered_plan_is_expanded_or_refused_by_name(void **state) {
  static const char marks[] = ";,|.\\\"{}*#=+ \n\0\xff-e9";
  static const char *const files[] = {"m.fmu", "in.csv", ".csv"};
  scratch *place = *state;
  for (size_t i = 0; i < COUNT_OF(files); i++) {
    scratch_file(place, files[i], bytes_of_string("time\n0\n"));
  }
  size_t run_count = 0;
  expand(place, bytes_of_string(sample), &run_count);
  assert_int_equal(run_count, 3 * 2 + 2);

  size_t accepted = 0;
  uint64_t seed = 7;
  for (size_t round = 0; round < 5 * sizeof sample; round++) {
    uint8_t text[sizeof sample];
    memcpy(text, sample, sizeof sample);
    for (size_t i = 0; i < round / sizeof sample; i++) {
      text[random_next(&seed) % sizeof text] = (uint8_t)marks[random_next(&seed) % sizeof marks];
    }
    size_t size = round < sizeof sample ? round : sizeof sample - 1;
    accepted += expand(place, (costep_bytes){text, size}, &run_count) == COSTEP_OK;
  }
  assert_true(accepted > 0);
}

static void a_worker_refuses_what_is_no_job_of_its_version(void **state) {
  (void)state;
  static const char other[] = "0.0.0\0folder\0call\0base\0name\0fingerprint";
  costep_error err;
  assert_fails(costep_sweep_perform((costep_bytes){0}, NULL, &err), COSTEP_MALFORMED, "not a job");
  assert_fails(
      costep_sweep_perform((costep_bytes){(const uint8_t *)other, sizeof other}, NULL, &err),
      COSTEP_UNSUPPORTED, "is of costep 0.0.0");
}

static void a_worker_without_the_folder_says_what_must_be_shared(void **state) {
  sweep_folder absent = {.path = scratch_path(*state, "absent"), .call = "call"};
  sweep_run run = {.name = "run", .fingerprint = "0"};
  buffer packed = {0};
  job_pack(&(sweep_job){&absent, "/", &run}, &packed);
  costep_error err;
  assert_fails(costep_sweep_perform(buffer_bytes(&packed), NULL, &err), COSTEP_IO,
               "every worker must see this folder");
  buffer_free(&packed);
}

int main(void) {
  const struct CMUnitTest tests[] = {
      scratch_test(a_cut_or_altered_plan_is_expanded_or_refused_by_name),
      cmocka_unit_test(a_worker_refuses_what_is_no_job_of_its_version),
      scratch_test(a_worker_without_the_folder_says_what_must_be_shared),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
