// The result is read row by row, and the reference only as far ahead as the funnels need.
#include "signal/compare.h"

#include <float.h>
#include <math.h>

#include "base/names.h"
#include "base/observer.h"
#include "signal/samples.h"
#include "signal/tally.h"

#define BUILDINGSPY_TOLERANCE 1e-3

enum {
  MOST_FUNNEL_MEMORY = 512 << 20,
  MOST_GUESSING = 50000000,  // In pairs of letters that are compared.
};

// A signal that both files have.
typedef struct pair {
  size_t item;
  const sampled_signal *result;
  const sampled_signal *reference;
  funnel funnel;
  tally seen;
  curve_point last_reference;  // These three are valid once their side has values.
  curve_point last_result;
  curve_point result_before;
} pair;

typedef struct job {
  const costep_compare_options *options;
  const funnel_watcher *watcher;
  costep_tolerances tolerances;
  samples result;
  samples reference;
  bool has_reference_ended;
  const sampled_signal *waiting;  // The one that the reference is being read for.
  double now_s;                   // Nothing earlier will be compared.
  double guessing;
  pair *pairs;
  size_t pair_count;
  costep_compared *items;
  size_t item_count;
  arena *memory;
  progress_ticker ticker;
} job;

costep_status tolerances_check(const costep_compare_options *options, costep_error *err) {
  const double given[] = {options->has_atol ? options->tolerances.atol : 0,
                          options->has_rtol ? options->tolerances.rtol : 0,
                          options->has_time_tolerance ? options->tolerances.time_s : 0};
  for (size_t i = 0; i < COUNT_OF(given); i++) {
    if (!isfinite(given[i]) || given[i] < 0) {
      return costep_fail(err, COSTEP_USAGE, "a tolerance must be a number of 0 or more");
    }
  }
  return COSTEP_OK;
}

static costep_tolerances choose_tolerances(const costep_compare_options *options) {
  double usual = options->has_atol || options->has_rtol ? 0 : BUILDINGSPY_TOLERANCE;
  return (costep_tolerances){.atol = options->has_atol ? options->tolerances.atol : usual,
                             .rtol = options->has_rtol ? options->tolerances.rtol : usual,
                             .time_s =
                                 options->has_time_tolerance ? options->tolerances.time_s : usual};
}

// ---- Pairing signals by name

// Dymola writes y[1, 2] where others write y[1,2].
static const char *without_spaces(arena *memory, const char *name) {
  char *copy = arena_string(memory, name);
  for (char *to = copy; to && (*to = *name) != '\0'; name++) {
    to += *name != ' ';
  }
  return copy;
}

static costep_status index_signals(samples *source, name_index *index, costep_error *err) {
  arena *memory = &source->table.memory;
  for (size_t i = 0; i < 2 * source->signal_count; i++) {
    size_t at = i % source->signal_count;
    const char *name = source->signals[at].name;
    name = i == at ? without_spaces(memory, name) : name;
    const char *prefix = source->table.prefix;
    const char *whole = name && prefix ? arena_printf(memory, "%s%s", prefix, name) : name;
    if (!whole || (prefix && !name_index_put(index, memory, whole, at)) ||
        !name_index_put(index, memory, name, at)) {
      return costep_fail_memory(err);
    }
  }
  return COSTEP_OK;
}

static costep_status note_missing(job *self, costep_compared *item, costep_error *err) {
  suggestion guess = {.typed = item->name};
  double letters = (double)strlen(item->name) + 1;
  for (size_t i = 0; self->guessing < MOST_GUESSING && i < self->result.signal_count; i++) {
    const char *name = self->result.signals[i].name;
    suggestion_consider(&guess, name);
    self->guessing += letters * ((double)strlen(name) + 1);
  }
  item->verdict = COSTEP_MISSING;
  item->message =
      guess.best ? arena_printf(self->memory, "is not in the result, which has '%s'", guess.best)
                 : "is not in the result";
  return item->message ? COSTEP_OK : costep_fail_memory(err);
}

