#include "system/table_player.h"

#include <math.h>

// The two rows around the present time.
enum { BEFORE, AFTER };

typedef struct feed {
  port port;
  size_t column;
  bool is_interpolated;
  value *rows[2];
  buffer storage[2];
} feed;

typedef struct table_player {
  model model;
  table table;
  name_index signals;
  size_t signal_count;
  size_t first_signal;
  double row_s[2];  // AFTER is infinite once the table has ended.
  double now_s;
} table_player;

static feed *feed_at(const table_player *self, size_t index) {
  return (feed *)self->model.ports[index];
}

static costep_status read_cell(table_player *self, feed *each, costep_error *err) {
  uint8_t *storage =
      buffer_room(&each->storage[AFTER], table_cell_length(&self->table, each->column) + 1);
  return storage
             ? table_fill_cell(&self->table, each->column, &each->port.shape, each->is_interpolated,
                               each->rows[BEFORE], each->rows[AFTER], storage, err)
             : costep_fail_memory(err);
}

static costep_status next_row(table_player *self, costep_error *err) {
  costep_status status = table_next(&self->table, err);
  if (is_failure(status)) {
    return status;
  }
  self->row_s[BEFORE] = self->row_s[AFTER];
  self->row_s[AFTER] = status == COSTEP_OK ? self->table.time_s : INFINITY;
  for (size_t i = 0; i < self->model.port_count; i++) {
    feed *each = feed_at(self, i);
    value *spare_row = each->rows[BEFORE];
    buffer spare_storage = each->storage[BEFORE];
    each->rows[BEFORE] = each->rows[AFTER];
    each->storage[BEFORE] = each->storage[AFTER];
    each->rows[AFTER] = spare_row;
    each->storage[AFTER] = spare_storage;
    each->port.deliveries += port_is_binary(&each->port);
    TRY(status == COSTEP_OK ? read_cell(self, each, err) : COSTEP_OK);
  }
  return COSTEP_OK;
}

static void show_values(table_player *self) {
  double width_s = self->row_s[AFTER] - self->row_s[BEFORE];
  double share = (self->now_s - self->row_s[BEFORE]) / width_s;
  share = has_come(self->row_s[AFTER], self->now_s) ? 1 : share > 0 ? share : 0;
  bool has_begun = has_come(self->row_s[BEFORE], self->now_s);
  double next_row_s = self->model.next_row_s = self->row_s[has_begun ? AFTER : BEFORE];
  for (size_t i = 0; i < self->model.port_count; i++) {
    feed *each = feed_at(self, i);
    for (size_t j = 0; j < each->port.shape.count; j++) {
      value shown = each->rows[each->is_interpolated && share == 1 ? AFTER : BEFORE][j];
      if (each->is_interpolated && share > 0 && share < 1 &&
          shown.real != each->rows[AFTER][j].real) {
        shown.real += share * (each->rows[AFTER][j].real - shown.real);
      }
      each->port.values[j] = shown;
      if (each->is_interpolated) {
        each->port.ramp.targets[j] =
            has_begun && isfinite(next_row_s) ? each->rows[AFTER][j] : shown;
      }
    }
    each->port.ramp.from_s = self->now_s;
    each->port.ramp.to_s = next_row_s;
  }
}

// Passes the rows at the present time, to the values just after it.
static costep_status update(model *base, outcome *result, costep_error *err) {
  table_player *self = (table_player *)base;
  while (has_come(self->row_s[AFTER], self->now_s)) {
    TRY(next_row(self, err));
  }
  show_values(self);
  result->has_event = false;
  return COSTEP_OK;
}

// Stops short of a row at the end of the step, with the values just before it.
static costep_status step(model *base, const span *time, outcome *result, costep_error *err) {
  table_player *self = (table_player *)base;
  self->now_s = time->to.s;
  while (!has_come(self->now_s, self->row_s[AFTER])) {
    TRY(next_row(self, err));
  }
  show_values(self);
  result->has_event = has_come(self->row_s[AFTER], self->now_s);
  return COSTEP_OK;
}

static costep_status start(model *base, const experiment *plan, outcome *result,
                           costep_error *err) {
  table_player *self = (table_player *)base;
  self->now_s = plan->start.s;
  TRY(next_row(self, err));
  TRY(next_row(self, err));
  return update(base, result, err);
}

static void release(model *base) {
  table_player *self = (table_player *)base;
  for (size_t i = 0; i < base->port_count; i++) {
    buffer_free(&feed_at(self, i)->storage[BEFORE]);
    buffer_free(&feed_at(self, i)->storage[AFTER]);
  }
  table_close(&self->table);
}

costep_status table_player_new(const char *path, model **result, costep_error *err) {
  static const model_methods methods = {
      .start = start, .step = step, .update = update, .release = release};
  table_player *self = model_new(sizeof *self, &methods, path);
  *result = self ? &self->model : NULL;
  TRY(self ? table_open(&self->table, path, err) : costep_fail_memory(err));
  for (size_t i = self->table.column_count; i-- > 0;) {
    if (table_is_signal(&self->table, i)) {
      self->signal_count++;
      self->first_signal = i;
      TRY(name_index_put(&self->signals, &self->model.memory, self->table.names[i], i)
              ? COSTEP_OK
              : costep_fail_memory(err));
    }
  }
  return COSTEP_OK;
}

size_t table_player_signal_count(const model *player) {
  return ((const table_player *)player)->signal_count;
}

size_t table_player_find_column(const model *player, const char *name) {
  const table_player *self = (const table_player *)player;
  return self->signal_count == 1 ? self->first_signal : name_index_get(&self->signals, name);
}

table *table_player_table(model *player) {
  return &((table_player *)player)->table;
}

costep_status table_player_feed(model *player, size_t column, port *input, bool hold,
                                costep_error *err) {
  feed *added = ARENA_NEW(&player->memory, feed, 1);
  value *rows = ARENA_NEW(&player->memory, value, 3 * input->shape.count);
  if (!added || !rows) {
    return costep_fail_memory(err);
  }
  *added = (feed){.port = {.name = input->name, .shape = input->shape, .role = PORT_OUTPUT},
                  .column = column,
                  .is_interpolated = input->is_continuous && !hold,
                  .rows = {rows, rows + input->shape.count}};
  added->port.ramp.targets = added->is_interpolated ? rows + 2 * input->shape.count : NULL;
  TRY(model_add_port(player, &added->port, err));
  return port_connect(player, &added->port, input, err);
}
