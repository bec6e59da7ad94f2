// The signals of a page, in memory that does not grow with their length.
#ifndef COSTEP_REPORT_PLOTS_H
#define COSTEP_REPORT_PLOTS_H

#include "base/buffer.h"
#include "base/names.h"

enum { MOST_SERIES = 10000, LONGEST_LABEL = 200 };

// What a point holds. Only that of a funnel goes on after the value.
enum { AT_TIME, AT_VALUE, AT_LOWER, AT_REFERENCE, AT_UPPER, AT_EXCESS, FUNNEL_WIDTH };

typedef struct series {
  const char *name;
  const char *source;  // The file.
  const char *unit;    // May be NULL.
  double origin_s;     // The date that is time 0, in seconds since 1970, if `is_dated`.
  bool is_dated;
  bool is_discrete;  // It has nothing between its values.
  bool is_funnel;

  size_t index;
  uint64_t rows;
  buffer points;
  double last_s;
  double slot_s;  // The stretch of time of which only the extremes are left, or 0.
  bool has_fraction;
  uint64_t repeats;     // Rows with the value of the one before.
  const char **labels;  // Of a signal of text, whose values count these.
  size_t label_count;
  name_index label_index;
} series;

// A zeroed one is empty.
typedef struct plots {
  series **items;
  size_t count;
  size_t total_width;
  size_t labels_size;
  size_t schemas_size;  // Of the JSON channels that were opened.
  bool is_full;         // A signal was turned away.
  bool is_out_of_memory;
  arena memory;
} plots;

// Takes the members above `index`, and copies the strings. NULL if there is no room.
series *plots_start(plots *all, const series *heading);

// Each does nothing if `to` is NULL. A time that goes back counts as the one before.
void plots_add_point(plots *all, series *to, const double *point);
void plots_add_text(plots *all, series *to, double time_s, const char *text);

// Puts the members "series" and "points".
void plots_put(plots *all, buffer *out);

void plots_free(plots *all);

#endif
