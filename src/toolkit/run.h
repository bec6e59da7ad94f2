// What stands behind the public costep_run.
#ifndef COSTEP_TOOLKIT_RUN_H
#define COSTEP_TOOLKIT_RUN_H

#include <pthread.h>

#include "base/file.h"
#include "system/master.h"

// The source of an input that the caller writes.
typedef struct driven_input {
  port *source;
  buffer bytes;
} driven_input;

typedef enum run_phase { RUN_NEW, RUN_STARTED, RUN_OVER } run_phase;

struct costep_run {
  system_parts parts;
  wish_list models;
  wish_list steps;
  wish_list connections;
  wish_list inputs;
  wish_list outputs;
  wish_list patterns;
  wish_list drives;

  driven_input *driven;
  size_t driven_count;
  history history;
  buffer scratch;
  record_choice recorded;
  const char **page_recordings;  // For each output that is a page, the MCAP that it is made from.
  const char *page_folder;       // NULL unless one of those is temporary.
  recorder_list recorders;
  master master;
  run_phase phase;
  costep_run_summary summary;

  // The parts talk to this observer, which stands in front of the user's.
  costep_observer relay;
  costep_observer observer;
  pthread_mutex_t observer_lock;  // Models may log from threads of their own.
  double fraction;
  bool is_interrupted;
};

costep_status run_check_new(const costep_run *run, costep_error *err);

// Instead of executing the run, makes all checks that come before an output is opened or a model's
// code is loaded.
costep_status run_rehearse(costep_run *run, costep_error *err);

// Ends a run that was started, with this status or a later failure.
costep_status run_finish(costep_run *run, costep_status status, costep_error *err);

// run_signals.c. The first comes before inputs are opened, and the second before the start.
costep_status run_connect_driven(costep_run *run, costep_error *err);
costep_status run_watch_readable(costep_run *run, costep_error *err);

// run_pages.c

static inline bool is_page(const char *path) {
  return path_has_extension(path, ".html") || path_has_extension(path, ".htm");
}

costep_status run_choose_page(costep_run *run, size_t index, costep_error *err);

// Once the recorders are open.
void run_keep_page_recordings(costep_run *run);

// Closes the recorder of each page that it has written.
costep_status run_write_pages(costep_run *run, costep_error *err);

#endif
