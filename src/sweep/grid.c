// From a row to its runs: one for each combination of what its cells may be, each with a name.
#include "sweep/plan.h"

#include <inttypes.h>
#include <lzma.h>

#include "base/ascii.h"
#include "base/number.h"

enum {
  LONGEST_NAME = 200,  // In bytes. It is the name of a folder.
  COST_OF_STEP = 8,    // In filling in, as bytes of the plan's room.
};

// One run of a row.
typedef struct grid_point {
  plan *plan;
  const plan_row *row;
  size_t *picks;  // For each axis, the index of its value.
  size_t moved;   // How many of those are not 0.
  planned_run made;
} grid_point;

static const axis_value *picked(const grid_point *point, size_t index) {
  return &point->row->axes[index].values[point->picks[index]];
}

static const plan_column *column_of(const grid_point *point, size_t index) {
  return &point->plan->columns[point->row->axes[index].column];
}

// What is safe in the name of a folder on any system, and needs no quotes in a shell.
static void add_label(buffer *out, const char *label) {
  for (costep_bytes rest = bytes_of_string(*label ? label : "default"); rest.size > 0;) {
    size_t length = utf8_character_length(rest);
    bool is_safe =
        length > 0 && *rest.data > ' ' && !strchr("/\\:*?\"'<>|&;$`(){}\x7f", *rest.data);
    buffer_add(out, is_safe ? (const void *)rest.data : "_", is_safe ? length : 1);
    length += length == 0;
    rest = (costep_bytes){rest.data + length, rest.size - length};
  }
}

// The label of the column with this heading, or NULL.
static const char *label_for(const grid_point *point, const char *heading, size_t length) {
  if (point->made.run.name && length == strlen("name") &&
      ascii_alike_up_to(heading, "name", length)) {
    return point->made.run.name;
  }
  for (size_t i = 0; i < point->row->axis_count; i++) {
    const plan_column *column = column_of(point, i);
    if (column->key != KEY_NAME && strlen(column->heading) == length &&
        (column->key == KEY_SET ? strncmp(column->heading, heading, length) == 0
                                : ascii_alike_up_to(column->heading, heading, length))) {
      return picked(point, i)->label;
    }
  }
  return NULL;
}

// Replaces each "{heading}". Returns whether there was one.
static bool fill_in(grid_point *point, const char *text, bool is_name, buffer *out) {
  bool has_filled = false;
  if (strlen(text) > LONGEST_TEMPLATE) {
    plan_complain(point->plan, point->row->line, "a name or reference passes the limit of %d bytes",
                  LONGEST_TEMPLATE);
    return false;
  }
  for (; *text && plan_has_room(point->plan); text++) {
    const char *end = *text == '{' ? strchr(text, '}') : NULL;
    const char *label = end ? label_for(point, text + 1, (size_t)(end - text - 1)) : NULL;
    size_t steps = (end ? point->row->axis_count : 0) + (label ? strlen(label) : 0);
    point->plan->filled_in += COST_OF_STEP * steps;
    if (label) {
      (is_name ? add_label : buffer_add_string)(out, label);
      text = end;
      has_filled = true;
    } else {
      buffer_add_char(out, *text);
    }
  }
  return has_filled;
}

// "_range=80" for a value, and "_drive" for a file.
static void add_varying_labels(const grid_point *point, buffer *name) {
  for (size_t i = 0; i < point->row->axis_count; i++) {
    const plan_column *column = column_of(point, i);
    if (point->row->axes[i].varies) {
      buffer_add_char(name, '_');
      if (key_rules[column->key].form != FORM_PATH) {
        add_label(name, column->key == KEY_SET ? column->subject : column->heading);
        buffer_add_char(name, '=');
      }
      add_label(name, picked(point, i)->label);
    }
  }
}

static void shorten(buffer *name) {
  if (name->size > LONGEST_NAME) {
    uint64_t hash = lzma_crc64(name->data, name->size, 0);
    name->size = LONGEST_NAME - sizeof "_0123456789abcdef";
    while (name->size > 0 && (name->data[name->size] & 0xC0) == 0x80) {
      name->size--;
    }
    buffer_printf(name, "_%016" PRIx64, hash);
  }
}

static const char *keep_buffer(plan *self, buffer *text) {
  const char *kept = plan_printf(self, "%s", buffer_string(text));
  self->lacks_memory |= text->failed;
  buffer_free(text);
  return kept;
}

// A name tells the run's values, not its place in the grid, so that a grid can grow.
static const char *make_name(grid_point *point) {
  buffer name = {0};
  bool is_whole = false;
  for (size_t i = 0; i < point->row->axis_count; i++) {
    if (column_of(point, i)->key == KEY_NAME) {
      is_whole = fill_in(point, picked(point, i)->text, true, &name);
    }
  }
  if (name.size == 0) {
    buffer_printf(&name, "run%zu", point->plan->row_count);
  }
  if (!is_whole) {
    add_varying_labels(point, &name);
  }
  point->plan->filled_in += name.size;
  shorten(&name);
  return keep_buffer(point->plan, &name);
}

static bool can_name_folder(const char *name) {
  for (const char *at = name; *at; at++) {
    if (*at == '/' || (unsigned char)*at < ' ') {
      return false;
    }
  }
  return *name != '.';
}

