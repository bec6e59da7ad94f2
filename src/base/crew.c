// A thread without work spins for a moment before it sleeps, because waking it costs more than the
// pause between two rounds usually lasts.
#include "base/crew.h"

#include <sched.h>
#include <signal.h>
#include <stdatomic.h>
#include <stdlib.h>

#include "base/observer.h"
#include "base/thread.h"

enum { SPIN_NS = 200 * 1000, SPARE_STACK_SIZE = 64 << 10 };

// Tickets count up for ever, so a late thread can never take one of a round that is over.
struct crew {
  crew_job *job;
  void *context;
  size_t first_ticket;
  atomic_size_t issued;
  atomic_size_t taken;
  atomic_size_t done;
  atomic_bool is_closing;

  atomic_uint sleepers;
  pthread_mutex_t lock;
  pthread_cond_t change;
  size_t thread_count;
  pthread_t threads[];
};

static bool has_work(const crew *self) {
  return self->taken < self->issued || self->is_closing;
}

static bool is_done(const crew *self) {
  return self->done == self->issued;
}

static void await(crew *self, bool (*condition)(const crew *)) {
  for (int64_t until_ns = monotonic_ns() + SPIN_NS; monotonic_ns() < until_ns; sched_yield()) {
    if (condition(self)) {
      return;
    }
  }
  pthread_mutex_lock(&self->lock);
  self->sleepers++;
  while (!condition(self)) {
    pthread_cond_wait(&self->change, &self->lock);
  }
  self->sleepers--;
  pthread_mutex_unlock(&self->lock);
}

static void announce(crew *self) {
  if (self->sleepers > 0) {
    pthread_mutex_lock(&self->lock);
    pthread_cond_broadcast(&self->change);
    pthread_mutex_unlock(&self->lock);
  }
}

static void take_jobs(crew *self) {
  for (size_t ticket = self->taken; ticket < self->issued;) {
    if (atomic_compare_exchange_weak(&self->taken, &ticket, ticket + 1)) {
      self->job(self->context, ticket - self->first_ticket);
      if (++self->done == self->issued) {
        announce(self);
      }
      ticket = self->taken;
    }
  }
}

// A handler that the program has for crashes needs a stack, also when a job has overflowed this
// one.
static void *work(void *context) {
  crew *self = context;
  char spare_stack[SPARE_STACK_SIZE];
  stack_t earlier;
  sigaltstack(&(stack_t){.ss_sp = spare_stack, .ss_size = sizeof spare_stack}, &earlier);
  while (!self->is_closing) {
    take_jobs(self);
    await(self, has_work);
  }
  sigaltstack(&earlier, NULL);
  return NULL;
}

void crew_run(crew *self, crew_job *job, void *context, size_t count) {
  self->job = job;
  self->context = context;
  self->first_ticket = self->issued;
  self->issued += count;
  announce(self);
  take_jobs(self);
  await(self, is_done);
}

costep_status crew_new(size_t size, crew **result, costep_error *err) {
  crew *self = *result = calloc(1, sizeof *self + size * sizeof(pthread_t));
  if (!self) {
    return costep_fail_memory(err);
  }
  pthread_mutex_init(&self->lock, NULL);
  pthread_cond_init(&self->change, NULL);
  for (; self->thread_count + 1 < size; self->thread_count++) {
    TRY(thread_start(&self->threads[self->thread_count], work, self, err));
  }
  return COSTEP_OK;
}

void crew_free(crew *self) {
  if (self) {
    self->is_closing = true;
    announce(self);
    for (size_t i = 0; i < self->thread_count; i++) {
      pthread_join(self->threads[i], NULL);
    }
    pthread_cond_destroy(&self->change);
    pthread_mutex_destroy(&self->lock);
    free(self);
  }
}
