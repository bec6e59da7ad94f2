#include "system/table_file.h"

#include <stdlib.h>
#include <time.h>

#include "base/observer.h"
#include "base/output.h"
#include "base/thread.h"

enum { SAVE_INTERVAL_NS = 400 * 1000 * 1000, NS_PER_S = 1000 * 1000 * 1000 };

struct table_file {
  pthread_t saver;
  bool has_saver;
  buffer scratch;

  pthread_mutex_t lock;  // Guards all that follows.
  pthread_cond_t wake;
  bool is_closing;
  costep_error failure;  // After which nothing more is written.
  output out;
};

static costep_status save(table_file *self) {
  TRY(self->failure.status);
  return output_flush(&self->out, &self->failure);
}

static void *keep_saving(void *context) {
  table_file *self = context;
  pthread_mutex_lock(&self->lock);
  while (!self->is_closing) {
    int64_t due_ns = monotonic_ns() + SAVE_INTERVAL_NS;
    struct timespec due = {due_ns / NS_PER_S, due_ns % NS_PER_S};
    if (pthread_cond_clockwait(&self->wake, &self->lock, CLOCK_MONOTONIC, &due) != 0) {
      save(self);
    }
  }
  pthread_mutex_unlock(&self->lock);
  return NULL;
}

static costep_status unlock(table_file *self, costep_error *err) {
  costep_status status = self->failure.status;
  if (status != COSTEP_OK && err) {
    *err = self->failure;
  }
  pthread_mutex_unlock(&self->lock);
  return status;
}

costep_status table_file_open(const char *path, column_set columns, table_file **result,
                              costep_error *err) {
  table_file *self = *result = malloc(sizeof *self);
  if (!self) {
    return costep_fail_memory(err);
  }
  *self = (table_file){.lock = PTHREAD_MUTEX_INITIALIZER, .wake = PTHREAD_COND_INITIALIZER};
  TRY(output_open(&self->out, path, err));
  csv_add_header(&self->out.pending, columns);
  TRY(thread_start(&self->saver, keep_saving, self, err));
  self->has_saver = true;
  return COSTEP_OK;
}

costep_status table_file_add_row(table_file *self, column_set row, double time_s,
                                 costep_error *err) {
  pthread_mutex_lock(&self->lock);
  csv_add_row(&self->out.pending, row, time_s, &self->scratch);
  if (self->out.pending.size >= OUTPUT_PIECE) {
    save(self);
  }
  return unlock(self, err);
}

costep_status table_file_flush(table_file *self, costep_error *err) {
  pthread_mutex_lock(&self->lock);
  save(self);
  return unlock(self, err);
}

costep_status table_file_commit(table_file *self, costep_error *err) {
  pthread_mutex_lock(&self->lock);
  if (self->failure.status == COSTEP_OK) {
    output_commit(&self->out, &self->failure);
  }
  return unlock(self, err);
}

const char *table_file_keep_partial(table_file *self) {
  pthread_mutex_lock(&self->lock);
  save(self);
  const char *path = output_keep_partial(&self->out);
  pthread_mutex_unlock(&self->lock);
  return path;
}

void table_file_close(table_file *self) {
  if (!self) {
    return;
  }
  if (self->has_saver) {
    pthread_mutex_lock(&self->lock);
    self->is_closing = true;
    pthread_cond_signal(&self->wake);
    pthread_mutex_unlock(&self->lock);
    pthread_join(self->saver, NULL);
  }
  output_close(&self->out);
  buffer_free(&self->scratch);
  free(self);
}