static bool claim_name(plan *self, size_t line, const char *name) {
  size_t earlier = name_index_get(&self->run_names, name);
  if (!can_name_folder(name)) {
    plan_complain(self, line,
                  "the name '%s' is also that of a folder, so it cannot start with a dot, or "
                  "hold a slash or a control character",
                  name);
  } else if (earlier == line) {
    plan_complain(self, line, "two runs of this row get the name '%s'", name);
  } else if (earlier != NAME_NOT_FOUND) {
    plan_complain(self, line, "the name '%s' is taken by row %zu", name, earlier);
  } else {
    self->lacks_memory |= !name_index_put(&self->run_names, &self->memory, name, line);
    return true;
  }
  return false;
}

// Whether the axis shows this value for the first time: all others stand at their first.
static bool is_first_use(const grid_point *point, size_t index) {
  return point->moved == (point->picks[index] > 0);
}

static void add_entry(grid_point *point, size_t index) {
  plan *self = point->plan;
  const axis *from = &point->row->axes[index];
  entry added = {column_of(point, index)->key, from->subject, picked(point, index)->text};
  if (!*added.text) {
    return;
  }
  if (added.key == KEY_REFERENCE) {
    buffer filled = {0};
    fill_in(point, added.text, false, &filled);
    added.text = keep_buffer(self, &filled);
  }
  if (key_rules[added.key].form == FORM_PATH &&
      (added.key == KEY_REFERENCE || is_first_use(point, index))) {
    plan_check_path(self, point->row->line, added.key, added.text);
  }
  const char **cell = &point->made.cells[from->column];
  *cell = **cell || *from->prefix
              ? plan_printf(self, "%s%s%s%s", *cell, **cell ? " + " : "", from->prefix, added.text)
              : added.text;
  if (key_rules[added.key].form != FORM_LABEL) {
    point->made.run.entries[point->made.run.entry_count++] = added;
  }
}

static void check_together(plan *self, size_t line, const sweep_run *run) {
  double start_s = 0;
  double stop_s = 0;
  if (!run_text(run, KEY_MODEL)) {
    plan_complain(self, line, "the row has no model");
  }
  if (run_number(run, KEY_START, &start_s) && run_number(run, KEY_STOP, &stop_s) &&
      stop_s < start_s) {
    plan_complain(self, line, "the stop, %s, is before the start, %s", run_text(run, KEY_STOP),
                  run_text(run, KEY_START));
  }
}

// Trying every value with every model finds what a grid gets wrong, at a fraction of its size.
static bool shows_something_new(const grid_point *point) {
  size_t moved = 0;
  for (size_t i = 0; i < point->row->axis_count; i++) {
    if (picked(point, i)->is_implied) {
      return false;
    }
    moved += point->picks[i] > 0 && column_of(point, i)->key != KEY_MODEL;
  }
  return moved <= 1;
}

static bool add_run(grid_point *point) {
  plan *self = point->plan;
  const plan_row *row = point->row;
  planned_run *made = &point->made;
  *made = (planned_run){.run.entries =
                            ARENA_NEW(&self->memory, entry, row->axis_count + self->common_count),
                        .line = row->line,
                        .cells = ARENA_NEW(&self->memory, const char *, self->column_count)};
  if (!made->run.entries || !made->cells) {
    self->lacks_memory = true;
    return false;
  }
  for (size_t i = 0; i < self->column_count; i++) {
    made->cells[i] = "";
  }
  point->moved = 0;
  for (size_t i = 0; i < row->axis_count; i++) {
    point->moved += point->picks[i] > 0;
  }
  made->run.name = make_name(point);
  for (size_t i = 0; i < row->axis_count && plan_has_room(self); i++) {
    add_entry(point, i);
  }
  for (size_t i = 0; i < self->common_count; i++) {
    made->run.entries[made->run.entry_count++] = self->common[i];
  }
  check_together(self, row->line, &made->run);
  made->needs_check = shows_something_new(point);
  PLAN_APPEND(self, self->runs, self->run_count, *made);
  return claim_name(self, row->line, made->run.name) && plan_has_room(self);
}

// The last column changes fastest. Returns false after the last combination.
static bool advance(grid_point *point) {
  for (size_t i = point->row->axis_count; i > 0; i--) {
    if (++point->picks[i - 1] < point->row->axes[i - 1].count) {
      return true;
    }
    point->picks[i - 1] = 0;
  }
  return false;
}

void plan_add_runs(plan *self, const plan_row *row) {
  double count = 1;
  for (size_t i = 0; i < row->axis_count; i++) {
    count *= (double)row->axes[i].count;
  }
  if (row->axis_count > MOST_ITEMS) {
    plan_complain(self, row->line, "the row has more than the limit of %d items", MOST_ITEMS);
  } else if (count > MOST_RUNS) {
    plan_complain(self, row->line, "the row expands to %s runs, but the limit is %d",
                  number_text(count).text, MOST_RUNS);
  } else if (count + (double)self->run_count > MOST_RUNS) {
    plan_complain(self, row->line, "the plan passes the limit of %d runs", MOST_RUNS);
  } else if (count > 0) {
    grid_point point = {self, row, .picks = ARENA_NEW(&self->memory, size_t, row->axis_count)};
    self->lacks_memory |= !point.picks;
    while (point.picks && add_run(&point) && advance(&point)) {
    }
  }
}
