// summary.csv: a row for each run, with how it ended, what it was given and what came out.
#include "sweep/summary.h"

#include "base/number.h"

static const char *const own_headings[] = {"name",  "status",  "verdict", "cause",  "row",
                                           "steps", "start_s", "end_s",   "wall_s", "cpu_s"};

// The signals of all runs, in the order in which they first appear.
typedef struct final_columns {
  const char **names;
  size_t count;
  name_index places;
  const char **row;
  arena memory;
} final_columns;

static bool gather(final_columns *finals, const standing *all) {
  for (const run_outcome *each = all->outcomes; each < all->outcomes + all->plan->run_count;
       each++) {
    for (size_t i = 0; i < each->final_count; i++) {
      const char *name = each->finals[i].name;
      if (name_index_get(&finals->places, name) == NAME_NOT_FOUND &&
          !(name_index_put(&finals->places, &finals->memory, name, finals->count) &&
            ARENA_APPEND(&finals->memory, finals->names, finals->count, name))) {
        return false;
      }
    }
  }
  finals->row = ARENA_NEW(&finals->memory, const char *, finals->count);
  return finals->row != NULL;
}

static void add_cell(buffer *out, const char *text) {
  buffer_add_char(out, ',');
  buffer_add_csv_cell(out, bytes_of_string(text ? text : ""));
}

static void add_number(buffer *out, bool is_known, double number) {
  add_cell(out, is_known ? number_text(number).text : "");
}

static void add_heading(buffer *out, const char *prefix, const char *name, arena *memory) {
  const char *heading = arena_printf(memory, "%s%s", prefix, name);
  out->failed |= !heading;
  add_cell(out, heading);
}

static bool is_shown(const plan_column *column) {
  return column->key != KEY_NAME && *column->heading;
}

static bool is_own_heading(const char *heading) {
  for (size_t i = 0; i < COUNT_OF(own_headings); i++) {
    if (strcmp(heading, own_headings[i]) == 0) {
      return true;
    }
  }
  return false;
}

static void add_header(buffer *out, const plan *given, final_columns *finals) {
  for (size_t i = 0; i < COUNT_OF(own_headings); i++) {
    buffer_printf(out, "%s%s", i > 0 ? "," : "", own_headings[i]);
  }
  for (const plan_column *each = given->columns; each < given->columns + given->column_count;
       each++) {
    if (is_shown(each)) {
      add_heading(out, is_own_heading(each->heading) ? "set:" : "", each->heading, &finals->memory);
    }
  }
  for (size_t i = 0; i < finals->count; i++) {
    add_heading(out, "final:", finals->names[i], &finals->memory);
  }
  buffer_add_char(out, '\n');
}

static void add_row(buffer *out, const standing *all, size_t index, final_columns *finals) {
  const planned_run *planned = &all->plan->runs[index];
  const run_outcome *ended = &all->outcomes[index];
  buffer_add_csv_cell(out, bytes_of_string(planned->run.name));
  add_cell(out, status_words[ended->status]);
  add_cell(out, !ended->is_compared ? "" : ended->status == STATUS_PASSED ? "agrees" : "differs");
  add_cell(out, ended->cause);
  add_number(out, true, (double)planned->line);
  add_number(out, ended->has_recorded, ended->steps);
  add_number(out, ended->has_recorded, ended->start_s);
  add_number(out, ended->has_recorded, ended->end_s);
  add_number(out, ended->status != STATUS_UNFINISHED, ended->wall_s);
  add_number(out, ended->status != STATUS_UNFINISHED, ended->cpu_s);
  for (size_t i = 0; i < all->plan->column_count; i++) {
    if (is_shown(&all->plan->columns[i])) {
      add_cell(out, planned->cells[i]);
    }
  }
  for (size_t i = 0; i < ended->final_count; i++) {
    finals->row[name_index_get(&finals->places, ended->finals[i].name)] = ended->finals[i].text;
  }
  for (size_t i = 0; i < finals->count; i++) {
    add_cell(out, finals->row[i]);
    finals->row[i] = NULL;
  }
  buffer_add_char(out, '\n');
}

costep_status summary_write(const standing *all, output *out, costep_error *err) {
  final_columns finals = {0};
  costep_status status = gather(&finals, all) ? COSTEP_OK : costep_fail_memory(err);
  add_header(&out->pending, all->plan, &finals);
  for (size_t i = 0; i < all->plan->run_count && status == COSTEP_OK; i++) {
    add_row(&out->pending, all, i, &finals);
    status = output_drain(out, err);
  }
  arena_free(&finals.memory);
  return status;
}
