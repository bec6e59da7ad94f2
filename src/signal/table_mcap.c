// The signals that a run records in an MCAP, as the table that it would write to CSV. Each model
// has a channel of JSON, and a row is the messages of one time on channels that all differ. What
// stands for a line in messages is the number of the row.
#include <costep/trace.h>
#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include "base/json.h"
#include "base/number.h"
#include "signal/rows.h"
#include "signal/table_format.h"

typedef struct group {
  size_t first_column;
  size_t end_column;
  size_t last_row;  // Counted from 1.
} group;

typedef struct recording {
  costep_trace *trace;
  group *groups;  // One for each channel.
  const char **keys;
  size_t *starts;  // Of each cell in `text`.
  csv_cell *row;
  buffer text;
  json_t *message;  // Read, and not yet part of a row.
  size_t channel;
  double time_s;
} recording;

// A pipe is not looked into, since that would use its bytes up.
bool table_is_mcap(const char *path) {
  char magic[5] = "";
  struct stat facts;
  int fd =
      stat(path, &facts) == 0 && S_ISREG(facts.st_mode) ? open(path, O_RDONLY | O_CLOEXEC) : -1;
  if (fd >= 0) {
    (void)!read(fd, magic, sizeof magic);
    close(fd);
  }
  return memcmp(magic, "\x89MCAP", sizeof magic) == 0;
}

// ---- Columns

static bool holds_signals(const costep_channel *channel) {
  const char *dot = strrchr(channel->topic, '.');
  return dot && strcmp(dot, JSON_TOPIC_END) == 0 && strcmp(channel->encoding, "json") == 0;
}

static bool is_of_model(const costep_channel *channel) {
  return holds_signals(channel) && strcmp(channel->topic, "system" JSON_TOPIC_END) != 0;
}

static costep_status add_column(table *source, const char *prefix, const char *key,
                                const char *unit, costep_error *err) {
  recording *self = source->state;
  arena *memory = &source->memory;
  const char *name = arena_printf(memory, "%s%s", prefix, key);
  table_column made = {.heading = name, .unit = unit ? arena_string(memory, unit) : NULL};
  size_t counts[] = {source->column_count, source->column_count};
  bool has_memory = name && (made.unit || !unit) &&
                    ARENA_APPEND(memory, self->keys, counts[0], name + strlen(prefix)) &&
                    ARENA_APPEND(memory, source->columns, counts[1], made) &&
                    ARENA_APPEND(memory, source->names, source->column_count, name);
  return has_memory ? table_check_size(source, err) : costep_fail_memory(err);
}

static costep_status add_group(table *source, size_t index, bool is_only_model, costep_error *err) {
  recording *self = source->state;
  const costep_channel *channel = costep_trace_channel(self->trace, index);
  size_t length = is_of_model(channel) ? strlen(channel->topic) - strlen(JSON_TOPIC_END) + 1 : 0;
  const char *prefix = arena_copy(&source->memory, channel->topic, length);
  TRY(prefix ? COSTEP_OK : costep_fail_memory(err));
  source->prefix = is_only_model && length > 0 ? prefix : source->prefix;

  json_t *schema = NULL;
  costep_status status = json_parse_bounded(channel->schema, &schema, &(json_error_t){0}, err);
  TRY(costep_fail_within(err, status, "%s: the schema of '%s'", source->path, channel->topic));
  self->groups[index].first_column = source->column_count;
  const char *key = NULL;
  json_t *property = NULL;
  json_object_foreach(json_object_get(schema, "properties"), key, property) {
    if (status == COSTEP_OK && strcmp(key, JSON_TIME_KEY) != 0) {
      status = add_column(source, is_only_model ? "" : prefix, key,
                          json_string_value(json_object_get(property, "unit")), err);
    }
  }
  self->groups[index].end_column = source->column_count;
  json_decref(schema);
  return status;
}

