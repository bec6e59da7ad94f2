#include "report/json_channel.h"

#include <math.h>

#include "base/json.h"
#include "base/number.h"
#include "signal/rows.h"

enum { MOST_DEPTH = 8, MOST_ELEMENTS = 256, LONGEST_NAME = 1000, LARGEST_SCHEMAS = 4 << 20 };

static json_t *parse(plots *all, costep_bytes text) {
  json_t *root = NULL;
  all->is_out_of_memory |=
      json_parse_bounded(text, &root, &(json_error_t){0}, NULL) == COSTEP_NO_MEMORY;
  return root;
}

// A run records `variable` of `instance` in the channel "instance.signals".
void json_channel_open(json_channel *self, plots *all, const char *source,
                       const costep_channel *channel) {
  all->schemas_size += channel->schema.size;  // They give only units, so one can do without.
  *self = (json_channel){.all = all, .source = source};
  self->schema = all->schemas_size <= LARGEST_SCHEMAS ? parse(all, channel->schema) : NULL;
  const char *dot = strrchr(channel->topic, '.');
  bool is_ours = dot && strcmp(dot, JSON_TOPIC_END) == 0;
  buffer_add(&self->name, channel->topic,
             is_ours ? (size_t)(dot - channel->topic) : strlen(channel->topic));
}

static series *find_series(json_channel *self, const json_t *schema, const char *unit) {
  const char *name = buffer_string(&self->name);
  size_t index = name_index_get(&self->known, name);
  if (index != NAME_NOT_FOUND) {
    return self->all->items[index];
  }
  const char *type = json_string_value(json_object_get(schema, "type"));
  bool is_discrete = type && (strcmp(type, "integer") == 0 || strcmp(type, "boolean") == 0);
  series *started = plots_start(
      self->all,
      &(series){.name = name, .source = self->source, .unit = unit, .is_discrete = is_discrete});
  self->all->is_out_of_memory |=
      started && !name_index_put(&self->known, &self->all->memory, started->name, started->index);
  return started;
}

// An element of an array has the `unit` of the array.
static void add_value(json_channel *self, json_t *item, const json_t *schema, const char *unit,
                      int depth) {
  size_t length = self->name.size;
  const char *own_unit = json_string_value(json_object_get(schema, "unit"));
  unit = own_unit ? own_unit : unit;
  if (depth > MOST_DEPTH || length > LONGEST_NAME || json_string_length(item) > LONGEST_LABEL) {
    return;
  }
  if (json_is_object(item)) {
    const json_t *properties = json_object_get(schema, "properties");
    for (void *at = json_object_iter(item); at; at = json_object_iter_next(item, at)) {
      const char *key = json_object_iter_key(at);
      buffer_add_char(&self->name, '.');
      buffer_add_string(&self->name, key);
      add_value(self, json_object_iter_value(at), json_object_get(properties, key), NULL,
                depth + 1);
      self->name.size = length;
    }
  } else if (json_is_array(item)) {
    for (size_t i = 0; i < json_array_size(item) && i < MOST_ELEMENTS; i++) {
      buffer_add_char(&self->name, '[');
      buffer_add_unsigned(&self->name, i + 1);
      buffer_add_char(&self->name, ']');
      add_value(self, json_array_get(item, i), json_object_get(schema, "items"), unit, depth + 1);
      self->name.size = length;
    }
  } else if (json_is_string(item)) {
    plots_add_text(self->all, find_series(self, schema, unit), self->time_s,
                   json_string_value(item));
  } else {
    double number = json_is_null(item) ? NAN : json_is_true(item) + json_number_value(item);
    plots_add_point(self->all, find_series(self, schema, unit),
                    (double[FUNNEL_WIDTH]){self->time_s, number});
  }
}

void json_channel_add(json_channel *self, const costep_frame *frame) {
  json_t *message = parse(self->all, frame->data);
  const json_t *own_time = json_object_get(message, JSON_TIME_KEY);
  self->time_s = own_time ? json_number_value(own_time) : (double)frame->time_ns / 1e9;
  json_object_del(message, JSON_TIME_KEY);
  self->unreadable += !message;
  if (message) {
    add_value(self, message, self->schema, NULL, 0);
  }
  self->all->is_out_of_memory |= self->name.failed;
  json_decref(message);
}

void json_channel_close(json_channel *self) {
  json_decref(self->schema);
  buffer_free(&self->name);
  *self = (json_channel){0};
}
