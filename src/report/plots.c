// A series that grows too long is cut into slots of time, and each slot keeps its first and its
// last point and the extremes. Slots are a power of two wide, so those of a later round are unions
// of earlier ones, and no peak is ever lost.
#include "report/plots.h"

#include <float.h>
#include <math.h>

#include "report/json.h"

enum {
  NUMBERS_IN_ALL = 800000,  // 6.4 MB before packing.
  MOST_POINTS = 50000,
  FEWEST_POINTS = 32,  // More than two slots can keep, so that thinning comes to an end.
  MOST_LABELS = 256,
  LABELS_IN_ALL = 1 << 20,  // In bytes.
};

static size_t width_of(const series *one) {
  return one->is_funnel ? FUNNEL_WIDTH : AT_VALUE + 1;
}

static size_t count_of(const series *one) {
  return one->points.size / (width_of(one) * sizeof(double));
}

static double *point_at(const series *one, size_t index) {
  return (double *)one->points.data + index * width_of(one);
}

static size_t points_allowed(const plots *all) {
  size_t share = NUMBERS_IN_ALL / all->total_width;
  return share > MOST_POINTS ? MOST_POINTS : share < FEWEST_POINTS ? FEWEST_POINTS : share;
}

// ---- Thinning

// Moves what stays of the points from `first` up to `end` down to `kept`, and yields the new count.
static size_t thin_slot(series *one, size_t first, size_t end, size_t kept) {
  size_t width = width_of(one);
  size_t lowest[FUNNEL_WIDTH];
  size_t highest[FUNNEL_WIDTH];
  size_t gap = first;
  for (size_t column = AT_VALUE; column < width; column++) {
    double low = INFINITY;
    double high = -INFINITY;
    lowest[column] = highest[column] = first;
    for (size_t i = first; i < end; i++) {
      double number = point_at(one, i)[column];
      gap = isfinite(number) ? gap : i;
      if (isfinite(number) && number < low) {
        low = number;
        lowest[column] = i;
      }
      if (isfinite(number) && number > high) {
        high = number;
        highest[column] = i;
      }
    }
  }
  for (size_t i = first; i < end; i++) {
    bool stays = i == first || i == end - 1 || i == gap;
    for (size_t column = AT_VALUE; column < width; column++) {
      stays |= i == lowest[column] || i == highest[column];
    }
    if (stays) {
      memmove(point_at(one, kept++), point_at(one, i), width * sizeof(double));
    }
  }
  return kept;
}

static double slot_of(const series *one, size_t index) {
  return floor(point_at(one, index)[AT_TIME] / one->slot_s -
               point_at(one, 0)[AT_TIME] / one->slot_s);
}

static void thin_to(series *one, size_t most) {
  for (bool is_again = false; count_of(one) > most; is_again = true) {
    size_t count = count_of(one);
    double even_s = one->last_s / (double)most - point_at(one, 0)[AT_TIME] / (double)most;
    double least_s = exp2(ceil(log2(fmax(even_s, DBL_EPSILON * fmax(fabs(one->last_s), 1)))));
    one->slot_s = fmax(least_s, is_again ? 2 * one->slot_s : one->slot_s);
    size_t kept = 0;
    for (size_t first = 0, end = 1; first < count; first = end++) {
      for (double slot = slot_of(one, first); end < count && slot_of(one, end) == slot;) {
        end++;
      }
      kept = thin_slot(one, first, end, kept);
    }
    one->points.size = kept * width_of(one) * sizeof(double);
  }
}

// ---- Gathering

series *plots_start(plots *all, const series *heading) {
  if (all->count == MOST_SERIES) {
    all->is_full = true;
    return NULL;
  }
  series *one = arena_copy(&all->memory, heading, sizeof *heading);
  if (one) {
    one->index = all->count;
    one->name = arena_string(&all->memory, heading->name);
    one->source = arena_string(&all->memory, heading->source);
    one->unit = arena_string(&all->memory, heading->unit ? heading->unit : "");
  }
  if (!one || !one->name || !one->source || !one->unit ||
      !ARENA_APPEND(&all->memory, all->items, all->count, one)) {
    all->is_out_of_memory = true;
    return NULL;
  }
  all->total_width += width_of(one);
  return one;
}

