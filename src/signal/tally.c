#include "signal/tally.h"

#include <float.h>
#include <inttypes.h>
#include <math.h>

#include "base/number.h"

void tally_note(tally_side *side, curve_point point, bool is_text) {
  if (isnan(point.value) && !side->has_nan) {
    side->has_nan = true;
    side->first_nan_s = point.time_s;
  }
  side->first_s = side->has_values ? side->first_s : point.time_s;
  side->last_s = point.time_s;
  side->has_values = true;
  side->is_text = is_text;
}

void tally_compare(tally *seen, curve_point result, const funnel_section *section) {
  tally_point point = {result, *section, funnel_excess(section, result.value)};
  if (seen->reference.is_text || seen->result.is_text) {
    point.excess = result.value != section->lower && result.value != section->upper &&
                   result.value != section->reference;
  }
  seen->compared++;
  if (point.excess > 0) {
    seen->first = seen->differing++ == 0 ? point : seen->first;
    seen->largest = point.excess > seen->largest.excess ? point : seen->largest;
  }
}

// BuildingsPy's test of a start or a stop: within 0.1%, or near zero within 1 ms.
static bool is_same_end(double reference_s, double result_s) {
  const double share = 1e-3;
  double size_s = fabs(reference_s);
  return fabs(reference_s - result_s) <= (size_s <= share ? share : share * size_s);
}

static bool spans_fit(const tally *seen, double tolerance_s, bool wants_same_span) {
  const tally_side *has = &seen->result;
  const tally_side *wanted = &seen->reference;
  if (wants_same_span && is_same_end(wanted->first_s, has->first_s) &&
      is_same_end(wanted->last_s, has->last_s)) {
    return true;
  }
  tolerance_s += 4 * DBL_EPSILON * fmax(fabs(wanted->first_s), fabs(wanted->last_s));
  double late_s = has->first_s - wanted->first_s;
  double early_s = wanted->last_s - has->last_s;
  return (wants_same_span ? fmax(fabs(late_s), fabs(early_s)) : fmax(late_s, early_s)) <=
         tolerance_s;
}

static bool describe(const tally_point *point, bool is_text, arena *memory, costep_difference *to) {
  *to = (costep_difference){.time_s = point->result.time_s};
  if (is_text) {
    return true;
  }
  to->excess = point->excess;
  to->lower = point->section.lower;
  to->upper = point->section.upper;
  to->result = arena_string(memory, number_text(point->result.value).text);
  to->reference = arena_string(memory, number_text(point->section.reference).text);
  return to->result && to->reference;
}

static const char *explain(const tally *seen, bool do_spans_fit, arena *memory,
                           costep_verdict *verdict) {
  const tally_side *has = &seen->result;
  const tally_side *wanted = &seen->reference;
  if (has->has_nan || wanted->has_nan) {
    *verdict = COSTEP_NOT_A_NUMBER;
    return arena_printf(memory, "is NaN in the %s at %s s; if that marks a gap, give --nan-is-gap",
                        has->has_nan ? "result" : "reference",
                        number_text((has->has_nan ? has : wanted)->first_nan_s).text);
  }
  if (has->has_values != wanted->has_values) {
    *verdict = COSTEP_UNCOVERED;
    return has->has_values ? "has no value in the reference" : "has no value in the result";
  }
  if (has->has_values && (!do_spans_fit || seen->compared == 0)) {
    *verdict = COSTEP_UNCOVERED;
    return arena_printf(memory, "goes from %s to %s s%s the reference goes from %s to %s s",
                        number_text(has->first_s).text, number_text(has->last_s).text,
                        do_spans_fit ? " with no row where" : ", but",
                        number_text(wanted->first_s).text, number_text(wanted->last_s).text);
  }
  *verdict = seen->differing > 0 ? COSTEP_DIFFERS : COSTEP_AGREES;
  if (seen->differing > 0 && has->is_text != wanted->is_text) {
    return has->is_text ? "has numbers in the reference, but starts with text in the result"
                        : "has numbers in the result, but starts with text in the reference";
  }
  return seen->differing == 0 ? ""
                              : arena_printf(memory, "%s at %" PRIu64 " of %" PRIu64 " points",
                                             has->is_text || wanted->is_text ? "has another text"
                                                                             : "leaves the funnel",
                                             seen->differing, seen->compared);
}

costep_status tally_judge(const tally *seen, double time_tolerance_s, bool wants_same_span,
                          arena *memory, costep_compared *item, costep_error *err) {
  bool is_text = seen->result.is_text || seen->reference.is_text;
  item->compared = seen->compared;
  item->differing = seen->differing;
  item->message =
      explain(seen, spans_fit(seen, time_tolerance_s, wants_same_span), memory, &item->verdict);
  bool is_described =
      seen->differing == 0 || (describe(&seen->first, is_text, memory, &item->first) &&
                               describe(&seen->largest, is_text, memory, &item->largest));
  return item->message && is_described ? COSTEP_OK : costep_fail_memory(err);
}
