// The public interface of a run: keeping signals, and stepping by hand.
#include "support.h"

#include <costep/run.h>
#include <math.h>
#include <unistd.h>

#define STAGE BUILD_FOLDER "/tests/kit/stage.fmi3.fmu"
#define PASSTHROUGH BUILD_FOLDER "/examples/passthrough.fmi2.fmu"

static costep_run *new_run(const char *model, double stop_s) {
  costep_error err;
  costep_run *run = NULL;
  costep_run_options options = {
      .has_stop = true, .stop_s = stop_s, .step_s = 0.5, .keep_signals = true};
  assert_ok(costep_run_new(&options, &run, &err));
  assert_ok(costep_run_add_model(run, model, &err));
  return run;
}

static double read_real(costep_run *run, const char *name) {
  costep_error err;
  costep_signal signal;
  assert_ok(costep_run_read(run, name, &signal, &err));
  assert_int_equal(signal.type, COSTEP_SIGNAL_REAL);
  return *(const double *)signal.data;
}

static void kept_signals_are_the_columns_of_the_result(void **state) {
  (void)state;
  costep_error err;
  costep_run *run = new_run(STAGE, 1.5);
  assert_ok(costep_run_record(run, "steps", &err));
  assert_ok(costep_run_execute(run, &err));

  costep_signal signal;
  assert_true(costep_run_get_signal(run, 0, &signal));
  assert_string_equal(signal.name, "time");
  assert_int_equal(signal.rows, 4);
  assert_memory_equal(signal.data, ((double[]){0, 0.5, 1, 1.5}), 4 * sizeof(double));
  assert_true(costep_run_get_signal(run, 1, &signal));
  assert_int_equal(signal.type, COSTEP_SIGNAL_INTEGER);
  assert_memory_equal(signal.data, ((int64_t[]){0, 1, 2, 3}), 4 * sizeof(int64_t));
  assert_false(costep_run_get_signal(run, 2, &signal));
  assert_fails(costep_run_execute(run, &err), COSTEP_USAGE, "already been started");
  costep_run_free(run);
}

static void the_caller_can_close_a_loop(void **state) {
  (void)state;
  costep_error err;
  costep_run *run = new_run(STAGE, INFINITY);
  assert_ok(costep_run_drive(run, "u", &err));
  assert_ok(costep_run_set(run, "u", "1", &err));
  assert_ok(costep_run_set(run, "gain", "2", &err));
  assert_ok(costep_run_start(run, &err));
  for (int step = 0; step < 10; step++) {
    double y = read_real(run, "y");
    assert_true(y == 2 << step);
    assert_ok(costep_run_write(run, "stage.u", &y, 1, &err));
    assert_ok(costep_run_step(run, 1, &err));
  }
  assert_true(costep_run_get_summary(run)->end_s == 5);

  costep_signal signal;
  assert_fails(costep_run_read(run, "offset", &signal, &err), COSTEP_USAGE, "is no output");
  assert_fails(costep_run_write(run, "y", &(double){0}, 1, &err), COSTEP_USAGE, "driven");
  assert_fails(costep_run_write(run, "u", (double[2]){0}, 2, &err), COSTEP_USAGE, "takes 1");
  assert_ok(costep_run_finish(run, &err));
  assert_fails(costep_run_step(run, 1, &err), COSTEP_USAGE, "is over");
  costep_run_free(run);
}

static void messages_are_copied_as_they_are_written(void **state) {
  (void)state;
  costep_error err;
  costep_run *run = new_run(PASSTHROUGH, 0.5);
  assert_ok(costep_run_drive(run, "OSMPSensorViewIn", &err));
  assert_ok(costep_run_start(run, &err));
  uint8_t message[] = {0x12, 0};
  assert_ok(costep_run_write(run, "OSMPSensorViewIn", &(costep_bytes){message, 2}, 1, &err));
  message[0] = 0;
  assert_int_equal(costep_run_step(run, 2, &err), COSTEP_END);

  costep_signal signal;
  assert_ok(costep_run_read(run, "OSMPSensorViewOut", &signal, &err));
  assert_true(
      bytes_equal(*(const costep_bytes *)signal.data, (costep_bytes){(uint8_t[]){0x12, 0}, 2}));
  costep_run_free(run);
}

static void only_a_finished_run_leaves_its_output(void **state) {
  const char *path = scratch_path(*state, "result.csv");
  costep_error err;
  for (int finishes = 0; finishes <= 1; finishes++) {
    costep_run *run = new_run(STAGE, 10);
    assert_ok(costep_run_add_output(run, NULL, path, &err));
    assert_ok(costep_run_start(run, &err));
    assert_ok(costep_run_step(run, 2, &err));
    assert_ok(finishes ? costep_run_finish(run, &err) : COSTEP_OK);
    costep_run_free(run);
    assert_int_equal(access(path, F_OK) == 0, finishes);
  }
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(kept_signals_are_the_columns_of_the_result),
      cmocka_unit_test(the_caller_can_close_a_loop),
      cmocka_unit_test(messages_are_copied_as_they_are_written),
      scratch_test(only_a_finished_run_leaves_its_output),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