// The result takes the reference's unit. One that names none is in SI units if `is_si`.
static void match_units(table_column *result, const table_column *reference, bool is_si) {
  const known_unit *from = unit_named(result->unit);
  const known_unit *to = unit_named(reference->unit);
  from = to && is_si && !result->unit ? unit_named(to->base) : from;
  to = from && is_si && !reference->unit ? unit_named(from->base) : to;
  if (from && to && strcmp(from->base, to->base) == 0) {
    result->from = from;
    result->to = to;
  }
}

// The name of an MCAP's model counts only for a pattern that spells it out, or 'A*' would leave out
// every signal of the model AHU.
static bool is_ignored(const job *self, const table *owner, const char *name) {
  for (size_t i = 0; i < self->options->ignored_count; i++) {
    const char *pattern = self->options->ignored[i];
    if (name_matches(pattern, name) ||
        (owner->prefix && string_starts_with(pattern, owner->prefix) &&
         name_matches(pattern + strlen(owner->prefix), name))) {
      return true;
    }
  }
  return false;
}

static costep_status add_item(job *self, const name_index *index, sampled_signal *wanted,
                              costep_error *err) {
  table *own = &self->reference.table;
  const char *name = arena_string(self->memory, wanted->name);
  const char *spellings[] = {
      name, without_spaces(&own->memory, wanted->name),
      own->prefix ? arena_printf(&own->memory, "%s%s", own->prefix, wanted->name) : wanted->name};
  size_t found = NAME_NOT_FOUND;
  for (size_t i = 0; i < COUNT_OF(spellings); i++) {
    TRY(spellings[i] ? COSTEP_OK : costep_fail_memory(err));
    found = found == NAME_NOT_FOUND ? name_index_get(index, spellings[i]) : found;
  }
  if (is_ignored(self, own, name) || is_ignored(self, own, spellings[1]) ||
      (found != NAME_NOT_FOUND &&
       is_ignored(self, &self->result.table, self->result.signals[found].name))) {
    return COSTEP_OK;
  }
  costep_compared *item = &self->items[self->item_count++];
  item->name = name;
  if (self->watcher) {
    self->watcher->add_item(self->watcher->context, (size_t)(wanted - self->reference.signals));
  }
  if (found == NAME_NOT_FOUND) {
    return note_missing(self, item, err);
  }
  match_units(&self->result.table.columns[self->result.signals[found].column],
              &self->reference.table.columns[wanted->column], self->options->is_si);
  wanted->is_wanted = self->result.signals[found].is_wanted = true;
  self->pairs[self->pair_count++] = (pair){.item = self->item_count - 1,
                                           .result = &self->result.signals[found],
                                           .reference = wanted,
                                           .funnel = {.tolerances = self->tolerances}};
  return COSTEP_OK;
}

static costep_status pair_signals(job *self, costep_error *err) {
  samples *reference = &self->reference;
  name_index index = {0};
  TRY(index_signals(&self->result, &index, err));
  self->items = ARENA_NEW(self->memory, costep_compared, reference->signal_count);
  self->pairs = ARENA_NEW(&reference->table.memory, pair, reference->signal_count);
  if (!self->items || !self->pairs) {
    return costep_fail_memory(err);
  }
  for (size_t i = 0; i < reference->signal_count; i++) {
    TRY(add_item(self, &index, &reference->signals[i], err));
  }
  return self->item_count > 0 ? COSTEP_OK
                              : costep_fail(err, COSTEP_USAGE, "%s: has no signal to compare",
                                            reference->table.path);
}

// ---- Reading

static costep_status extend_funnel(const job *self, pair *each, costep_error *err) {
  curve_point point = {each->reference->time_s, each->reference->value};
  bool is_text = each->reference->is_text;
  if (is_text) {
    each->funnel.tolerances.atol = each->funnel.tolerances.rtol = 0;
  }
  if ((each->reference->is_in_words || self->options->hold) && each->seen.reference.has_values) {
    TRY(funnel_add(&each->funnel, (curve_point){point.time_s, each->last_reference.value}, err));
  }
  tally_note(&each->seen.reference, point, is_text);
  each->last_reference = point;
  TRY(funnel_add(&each->funnel, point, err));
  if (point.time_s < self->now_s) {
    funnel_skip_to(&each->funnel, self->now_s);
  }
  return COSTEP_OK;
}

