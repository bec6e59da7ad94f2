// One instance of an FMU, with the calls of FMI 2 and FMI 3 under common names. It remembers what
// went wrong, so that it is ended in the way that the standard still allows.
#ifndef COSTEP_FMI_INSTANCE_H
#define COSTEP_FMI_INSTANCE_H

#include "fmi/package.h"

typedef struct fmi_instance fmi_instance;

typedef struct fmi_instance_options {
  const char *name;
  const costep_observer *observer;
  bool wants_debug_log;
  bool uses_event_mode;
  bool allows_early_return;
} fmi_instance_options;

// Loads the library and instantiates. The instance lives in the package's memory, and must be freed
// even if this fails.
costep_status fmi_instantiate(fmi_package *package, const fmi_instance_options *options,
                              fmi_instance **instance, costep_error *err);

// False also if the FMU announced event mode and then refused it.
bool fmi_uses_event_mode(const fmi_instance *self);

// Terminates an instance that is running and healthy, and does nothing to any other.
costep_status fmi_terminate(fmi_instance *self, costep_error *err);
void fmi_free(fmi_instance *self);

costep_status fmi_enter_configuration(fmi_instance *self, costep_error *err);
costep_status fmi_exit_configuration(fmi_instance *self, costep_error *err);
costep_status fmi_enter_initialisation(fmi_instance *self, const experiment *plan,
                                       costep_error *err);
costep_status fmi_exit_initialisation(fmi_instance *self, costep_error *err);

// Changes `result` if the FMU stops early, has an event, or ends the run.
costep_status fmi_do_step(fmi_instance *self, double from_s, double size_s, outcome *result,
                          costep_error *err);

// Variables of one type, with their values laid out as that version of FMI wants them.
typedef struct fmi_access {
  value_type type;
  uint32_t *references;
  size_t count;
  void *values;
  size_t *sizes;  // For binaries.
  size_t value_count;
} fmi_access;

costep_status fmi_get(fmi_instance *self, const fmi_access *access, costep_error *err);
costep_status fmi_set(fmi_instance *self, const fmi_access *access, costep_error *err);

// Events: for Model Exchange, and for FMI 3 with event mode.

typedef struct fmi_event_news {
  bool needs_another_pass;
  bool ends_run;
  double next_event_s;  // INFINITY if none is announced.
} fmi_event_news;

costep_status fmi_enter_event_mode(fmi_instance *self, costep_error *err);
costep_status fmi_update_discrete_states(fmi_instance *self, fmi_event_news *news,
                                         costep_error *err);

// Into step mode or continuous-time mode.
costep_status fmi_leave_event_mode(fmi_instance *self, costep_error *err);

// `interval_s` becomes NAN if the FMU does not know it yet. If it is not new, it may be left alone.
costep_status fmi_get_interval(fmi_instance *self, uint32_t clock, double *interval_s, bool *is_new,
                               costep_error *err);

// Leaves `shift_s` alone if the FMU has no function to ask.
costep_status fmi_get_shift(fmi_instance *self, uint32_t clock, double *shift_s, costep_error *err);

// Model Exchange

typedef enum fmi_vector { FMI_STATES, FMI_DERIVATIVES, FMI_NOMINALS, FMI_INDICATORS } fmi_vector;

// Before initialisation, and once the structural parameters are set.
costep_status fmi_count_vectors(fmi_instance *self, size_t *state_count, size_t *indicator_count,
                                costep_error *err);

// An empty vector needs no call. Nominals are left alone if the FMU has no function to ask.
costep_status fmi_get_vector(fmi_instance *self, fmi_vector kind, double *values, size_t count,
                             costep_error *err);
costep_status fmi_set_states(fmi_instance *self, const double *states, size_t count,
                             costep_error *err);
costep_status fmi_set_time(fmi_instance *self, double time_s, costep_error *err);

// Changes `result` if the FMU has a step event, or ends the run.
costep_status fmi_complete_step(fmi_instance *self, outcome *result, costep_error *err);

// After a failure: whether it was only a Discard, so that other values may be tried.
bool fmi_is_running(const fmi_instance *self);

#endif
