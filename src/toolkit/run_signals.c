// The signals of a run in the caller's hands: kept in memory, or read and written between steps.
#include "toolkit/run.h"

#include "system/inputs.h"

static costep_signal describe(const char *name, const char *unit, const value_shape *shape) {
  value_type type = shape->type;
  return (costep_signal){.name = name,
                         .unit = unit ? unit : "",
                         .type = value_is_real(type)    ? COSTEP_SIGNAL_REAL
                                 : type == VALUE_UINT64 ? COSTEP_SIGNAL_UNSIGNED
                                 : type < VALUE_BOOLEAN ? COSTEP_SIGNAL_INTEGER
                                 : type < VALUE_STRING  ? COSTEP_SIGNAL_BOOLEAN
                                 : type == VALUE_STRING ? COSTEP_SIGNAL_STRING
                                                        : COSTEP_SIGNAL_BINARY,
                         .is_array = shape->is_array,
                         .width = shape->count};
}

bool costep_run_get_signal(const costep_run *run, size_t index, costep_signal *signal) {
  const history *kept = &run->history;
  if (!kept->series || index > kept->columns.count) {
    return false;
  }
  const column *shown = index > 0 ? &kept->columns.columns[index - 1]
                                  : &(const column){"time", "s", {.count = 1}, NULL};
  *signal = describe(shown->name, shown->unit, &shown->shape);
  signal->rows = kept->rows;
  signal->data = kept->series[index].data;
  return true;
}

costep_status run_connect_driven(costep_run *run, costep_error *err) {
  system_parts *parts = &run->parts;
  for (size_t i = 0; i < run->drives.count; i++) {
    endpoint to;
    TRY(system_find(parts, run->drives.items[i].name, &to, err));
    TRY(inputs_check_free(to, err));
    port *source = ARENA_NEW(&parts->memory, port, 1);
    if (!source || !ARENA_APPEND(&parts->memory, run->driven, run->driven_count,
                                 (driven_input){.source = source})) {
      return costep_fail_memory(err);
    }
    *source = port_like(to.port, to.port->name, PORT_OUTPUT);
    TRY(port_connect(to.model, source, to.port, err));
    source->is_given = true;
  }
  return COSTEP_OK;
}

costep_status run_watch_readable(costep_run *run, costep_error *err) {
  system_parts *parts = &run->parts;
  endpoint_list named = run->recorded.all;
  for (size_t i = 0; i < named.count; i++) {
    TRY(port_watch(named.items[i].model, named.items[i].port, err));
  }
  for (size_t i = 0; i < parts->component_count; i++) {
    model *owner = parts->components[i].model;
    for (size_t j = 0; j < owner->port_count; j++) {
      TRY(owner->ports[j]->role == PORT_OUTPUT ? port_watch(owner, owner->ports[j], err)
                                               : COSTEP_OK);
    }
  }
  return COSTEP_OK;
}

static costep_status find_live(costep_run *run, const char *name, const port **found,
                               costep_error *err) {
  if (run->phase != RUN_STARTED) {
    return costep_fail(err, COSTEP_USAGE, "signals can be reached only while the run is going");
  }
  *found = system_find_live(&run->parts, name);
  return *found ? COSTEP_OK
                : costep_fail(err, COSTEP_USAGE,
                              "'%s' is no output, and was neither recorded nor driven", name);
}

costep_status costep_run_read(costep_run *run, const char *name, costep_signal *signal,
                              costep_error *err) {
  const port *found = NULL;
  TRY(find_live(run, name, &found, err));
  buffer_clear(&run->scratch);
  for (size_t i = 0; i < found->shape.count; i++) {
    buffer_add(&run->scratch, &found->values[i], packed_size(found->shape.type));
  }
  *signal = describe(found->name, found->unit, &found->shape);
  signal->rows = 1;
  signal->data = run->scratch.data;
  return buffer_status(&run->scratch, err);
}

static costep_status write_bytes(driven_input *input, const value *items, costep_error *err) {
  port *to = input->source;
  // The items may be what was read from this very port, so the old bytes are freed last.
  buffer copy = {0};
  costep_status status = values_keep(items, to->values, to->shape.count, &copy, err);
  if (status != COSTEP_OK) {
    buffer_free(&copy);
    return status;
  }
  buffer_free(&input->bytes);
  input->bytes = copy;
  to->deliveries++;
  return COSTEP_OK;
}

costep_status costep_run_write(costep_run *run, const char *name, const void *data, size_t width,
                               costep_error *err) {
  const port *found = NULL;
  TRY(find_live(run, name, &found, err));
  driven_input *input = run->driven;
  while (input < run->driven + run->driven_count && input->source != found->source) {
    input++;
  }
  if (input == run->driven + run->driven_count) {
    return costep_fail(err, COSTEP_USAGE, "'%s' was not named as driven before the start", name);
  }
  if (width != found->shape.count) {
    return costep_fail(err, COSTEP_USAGE, "'%s' takes %zu values, not %zu", name,
                       found->shape.count, width);
  }
  if (value_has_bytes(found->shape.type)) {
    TRY(write_bytes(input, data, err));
  } else {
    for (size_t i = 0; i < width; i++) {
      memcpy(&input->source->values[i], (const int64_t *)data + i, sizeof(int64_t));
    }
  }
  return master_pass_on(&run->master, input->source, err);
}
