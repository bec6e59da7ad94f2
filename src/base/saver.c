#include "base/saver.h"

#include <time.h>

#include "base/observer.h"
#include "base/thread.h"

enum { INTERVAL_NS = 400 * 1000 * 1000, NS_PER_S = 1000 * 1000 * 1000 };

static void *keep_saving(void *context) {
  saver *self = context;
  pthread_mutex_lock(&self->lock);
  while (self->is_running) {
    int64_t due_ns = monotonic_ns() + INTERVAL_NS;
    struct timespec due = {due_ns / NS_PER_S, due_ns % NS_PER_S};
    pthread_cond_clockwait(&self->wake, &self->lock, CLOCK_MONOTONIC, &due);
    if (self->is_running) {
      self->save(self->context);
    }
  }
  pthread_mutex_unlock(&self->lock);
  return NULL;
}

costep_status saver_start(saver *self, void (*save)(void *context), void *context,
                          costep_error *err) {
  self->save = save;
  self->context = context;
  self->is_running = true;
  costep_status status = thread_start(&self->thread, keep_saving, self, err);
  if (status != COSTEP_OK) {
    self->is_running = false;
  }
  return status;
}

void saver_stop(saver *self) {
  if (self->is_running) {
    pthread_mutex_lock(&self->lock);
    self->is_running = false;
    pthread_cond_signal(&self->wake);
    pthread_mutex_unlock(&self->lock);
    pthread_join(self->thread, NULL);
  }
}