costep_status table_mcap_open(table *source, costep_error *err) {
  arena *memory = &source->memory;
  recording *self = source->state = ARENA_NEW(memory, recording, 1);
  TRY(self ? costep_trace_open(source->path, NULL, &self->trace, err) : costep_fail_memory(err));
  size_t channel_count = costep_trace_channel_count(self->trace);
  size_t *chosen = ARENA_NEW(memory, size_t, channel_count);
  self->groups = ARENA_NEW(memory, group, channel_count);
  TRY(chosen && self->groups ? add_column(source, "", "time", "s", err) : costep_fail_memory(err));
  size_t chosen_count = 0;
  size_t models = 0;
  for (size_t i = 0; i < channel_count; i++) {
    chosen[chosen_count] = i;
    chosen_count += holds_signals(costep_trace_channel(self->trace, i));
    models += is_of_model(costep_trace_channel(self->trace, i));
  }
  for (size_t i = 0; i < chosen_count; i++) {
    TRY(add_group(source, chosen[i], models == 1, err));
  }
  if (source->column_count == 1) {
    return costep_fail(err, COSTEP_USAGE,
                       "%s: has no signals of a run, so it cannot be compared with a table",
                       source->path);
  }
  self->starts = ARENA_NEW(memory, size_t, source->column_count);
  self->row = ARENA_NEW(memory, csv_cell, source->column_count);
  return self->starts && self->row ? costep_trace_select(self->trace, chosen, chosen_count, err)
                                   : costep_fail_memory(err);
}

// ---- Rows

static costep_status read_message(table *source, costep_error *err) {
  recording *self = source->state;
  costep_frame frame;
  TRY(costep_trace_next(self->trace, &frame, err));
  costep_status status = json_parse_bounded(frame.data, &self->message, &(json_error_t){0}, err);
  const json_t *own_time = json_object_get(self->message, JSON_TIME_KEY);
  self->time_s = own_time ? json_number_value(own_time) : (double)frame.time_ns / 1e9;
  self->channel = frame.channel;
  return costep_fail_within(err, status, "%s: '%s' at %s s", source->path,
                            costep_trace_channel(self->trace, frame.channel)->topic,
                            number_text(self->time_s).text);
}

// null stands for a number that is not finite.
static void add_item(buffer *text, const json_t *item) {
  if (json_is_string(item)) {
    buffer_add(text, json_string_value(item), json_string_length(item));
  } else if (json_is_number(item) || json_is_boolean(item)) {
    buffer_add_double(text, json_is_boolean(item) ? json_is_true(item) : json_number_value(item));
  } else if (item) {
    buffer_add_string(text, "nan");
  }
}

static void take_message(table *source) {
  recording *self = source->state;
  group *owner = &self->groups[self->channel];
  for (size_t i = owner->first_column; i < owner->end_column; i++) {
    const json_t *item = json_object_get(self->message, self->keys[i]);
    self->starts[i] = self->text.size;
    for (size_t j = 0; j < (json_is_array(item) ? json_array_size(item) : 1); j++) {
      buffer_add(&self->text, " ", j > 0);
      add_item(&self->text, json_is_array(item) ? json_array_get(item, j) : item);
    }
    self->row[i].length = self->text.size - self->starts[i];
    buffer_add_char(&self->text, '\0');
  }
  owner->last_row = source->reader.line;
  json_decref(self->message);
  self->message = NULL;
}

costep_status table_mcap_next(table *source, double *time_s, costep_error *err) {
  recording *self = source->state;
  TRY(self->message ? COSTEP_OK : read_message(source, err));
  *time_s = self->time_s;
  source->reader.line++;
  buffer_clear(&self->text);
  memset(self->row, 0, source->column_count * sizeof *self->row);
  costep_status status = COSTEP_OK;
  while (status == COSTEP_OK && self->time_s == *time_s &&
         self->groups[self->channel].last_row != source->reader.line) {
    take_message(source);
    status = self->text.size > CSV_LONGEST_RECORD
                 ? table_fail(source, err, COSTEP_LIMIT, "a row is longer than the limit of %d MiB",
                              CSV_LONGEST_RECORD >> 20)
                 : read_message(source, err);
  }
  TRY(status == COSTEP_END ? COSTEP_OK : status);
  TRY(buffer_status(&self->text, err));
  for (size_t i = 0; i < source->column_count; i++) {
    self->row[i].text = self->row[i].length > 0 ? (char *)self->text.data + self->starts[i] : "";
  }
  source->reader.cells = self->row;
  source->reader.cell_count = source->column_count;
  return COSTEP_OK;
}

void table_mcap_close(table *source) {
  recording *self = source->state;
  if (self) {
    costep_trace_close(self->trace);
    json_decref(self->message);
    buffer_free(&self->text);
  }
}
