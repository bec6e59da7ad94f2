#include "system/recorder.h"

#include <math.h>

#include "osi/top_level.h"
#include "osi/writer.h"

static costep_status add_column(recorder *self, system_parts *parts, size_t signal,
                                const char *name, column_set sets[ROW_KINDS], costep_error *err) {
  const port *shown = self->signals.items[signal].port;
  const value *values[ROW_KINDS] = {shown->values, self->earlier[signal]};
  for (int kind = 0; kind < ROW_KINDS; kind++) {
    if (!name || !ARENA_APPEND(&parts->memory, sets[kind].columns, sets[kind].count,
                               (column){name, shown->unit, shown->shape, values[kind]})) {
      return costep_fail_memory(err);
    }
  }
  return COSTEP_OK;
}

static costep_status make_columns(recorder *self, system_parts *parts, costep_error *err) {
  self->earlier = ARENA_NEW(&parts->memory, value *, self->signals.count);
  self->earlier_bytes = ARENA_NEW(&parts->memory, buffer, self->signals.count);
  TRY(self->earlier && self->earlier_bytes ? COSTEP_OK : costep_fail_memory(err));
  for (size_t i = 0; i < self->signals.count; i++) {
    const endpoint *each = &self->signals.items[i];
    const char *name = each->model->is_helper || parts->component_count == 1
                           ? each->name
                           : arena_printf(&parts->memory, "%s.%s", each->model->name, each->name);
    self->earlier[i] = ARENA_NEW(&parts->memory, value, each->port->shape.count);
    TRY(add_column(self, parts, i, self->earlier[i] ? name : NULL, self->columns, err));
  }
  return COSTEP_OK;
}

// Data that is not OSI has no schema, and its MIME type stands for the encoding.
static costep_status add_tap(recorder *self, system_parts *parts, const endpoint *from,
                             message_tap *tap, costep_error *err) {
  const port *tapped = from->port;
  const osi_top_level *type = osi_top_level_named(tapped->osi_type);
  costep_channel channel = {
      .topic = arena_printf(&parts->memory, "%s.%s", from->model->name, from->name),
      .type = type ? type->full_name : NULL,
      .osi_version = type ? tapped->osi_version : NULL,
      .encoding = type ? NULL : tapped->mime_type};
  tap->port = tapped;
  return channel.topic ? costep_writer_add_channel(self->trace, &channel, &tap->channel, err)
                       : costep_fail_memory(err);
}

// JSON with a JSON Schema, which Lichtblick plots as "instance.signals.variable".
static costep_status add_group(recorder *self, system_parts *parts, const char *owner,
                               signal_group made, costep_error *err) {
  if (made.columns[ROW_NOW].count == 0) {
    return COSTEP_OK;
  }
  for (column_set *set = made.columns; self->tells_time && set < made.columns + ROW_KINDS; set++) {
    column time = {JSON_TIME_KEY, "s", {.type = VALUE_FLOAT64, .count = 1}, &self->row_time};
    if (!ARENA_APPEND(&parts->memory, set->columns, set->count, time)) {
      return costep_fail_memory(err);
    }
  }
  const char *topic = arena_printf(&parts->memory, "%s.signals", owner);
  signal_group *group = ARENA_PUSH(&parts->memory, self->groups, self->group_count);
  buffer_clear(&self->scratch);
  json_add_row_schema(&self->scratch, made.columns[ROW_NOW]);
  if (!topic || !group || self->scratch.failed) {
    return costep_fail_memory(err);
  }
  *group = made;
  costep_channel channel = {.topic = topic,
                            .type = topic,
                            .encoding = "json",
                            .schema_encoding = "jsonschema",
                            .schema = buffer_bytes(&self->scratch)};
  return costep_writer_add_channel(self->trace, &channel, &group->channel, err);
}

// One for each component, and a last one for the probes and the system's connectors.
static costep_status add_groups(recorder *self, system_parts *parts, costep_error *err) {
  size_t last = parts->component_count;
  signal_group *made = ARENA_NEW(&parts->memory, signal_group, last + 1);
  TRY(made ? COSTEP_OK : costep_fail_memory(err));
  for (size_t i = 0; i < self->signals.count; i++) {
    const endpoint *each = &self->signals.items[i];
    size_t group =
        each->model->is_helper ? last : name_index_get(&parts->component_names, each->model->name);
    TRY(add_column(self, parts, i, each->name, made[group].columns, err));
  }
  for (size_t i = 0; i <= last; i++) {
    TRY(add_group(self, parts, i < last ? parts->components[i].model->name : "system", made[i],
                  err));
  }
  return COSTEP_OK;
}