static costep_status refuse_memory(const job *self, costep_error *err) {
  const table *rows = &self->reference.table;
  if (self->waiting && !self->waiting->is_present &&
      rows->time_s > self->now_s + self->tolerances.time_s) {
    return costep_fail(err, COSTEP_LIMIT,
                       "%s: the rows within a gap of '%s' pass the limit of %d MiB; --ignore it%s",
                       rows->path, self->waiting->name, MOST_FUNNEL_MEMORY >> 20,
                       table_can_be_reread(rows) ? "" : ", or give a file in place of the pipe");
  }
  return costep_fail(err, COSTEP_LIMIT, "%s: the rows within --time-tol pass the limit of %d MiB",
                     rows->path, MOST_FUNNEL_MEMORY >> 20);
}

// Rows that come after the last comparison count only for the span, and are not kept.
static costep_status read_reference(job *self, bool is_kept, costep_error *err) {
  self->reference.skips_long_gaps = is_kept;
  costep_status status = samples_next(&self->reference, err);
  self->has_reference_ended = status == COSTEP_END;
  size_t memory = 0;
  for (size_t i = 0; status == COSTEP_OK && i < self->pair_count; i++) {
    pair *each = &self->pairs[i];
    memory += funnel_memory(&each->funnel);
    const sampled_signal *signal = each->reference;
    if (signal->is_present && is_kept) {
      status = extend_funnel(self, each, err);
    } else if (signal->is_present) {
      tally_note(&each->seen.reference, (curve_point){signal->time_s, signal->value},
                 signal->is_text);
    }
  }
  if (memory > MOST_FUNNEL_MEMORY) {
    return refuse_memory(self, err);
  }
  return self->has_reference_ended ? COSTEP_OK : status;
}

static costep_status read_result(job *self, costep_error *err) {
  if (progress_due(&self->ticker)) {
    TRY(progress_report(&self->ticker, -1, err));
  }
  TRY(samples_next(&self->result, err));
  for (size_t i = 0; i < self->pair_count; i++) {
    pair *each = &self->pairs[i];
    curve_point point = {self->result.table.time_s, each->result->value};
    if (each->result->is_present) {
      each->result_before = each->seen.result.has_values ? each->last_result : point;
      each->last_result = point;
      tally_note(&each->seen.result, point, each->result->is_text);
    }
  }
  return COSTEP_OK;
}

// ---- Comparing

static costep_status compare_point(job *self, pair *each, curve_point point, costep_error *err) {
  self->waiting = each->reference;
  while (!self->has_reference_ended && !each->reference->has_ended &&
         funnel_wants_more(&each->funnel, point.time_s)) {
    TRY(read_reference(self, true, err));
  }
  const tally_side *span = &each->seen.reference;
  double reach_s = funnel_reach_at(&each->funnel, point.time_s);
  if (!span->has_values || point.time_s < span->first_s - reach_s ||
      point.time_s > span->last_s + reach_s) {
    return COSTEP_OK;
  }
  funnel_section section;
  TRY(funnel_section_at(&each->funnel, point.time_s, &section, err));
  tally_compare(&each->seen, point, &section);
  if (self->watcher) {
    self->watcher->see(self->watcher->context, each->item, point, &section);
  }
  return COSTEP_OK;
}

static costep_status compare_rows(job *self, costep_error *err) {
  for (;;) {
    TRY(read_result(self, err));
    self->now_s = self->result.table.time_s;
    for (size_t i = 0; i < self->pair_count; i++) {
      pair *each = &self->pairs[i];
      if (each->result->is_present) {
        TRY(compare_point(self, each, each->last_result, err));
      } else {
        funnel_skip_to(&each->funnel, self->now_s);
      }
    }
  }
}

