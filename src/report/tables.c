// Tables as plots, on their own and in the funnel around a reference.
#include <math.h>

#include "base/observer.h"
#include "report/page.h"
#include "signal/compare.h"
#include "signal/samples.h"

static costep_status open_all_signals(samples *source, const char *path, costep_error *err) {
  TRY(samples_open(source, path, err));
  for (size_t i = 0; i < source->signal_count; i++) {
    source->signals[i].is_wanted = true;
  }
  return COSTEP_OK;
}

static bool is_shown(const costep_selection *wanted, double time_s) {
  return (!wanted->has_from || time_s >= (double)wanted->from_ns / 1e9) &&
         (!wanted->has_to || time_s <= (double)wanted->to_ns / 1e9);
}

static series heading_of(const samples *source, const sampled_signal *signal, const char *path) {
  const table *rows = &source->table;
  return (series){.name = signal->name,
                  .source = path,
                  .unit = rows->columns[signal->column].unit,
                  .is_dated = rows->origin.is_set,
                  .origin_s = (double)rows->origin.since_1970_s + rows->origin.fraction_s};
}

static void add_sample(plots *all, series *to, const table *rows, const sampled_signal *signal) {
  if (signal->is_text) {
    plots_add_text(all, to, rows->time_s, signal->text);
  } else if (signal->is_present && to) {
    to->is_discrete |= signal->is_in_words;
    plots_add_point(all, to, (double[FUNNEL_WIDTH]){rows->time_s, signal->value});
  }
}

static costep_status read_table(report_page *page, samples *source, const char *path,
                                costep_error *err) {
  TRY(open_all_signals(source, path, err));
  series **lines = ARENA_NEW(&source->table.memory, series *, source->signal_count);
  TRY(lines ? COSTEP_OK : costep_fail_memory(err));
  for (size_t i = 0; i < source->signal_count; i++) {
    series heading = heading_of(source, &source->signals[i], path);
    lines[i] = plots_start(&page->plots, &heading);
  }
  for (progress_ticker ticker = {.observer = page->options->observer};;) {
    TRY(samples_next(source, err));
    bool is_wanted = is_shown(&page->options->selection, source->table.time_s);
    for (size_t i = 0; is_wanted && i < source->signal_count; i++) {
      add_sample(&page->plots, lines[i], &source->table, &source->signals[i]);
    }
    TRY(progress_due(&ticker) ? progress_report(&ticker, -1, err) : COSTEP_OK);
  }
}

costep_status page_add_table(report_page *page, const char *path, costep_error *err) {
  samples source = {0};
  costep_status status = read_table(page, &source, path, err);
  samples_close(&source);
  return status == COSTEP_END ? COSTEP_OK : status;
}

// ---- Funnels

typedef struct funnels {
  plots *all;
  const costep_selection *selection;
  const char *result;
  samples reference;  // Only its first row, for the units.
  series **items;     // As the comparison counts them.
  size_t count;
} funnels;

static costep_status start_funnels(funnels *self, const char *reference,
                                   const costep_compare_options *options, costep_error *err) {
  samples *source = &self->reference;
  TRY(open_all_signals(source, reference, err));
  TRY(samples_next(source, err));
  TRY(options->origin ? table_parse_origin(options->origin, &source->table.origin, err)
                      : COSTEP_OK);
  self->items = ARENA_NEW(&source->table.memory, series *, source->signal_count);
  return self->items ? COSTEP_OK : costep_fail_memory(err);
}

// Text has no funnel to draw.
static void add_funnel(void *context, size_t index) {
  funnels *self = context;
  if (index < self->reference.signal_count) {  // Or else the file has changed.
    const sampled_signal *signal = &self->reference.signals[index];
    series heading = heading_of(&self->reference, signal, self->result);
    heading.is_funnel = true;
    self->items[self->count++] = signal->is_text ? NULL : plots_start(self->all, &heading);
  }
}

static void see_point(void *context, size_t item, curve_point result,
                      const funnel_section *section) {
  funnels *self = context;
  double point[FUNNEL_WIDTH] = {
      [AT_TIME] = result.time_s,   [AT_VALUE] = result.value,
      [AT_LOWER] = section->lower, [AT_REFERENCE] = section->reference,
      [AT_UPPER] = section->upper, [AT_EXCESS] = funnel_excess(section, result.value)};
  if (item < self->count && is_shown(self->selection, result.time_s)) {
    plots_add_point(self->all, self->items[item], point);
  }
}

costep_status page_add_funnels(report_page *page, const char *path, costep_error *err) {
  const costep_report_options *given = page->options;
  funnels self = {.all = &page->plots, .selection = &given->selection, .result = path};
  arena memory = {0};
  costep_comparison outcome = {0};
  costep_status status = start_funnels(&self, given->reference, given->comparison, err);
  if (status == COSTEP_OK) {
    status =
        signals_compare(path, given->reference, given->comparison,
                        &(funnel_watcher){add_funnel, see_point, &self}, &memory, &outcome, err);
  }
  if (status == COSTEP_OK) {
    page_add_comparison(page, path, &outcome, outcome.item_count == self.count ? self.items : NULL);
  }
  arena_free(&memory);
  samples_close(&self.reference);
  return status;
}
