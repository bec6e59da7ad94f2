// Hands a comparison to the part that knows the kind of the two files.
#include <stdlib.h>
#include <unistd.h>

#include "osi/compare.h"
#include "signal/compare.h"
#include "signal/table.h"
#include "system/identify.h"
#include "toolkit/comparison_print.h"

typedef struct owned_comparison {
  costep_comparison outcome;
  arena memory;
  buffer text;
} owned_comparison;

static costep_status check_options_fit(const costep_compare_options *options, bool is_of_traces,
                                       costep_error *err) {
  const costep_selection *part = &options->selection;
  if (is_of_traces && (options->hold || options->nan_is_gap || options->is_si || options->origin)) {
    return costep_fail(err, COSTEP_USAGE, "--hold, --nan-is-gap, --si and --origin are for tables");
  }
  if (!is_of_traces && (part->topic_count > 0 || part->has_from || part->has_to)) {
    return costep_fail(err, COSTEP_USAGE, "--topic, --from and --to are for traces");
  }
  return COSTEP_OK;
}

// Standard input and pipes stay unknown, and then the other file decides.
static costep_status find_kind(const char *path, file_kind *kind, costep_error *err) {
  TRY(identify_file(path, kind, err));
  if (*kind != KIND_UNKNOWN && access(path, F_OK) == 0 && *kind != KIND_TABLE &&
      *kind != KIND_TRACE) {
    return costep_fail(err, COSTEP_USAGE, "%s: is neither a table nor a trace; compare its results",
                       path);
  }
  return COSTEP_OK;
}

static costep_status compare(const char *result, const char *reference,
                             const costep_compare_options *options, owned_comparison *self,
                             costep_error *err) {
  TRY(tolerances_check(options, err));
  if (strcmp(result, "-") == 0 && strcmp(reference, "-") == 0) {
    return costep_fail(err, COSTEP_USAGE, "only one of the two can be standard input");
  }
  file_kind kinds[2];
  TRY(find_kind(result, &kinds[0], err));
  TRY(find_kind(reference, &kinds[1], err));
  costep_comparison *outcome = &self->outcome;
  kinds[0] = kinds[1] == KIND_TABLE && table_is_mcap(result) ? KIND_TABLE : kinds[0];
  kinds[1] = kinds[0] == KIND_TABLE && table_is_mcap(reference) ? KIND_TABLE : kinds[1];
  outcome->is_of_traces = kinds[0] == KIND_TRACE || kinds[1] == KIND_TRACE || options->type;
  if (outcome->is_of_traces && (kinds[0] == KIND_TABLE || kinds[1] == KIND_TABLE)) {
    return costep_fail(err, COSTEP_USAGE, "%s: is a table, and cannot be compared with a trace",
                       kinds[0] == KIND_TABLE ? result : reference);
  }
  TRY(check_options_fit(options, outcome->is_of_traces, err));
  TRY(outcome->is_of_traces
          ? osi_compare(result, reference, options, &self->memory, outcome, err)
          : signals_compare(result, reference, options, NULL, &self->memory, outcome, err));
  outcome->agrees = true;
  for (size_t i = 0; i < outcome->item_count; i++) {
    outcome->agrees &= outcome->items[i].verdict == COSTEP_AGREES;
  }
  return COSTEP_OK;
}

costep_status costep_compare(const char *result, const char *reference,
                             const costep_compare_options *options, costep_comparison **comparison,
                             costep_error *err) {
  *comparison = NULL;
  options = options ? options : &(const costep_compare_options){0};
  owned_comparison *self = calloc(1, sizeof *self);
  if (!self) {
    return costep_fail_memory(err);
  }
  costep_status status = compare(result, reference, options, self, err);
  if (status == COSTEP_OK) {
    *comparison = &self->outcome;
  } else {
    costep_comparison_free(&self->outcome);
  }
  return status;
}

costep_status costep_comparison_print(costep_comparison *comparison, bool as_json,
                                      const char **text, costep_error *err) {
  buffer *out = &((owned_comparison *)comparison)->text;
  buffer_clear(out);
  (as_json ? comparison_add_json : comparison_add_text)(out, comparison);
  *text = buffer_string(out);
  return buffer_status(out, err);
}

void costep_comparison_free(costep_comparison *comparison) {
  owned_comparison *self = (owned_comparison *)comparison;
  if (self) {
    arena_free(&self->memory);
    buffer_free(&self->text);
    free(self);
  }
}