// Reads up to a time of the grid, but not past an event that is on it. Dymola's times have single
// precision, so an event is on the grid if that cannot tell them apart.
static costep_status read_result_to(job *self, double time_s, double start_s, double *before_s,
                                    costep_error *err) {
  const table *rows = &self->result.table;
  double near_s = time_s - FLT_EPSILON * fmax(fabs(time_s), fabs(start_s));
  while (rows->time_s < time_s && !(rows->time_s == *before_s && rows->time_s >= near_s)) {
    double row_s = rows->time_s;
    costep_status status = read_result(self, err);
    if (status != COSTEP_OK) {
      return status == COSTEP_END ? COSTEP_OK : status;
    }
    *before_s = row_s;
  }
  return COSTEP_OK;
}

// BuildingsPy looks at a result only on the reference's grid, and there sees an event from before.
static costep_status compare_on_grid(job *self, costep_error *err) {
  double *grid = NULL;
  size_t count = 0;
  TRY(read_reference(self, true, err));
  while (!self->has_reference_ended) {
    if (!ARENA_APPEND(&self->reference.table.memory, grid, count, self->reference.table.time_s)) {
      return costep_fail_memory(err);
    }
    TRY(read_reference(self, true, err));
  }
  for (size_t i = 0; i < self->pair_count; i++) {
    funnel_straighten(&self->pairs[i].funnel);
  }
  double before_s = -INFINITY;
  TRY(read_result(self, err));
  for (size_t at = 0; at < count; at++) {
    TRY(read_result_to(self, grid[at], grid[0], &before_s, err));
    for (size_t i = 0; i < self->pair_count; i++) {
      pair *each = &self->pairs[i];
      curve_point point = {grid[at], each->result_before.value};
      if (each->result_before.time_s < each->last_result.time_s) {
        point.value = curve_between(each->result_before, each->last_result, point.time_s);
      }
      bool is_covered = each->seen.result.has_values;
      TRY(is_covered ? compare_point(self, each, point, err) : COSTEP_OK);
    }
  }
  for (;;) {
    TRY(read_result(self, err));
  }
}

// Dates count from the reference's first, unless only the result has dates.
static costep_status share_origin(job *self, costep_error *err) {
  table *reference = &self->reference.table;
  table_date origin = reference->origin;
  const char *owner = self->options->origin ? "the origin" : reference->request;
  TRY(self->options->origin ? table_parse_origin(self->options->origin, &origin, err) : COSTEP_OK);
  TRY(table_set_origin(reference, origin, owner, err));
  return table_set_origin(&self->result.table, origin, owner, err);
}

static costep_status run(job *self, const char *result, const char *reference, costep_error *err) {
  TRY(samples_open(&self->result, result, err));
  TRY(samples_open(&self->reference, reference, err));
  self->result.nan_is_gap = self->reference.nan_is_gap = self->options->nan_is_gap;
  TRY(share_origin(self, err));
  TRY(pair_signals(self, err));
  bool is_on_grid = self->reference.table.format == TABLE_BUILDINGS;
  bool needs_resampling = is_on_grid && self->result.table.format != TABLE_BUILDINGS;
  costep_status status = needs_resampling ? compare_on_grid(self, err) : compare_rows(self, err);
  TRY(status == COSTEP_END ? COSTEP_OK : status);
  while (!self->has_reference_ended) {
    TRY(read_reference(self, false, err));
  }
  for (size_t i = 0; i < self->pair_count; i++) {
    TRY(tally_judge(&self->pairs[i].seen, self->tolerances.time_s, is_on_grid, self->memory,
                    &self->items[self->pairs[i].item], err));
  }
  return COSTEP_OK;
}

costep_status signals_compare(const char *result, const char *reference,
                              const costep_compare_options *options, const funnel_watcher *watcher,
                              arena *memory, costep_comparison *outcome, costep_error *err) {
  job self = {.options = options,
              .watcher = watcher,
              .tolerances = choose_tolerances(options),
              .now_s = -INFINITY,
              .memory = memory,
              .ticker = {.observer = options->observer}};
  costep_status status = run(&self, result, reference, err);
  outcome->tolerances = self.tolerances;
  outcome->items = self.items;
  outcome->item_count = self.item_count;
  for (size_t i = 0; i < self.pair_count; i++) {
    funnel_free(&self.pairs[i].funnel);
  }
  samples_close(&self.result);
  samples_close(&self.reference);
  return status;
}
