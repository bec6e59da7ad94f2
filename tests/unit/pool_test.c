// The processes of a sweep.
#include "sweep/pool.h"

#include <errno.h>
#include <signal.h>
#include <unistd.h>

#include "base/thread.h"
#include "support.h"

// As a model does that starts a server, which in turn starts a process of its own.
static void start_server(const void *context, const char *temporary, void *answer) {
  (void)context, (void)temporary;
  int ends[2];
  if (pipe(ends) == 0 && fork() == 0) {
    setsid();
    if (fork() == 0) {
      pid_t own = setsid();
      (void)!write(ends[1], &own, sizeof own);
    }
    sleep(60);
    _exit(0);
  }
  (void)!read(ends[0], answer, sizeof(pid_t));
}

static costep_status tell_server(keeper *own, void *context, size_t index, costep_error *err) {
  (void)context, (void)index;
  pid_t server = 0;
  TRY(keeper_send(own, &(errand){start_server, NULL, &server, sizeof server, .log = -1},
                  &(ending){0}, err));
  memcpy(err->message, &server, sizeof server);
  return COSTEP_OK;
}

static void hear_server(void *context, size_t index, const costep_error *reason) {
  (void)index;
  memcpy(context, reason->message, sizeof(pid_t));
}

static void what_leaves_a_runs_process_group_ends_with_the_pool(void **state) {
  (void)state;
  costep_error err;
  pid_t server = 0;
  assert_ok(pool_run(&(pool){1, 1, tell_server, hear_server, &server, NULL}, &err));
  assert_true(server > 0);
  assert_int_equal(kill(server, 0), -1);
  assert_int_equal(errno, ESRCH);
}

static costep_status tell_processors(keeper *own, void *context, size_t index, costep_error *err) {
  (void)own, (void)context, (void)index;
  size_t count = processor_count();
  memcpy(err->message, &count, sizeof count);
  return COSTEP_OK;
}

static void hear_processors(void *context, size_t index, const costep_error *reason) {
  (void)index;
  assert_memory_equal(reason->message, context, sizeof(size_t));
}

static void only_a_long_sweep_keeps_each_job_on_one_processor(void **state) {
  (void)state;
  costep_error err;
  size_t all = processor_count();
  size_t one = 1;
  assert_ok(pool_run(&(pool){8 * all, all, tell_processors, hear_processors, &one, NULL}, &err));
  assert_ok(pool_run(&(pool){7 * all, all, tell_processors, hear_processors, &all, NULL}, &err));
  assert_int_equal(processor_count(), all);
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(what_leaves_a_runs_process_group_ends_with_the_pool),
      cmocka_unit_test(only_a_long_sweep_keeps_each_job_on_one_processor),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