static costep_status open_trace(recorder *self, system_parts *parts, costep_error *err) {
  costep_writer_options options = {.format = self->format,
                                   .compression = parts->options.compression,
                                   .observer = parts->options.observer};
  self->taps = ARENA_NEW(&parts->memory, message_tap, self->messages.count);
  TRY(self->taps ? costep_writer_open(self->path, &options, &self->trace, err)
                 : costep_fail_memory(err));
  for (size_t i = 0; i < self->messages.count; i++) {
    TRY(add_tap(self, parts, &self->messages.items[i], &self->taps[i], err));
  }
  return add_groups(self, parts, err);
}

costep_status recorder_open(recorder *self, system_parts *parts, instant start, costep_error *err) {
  self->tells_time = start.s < 0;
  TRY(make_columns(self, parts, err));
  if (!self->is_table) {
    return self->kept ? history_open(self->kept, self->columns[ROW_NOW], err)
                      : open_trace(self, parts, err);
  }
  return table_file_open(self->path, self->columns[ROW_NOW], &self->table, err);
}

void recorder_begin(recorder *self) {
  self->last_row_s = -INFINITY;
  for (size_t i = 0; i < self->messages.count; i++) {
    const port *tapped = self->taps[i].port;
    self->taps[i].deliveries = tapped->role == PORT_OUTPUT ? tapped->deliveries : 0;
  }
}

static costep_status write_frame(recorder *self, size_t channel, costep_bytes data, instant time,
                                 costep_error *err) {
  costep_frame frame = {.data = data, .channel = channel, .time_ns = time.ns, .has_time = true};
  return costep_writer_write(self->trace, &frame, err);
}

// OSMP: an empty buffer means that there is no message.
costep_status recorder_add_messages(recorder *self, instant time, costep_error *err) {
  for (size_t i = 0; i < self->messages.count; i++) {
    message_tap *tap = &self->taps[i];
    const port *origin = tap->port->source ? tap->port->source : tap->port;
    if (origin->deliveries != tap->deliveries && origin->values->bytes.size > 0) {
      TRY(write_frame(self, tap->channel, origin->values->bytes, time, err));
    }
    tap->deliveries = origin->deliveries;
  }
  return COSTEP_OK;
}

costep_status recorder_add_row(recorder *self, int kind, instant time, costep_error *err) {
  self->last_row_s = time.s;
  if (self->is_table) {
    return table_file_add_row(self->table, self->columns[kind], time.s, err);
  }
  if (self->kept) {
    return history_add_row(self->kept, self->columns[kind], time.s, err);
  }
  self->row_time.real = time.s;
  for (size_t i = 0; i < self->group_count; i++) {
    buffer_clear(&self->scratch);
    json_add_row(&self->scratch, self->groups[i].columns[kind]);
    TRY(buffer_status(&self->scratch, err));
    TRY(write_frame(self, self->groups[i].channel, buffer_bytes(&self->scratch), time, err));
  }
  return COSTEP_OK;
}

costep_status recorder_flush(recorder *self, costep_error *err) {
  return self->is_table ? table_file_flush(self->table, err) : COSTEP_OK;
}

costep_status recorder_commit(recorder *self, costep_error *err) {
  if (self->is_table) {
    return table_file_commit(self->table, err);
  }
  return self->trace ? costep_writer_finish(self->trace, err) : COSTEP_OK;
}

const char *recorder_keep_partial(recorder *self) {
  return self->table   ? table_file_keep_partial(self->table)
         : self->trace ? osi_writer_keep_partial(self->trace)
                       : NULL;
}

void recorder_close(recorder *self) {
  table_file_close(self->table);
  self->table = NULL;
  costep_writer_close(self->trace);
  self->trace = NULL;
  buffer_free(&self->scratch);
  for (size_t i = 0; self->earlier_bytes && i < self->signals.count; i++) {
    buffer_free(&self->earlier_bytes[i]);
  }
  arena_free(&self->interim_memory);
}
