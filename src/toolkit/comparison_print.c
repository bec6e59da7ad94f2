#include "toolkit/comparison_print.h"

#include <float.h>
#include <inttypes.h>
#include <math.h>
#include <stdio.h>

#include "base/number.h"
#include "base/text.h"

static const char *const verdict_names[] = {
    [COSTEP_AGREES] = "agrees",   [COSTEP_DIFFERS] = "differs",  [COSTEP_MISSING] = "missing",
    [COSTEP_SURPLUS] = "surplus", [COSTEP_NOT_A_NUMBER] = "nan", [COSTEP_UNCOVERED] = "uncovered",
};

// To four digits, for a difference whose further digits are those of rounding.
static double rounded(double number) {
  double exponent = floor(log10(number)) - 3;
  char text[2 * NUMBER_ROOM];
  if (isnormal(number) && exponent > DBL_MIN_10_EXP) {
    int length =
        snprintf(text, sizeof text, "%lde%d", lround(number / pow(10, exponent)), (int)exponent);
    number_parse_double(text, (size_t)length, &number);
  }
  return number;
}

static void print_difference(buffer *out, const char *label, const costep_difference *found) {
  buffer_printf(out, "  %-8s ", label);
  if (found->field) {
    buffer_printf(out, "frame %" PRIu64 " ", found->frame);
  }
  buffer_printf(out, "at %s s", number_text(found->time_s).text);
  if (found->result || found->reference) {
    buffer_add_string(out, ": ");
    buffer_add_printable(out, found->field ? found->field : "");
    buffer_add_string(out, found->field ? " is " : "");
    buffer_add_printable(out, found->result ? found->result : "absent");
    buffer_add_string(out, found->reference ? ", but the reference has "
                                            : ", but absent in the reference");
    buffer_add_printable(out, found->reference ? found->reference : "");
  }
  if (found->excess > 0) {
    buffer_printf(out, "; %s %s", number_text(rounded(found->excess)).text,
                  found->field ? "beyond the tolerance" : "outside the funnel");
  }
  buffer_add_char(out, '\n');
}

void comparison_add_text(buffer *out, const costep_comparison *outcome) {
  size_t differing = 0;
  uint64_t compared = 0;
  for (size_t i = 0; i < outcome->item_count; i++) {
    const costep_compared *item = &outcome->items[i];
    compared += item->compared;
    if (item->verdict != COSTEP_AGREES) {
      differing++;
      buffer_add_printable(out, item->name);
      buffer_add_char(out, ' ');
      buffer_add_printable(out, item->message);
      buffer_add_char(out, '\n');
    }
    if (item->differing > 0) {
      print_difference(out, "first", &item->first);
    }
    if (item->differing > 0 && item->largest.excess > 0) {
      print_difference(out, "largest", &item->largest);
    }
  }
  bool is_one = outcome->item_count == 1;
  if (differing > 0) {
    buffer_printf(out, "%zu of ", differing);
  }
  buffer_printf(out, "%zu %s%s %s%s", outcome->item_count,
                outcome->is_of_traces ? "channel" : "signal", is_one ? "" : "s",
                differing > 0 ? "differ" : "agree", is_one || differing == 1 ? "s" : "");
  buffer_printf(out, " (%" PRIu64 " %s%s; --atol %s --rtol %s --time-tol %s)\n", compared,
                outcome->is_of_traces ? "frame" : "point", compared == 1 ? "" : "s",
                number_text(outcome->tolerances.atol).text,
                number_text(outcome->tolerances.rtol).text,
                number_text(outcome->tolerances.time_s).text);
}

// JSON has no infinity.
static void add_number(buffer *out, const char *before, double number) {
  buffer_printf(out, "%s%s", before, isfinite(number) ? number_text(number).text : "null");
}

static void add_string(buffer *out, const char *before, const char *text) {
  buffer_add_string(out, before);
  if (text) {
    buffer_add_json_string(out, bytes_of_string(text));
  } else {
    buffer_add_string(out, "null");
  }
}

// A signal's values are numbers. A field's may be anything, and a double cannot hold an id.
static void add_value(buffer *out, const char *before, const char *text, bool is_of_field) {
  double number = 0;
  if (!is_of_field && text && number_parse_double(text, strlen(text), &number)) {
    add_number(out, before, number);
  } else {
    add_string(out, before, text);
  }
}

static void add_difference(buffer *out, const char *key, const costep_difference *found) {
  buffer_printf(out, ", \"%s\": ", key);
  add_number(out, "{\"time\": ", found->time_s);
  if (found->field) {
    buffer_printf(out, ", \"frame\": %" PRIu64, found->frame);
    add_string(out, ", \"field\": ", found->field);
  } else {
    add_number(out, ", \"lower\": ", found->result ? found->lower : NAN);
    add_number(out, ", \"upper\": ", found->result ? found->upper : NAN);
  }
  add_value(out, ", \"result\": ", found->result, found->field);
  add_value(out, ", \"reference\": ", found->reference, found->field);
  add_number(out, ", \"excess\": ", found->excess);
  buffer_add_char(out, '}');
}

void comparison_add_json(buffer *out, const costep_comparison *outcome) {
  buffer_printf(out, "{\"agrees\": %s", outcome->agrees ? "true" : "false");
  add_number(out, ", \"tolerances\": {\"atol\": ", outcome->tolerances.atol);
  add_number(out, ", \"rtol\": ", outcome->tolerances.rtol);
  add_number(out, ", \"time\": ", outcome->tolerances.time_s);
  buffer_printf(out, "}, \"%s\": [", outcome->is_of_traces ? "channels" : "signals");
  for (size_t i = 0; i < outcome->item_count; i++) {
    const costep_compared *item = &outcome->items[i];
    add_string(out, i > 0 ? ",\n  {\"name\": " : "\n  {\"name\": ", item->name);
    add_string(out, ", \"verdict\": ", verdict_names[item->verdict]);
    add_string(out, ", \"message\": ", item->message);
    buffer_printf(out, ", \"compared\": %" PRIu64 ", \"differing\": %" PRIu64, item->compared,
                  item->differing);
    if (item->differing > 0) {
      add_difference(out, "first", &item->first);
      add_difference(out, "largest", &item->largest);
    }
    buffer_add_char(out, '}');
  }
  buffer_add_string(out, "\n]}\n");
}
