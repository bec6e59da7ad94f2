// Who steps when: the components in the order of their links, and the helpers that follow each.
//
// A model steps after those that feed it. Within a loop that is impossible, and they step in the
// order given, FMUs before logic: a link that leads back delivers the value of the step before.
#ifndef COSTEP_SYSTEM_SCHEDULE_H
#define COSTEP_SYSTEM_SCHEDULE_H

#include "system/system.h"

// A component as the master sees it.
typedef struct member {
  model *model;
  const span *step;  // The one that it takes next, or took last.
  outcome result;
  costep_status status;
  bool is_due;  // Its step ends at the present stop.

  model_list followers;  // The helpers that it feeds, each after those that feed it.
  model_list latches;    // They keep what the players showed when its step began.
  bool follows_tables;
  double own_step_s;  // 0 if it keeps the pace of the run.
  uint64_t own_steps;
  span own_span;

  int64_t cost_ns;  // Of a recent step.
  int64_t last_cost_ns;
  int64_t busy_ns;
} member;

// Members with no link between them. They may step in any order, or at once.
typedef struct stage {
  member **members;
  size_t count;
  bool is_shared;  // Among threads.
} stage;

typedef struct schedule {
  member *members;  // In the order of the components.
  member **order;   // For starting, and for events.
  size_t count;
  stage *stages;
  size_t stage_count;
  size_t first_sampling_stage;  // From here on the members have INPUTS_SAMPLED.
  model_list player_followers;
  bool has_inner_stops;  // Some members stop at other times than the run's steps.
} schedule;

// Everything lives in the system's memory.
costep_status schedule_make(schedule *self, system_parts *parts, costep_error *err);

#endif
