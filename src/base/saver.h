// A thread that keeps a partial file up to date even while its writer is held up, as by a model
// that hangs. Two of its turns take less than a second.
#ifndef COSTEP_BASE_SAVER_H
#define COSTEP_BASE_SAVER_H

#include <pthread.h>

#include "base/error.h"

typedef struct saver {
  pthread_mutex_t lock;  // Held during each turn. The writer takes it for its own work.
  pthread_cond_t wake;
  pthread_t thread;
  bool is_running;
  void (*save)(void *context);
  void *context;
} saver;

#define SAVER_INITIALIZER                                                                          \
  { .lock = PTHREAD_MUTEX_INITIALIZER, .wake = PTHREAD_COND_INITIALIZER }

costep_status saver_start(saver *self, void (*save)(void *context), void *context,
                          costep_error *err);

// Does nothing to one that was not started.
void saver_stop(saver *self);

#endif
