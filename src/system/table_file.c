#include "system/table_file.h"

#include <stdlib.h>

#include "base/output.h"
#include "base/saver.h"

struct table_file {
  buffer scratch;

  saver saver;           // Its lock guards all that follows.
  costep_error failure;  // After which nothing more is written.
  output out;
};

static void save(void *context) {
  table_file *self = context;
  if (self->failure.status == COSTEP_OK) {
    output_flush(&self->out, &self->failure);
  }
}

static costep_status unlock(table_file *self, costep_error *err) {
  costep_status status = self->failure.status;
  if (status != COSTEP_OK && err) {
    *err = self->failure;
  }
  pthread_mutex_unlock(&self->saver.lock);
  return status;
}

costep_status table_file_open(const char *path, column_set columns, table_file **result,
                              costep_error *err) {
  table_file *self = *result = malloc(sizeof *self);
  if (!self) {
    return costep_fail_memory(err);
  }
  *self = (table_file){.saver = SAVER_INITIALIZER};
  TRY(output_open(&self->out, path, err));
  csv_add_header(&self->out.pending, columns);
  return saver_start(&self->saver, save, self, err);
}

costep_status table_file_add_row(table_file *self, column_set row, double time_s,
                                 costep_error *err) {
  pthread_mutex_lock(&self->saver.lock);
  csv_add_row(&self->out.pending, row, time_s, &self->scratch);
  if (self->out.pending.size >= OUTPUT_PIECE) {
    save(self);
  }
  return unlock(self, err);
}

costep_status table_file_flush(table_file *self, costep_error *err) {
  pthread_mutex_lock(&self->saver.lock);
  save(self);
  return unlock(self, err);
}

costep_status table_file_commit(table_file *self, costep_error *err) {
  pthread_mutex_lock(&self->saver.lock);
  if (self->failure.status == COSTEP_OK) {
    output_commit(&self->out, &self->failure);
  }
  return unlock(self, err);
}

const char *table_file_keep_partial(table_file *self) {
  pthread_mutex_lock(&self->saver.lock);
  save(self);
  const char *path = output_keep_partial(&self->out);
  pthread_mutex_unlock(&self->saver.lock);
  return path;
}

void table_file_close(table_file *self) {
  if (!self) {
    return;
  }
  saver_stop(&self->saver);
  output_close(&self->out);
  buffer_free(&self->scratch);
  free(self);
}
