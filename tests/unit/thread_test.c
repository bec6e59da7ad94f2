// Two instances on two threads share nothing: each job, done twice at once, gives its usual result
// twice. `make races` runs this under ThreadSanitizer.
#include <pthread.h>

#include "base/file.h"
#include "jobs.h"

enum { THREADS = 2 };

// ThreadSanitizer cannot see the dynamic loader's own lock, under which one thread frees what
// another has loaded.
// NOLINTBEGIN(bugprone-reserved-identifier)
__attribute__((visibility("default"))) const char *__tsan_default_suppressions(void);
const char *__tsan_default_suppressions(void) {
  return "race:ld-linux\n";
}
// NOLINTEND(bugprone-reserved-identifier)

typedef struct worker {
  const job *work;
  const char *output;
  pthread_barrier_t *start;
  pthread_t thread;
  costep_status status;
  costep_error err;
} worker;

static void *perform(void *context) {
  worker *self = context;
  pthread_barrier_wait(self->start);
  self->status = self->work->run(self->work, self->output, &self->err);
  return NULL;
}

static void a_job_on_two_threads_gives_its_usual_result_twice(void **state) {
  const job *work = *state;
  arena memory = {0};
  worker workers[THREADS];
  pthread_barrier_t start;
  pthread_barrier_init(&start, NULL, THREADS);
  for (size_t i = 0; i < THREADS; i++) {
    const char *folder = NULL;
    assert_int_equal(folder_make_temporary(&memory, work->folder, &folder, NULL), COSTEP_OK);
    const char *output = arena_printf(&memory, "%s/%s", folder, path_name(work->output));
    workers[i] = (worker){.work = work, .output = output, .start = &start};
    assert_int_equal(pthread_create(&workers[i].thread, NULL, perform, &workers[i]), 0);
  }
  for (size_t i = 0; i < THREADS; i++) {
    pthread_join(workers[i].thread, NULL);
  }
  for (size_t i = 0; i < THREADS; i++) {
    costep_error err = workers[i].err;
    assert_ok(workers[i].status);
    assert_same_result(workers[i].output, work->output);
  }
  pthread_barrier_destroy(&start);
  arena_free(&memory);
}

int main(void) {
  return jobs_test_each(a_job_on_two_threads_gives_its_usual_result_twice);
}