static bool is_level_with(const series *one, size_t index, const double *point) {
  for (size_t column = AT_VALUE; column < width_of(one); column++) {
    double other = point_at(one, index)[column];
    if (other != point[column] && !(isnan(other) && isnan(point[column]))) {
      return false;
    }
  }
  return true;
}

// Of a level stretch only the ends are kept, which loses nothing.
void plots_add_point(plots *all, series *to, const double *point) {
  if (!to || !isfinite(point[AT_TIME])) {
    return;
  }
  size_t count = count_of(to);
  bool is_repeat = count >= 1 && is_level_with(to, count - 1, point);
  to->last_s = to->rows++ == 0 ? point[AT_TIME] : fmax(to->last_s, point[AT_TIME]);
  to->repeats += is_repeat;
  to->has_fraction |= point[AT_VALUE] > floor(point[AT_VALUE]);
  if (!(is_repeat && count >= 2 && is_level_with(to, count - 2, point))) {
    buffer_add(&to->points, point, width_of(to) * sizeof *point);
  }
  all->is_out_of_memory |= to->points.failed;
  if (!to->points.failed) {
    point_at(to, count_of(to) - 1)[AT_TIME] = to->last_s;
  }
  if (count >= 2 * points_allowed(all)) {
    thin_to(to, points_allowed(all));
  }
}

void plots_add_text(plots *all, series *to, double time_s, const char *text) {
  if (!to) {
    return;
  }
  size_t number = name_index_get(&to->label_index, text);
  if (number == NAME_NOT_FOUND && to->label_count < MOST_LABELS &&
      all->labels_size + strlen(text) < LABELS_IN_ALL) {
    const char *label = arena_string(&all->memory, text);
    all->labels_size += strlen(text) + sizeof "\"\"";
    number = to->label_count;
    all->is_out_of_memory |= !label ||
                             !ARENA_APPEND(&all->memory, to->labels, to->label_count, label) ||
                             !name_index_put(&to->label_index, &all->memory, label, number);
  }
  to->is_discrete = true;
  double point[FUNNEL_WIDTH] = {time_s, number == NAME_NOT_FOUND ? MOST_LABELS : (double)number};
  plots_add_point(all, to, point);
}

// ---- Writing

// A table does not say which columns count things: whole numbers that mostly rest are taken to.
static void put_heading(buffer *out, const series *one) {
  put_open(out, NULL, '{');
  put_text(out, "name", one->name);
  put_text(out, "source", one->source);
  put_text(out, "unit", one->unit);
  put_number(out, "origin", one->is_dated ? one->origin_s : NAN);
  put_flag(out, "isStepped",
           one->is_discrete || (!one->has_fraction && 2 * one->repeats > one->rows));
  put_flag(out, "isFunnel", one->is_funnel);
  put_number(out, "rows", (double)one->rows);
  put_number(out, "count", (double)count_of(one));
  put_number(out, "slot", one->slot_s);
  put_open(out, "labels", '[');
  for (size_t i = 0; i < one->label_count; i++) {
    put_text(out, NULL, one->labels[i]);
  }
  put_close(out, ']');
  put_close(out, '}');
}

void plots_put(plots *all, buffer *out) {
  put_open(out, "series", '[');
  for (size_t i = 0; i < all->count; i++) {
    thin_to(all->items[i], points_allowed(all));
    put_heading(out, all->items[i]);
  }
  put_close(out, ']');
  blob bulk = blob_open(out, "points");
  for (size_t i = 0; i < all->count; i++) {
    blob_add(&bulk, all->items[i]->points.data, all->items[i]->points.size);
  }
  blob_close(&bulk);
  out->failed |= all->is_out_of_memory;
}

void plots_free(plots *all) {
  for (size_t i = 0; i < all->count; i++) {
    buffer_free(&all->items[i]->points);
  }
  arena_free(&all->memory);
}
