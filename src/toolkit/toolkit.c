// Hands each job to the part that knows the kind of file.
#include <costep/toolkit.h>
#include <stdlib.h>

#include "base/file.h"
#include "base/findings.h"
#include "osi/check.h"
#include "osi/convert.h"
#include "osi/info.h"
#include "system/identify.h"
#include "system/table_file.h"
#include "toolkit/kind.h"

// What is of no known kind goes to the trace reader, which says what it seems to be.
static costep_status find_jobs(const char *path, const char *trace_type, const kind_jobs **jobs,
                               costep_error *err) {
  static const kind_jobs trace_jobs = {"a trace", osi_info, osi_check, osi_convert};
  static const kind_jobs *const by_kind[] = {
      [KIND_UNKNOWN] = &trace_jobs, [KIND_TRACE] = &trace_jobs, [KIND_TABLE] = &table_jobs,
      [KIND_FMU] = &fmu_jobs,       [KIND_SSP] = &ssp_jobs,     [KIND_LOGIC] = &logic_jobs};
  file_kind kind = KIND_TRACE;
  TRY(trace_type ? COSTEP_OK : identify_file(path, &kind, err));
  *jobs = by_kind[kind];
  return COSTEP_OK;
}

static costep_status refuse(const char *path, const kind_jobs *jobs, const char *verb,
                            costep_error *err) {
  return costep_fail(err, COSTEP_USAGE, "%s: is %s, which '%s' does not take", path, jobs->noun,
                     verb);
}

// Gives the buffer's memory to the caller, or frees it if the job failed or there is no taker.
static costep_status hand_over(costep_status status, buffer *content, char **text,
                               costep_error *err) {
  status = status == COSTEP_OK ? buffer_status(content, err) : status;
  if (status != COSTEP_OK || !text) {
    buffer_free(content);
  }
  if (text) {
    *text = (char *)content->data;
  }
  return status;
}

void costep_text_free(char *text) {
  free(text);
}

costep_status costep_info(const char *path, const costep_info_options *options, char **text,
                          costep_error *err) {
  buffer out = {0};
  options = options ? options : &(const costep_info_options){0};
  const kind_jobs *jobs = NULL;
  costep_status status = find_jobs(path, options->type, &jobs, err);
  if (status == COSTEP_OK) {
    status = jobs->info ? jobs->info(path, options, &out, err) : refuse(path, jobs, "info", err);
  }
  buffer_add_char(&out, '\0');
  return hand_over(status, &out, text, err);
}

costep_status costep_check(const char *path, const costep_check_options *options,
                           costep_findings *findings, costep_error *err) {
  options = options ? options : &(const costep_check_options){0};
  const kind_jobs *jobs = NULL;
  TRY(find_jobs(path, options->type, &jobs, err));
  findings_start_file(findings, path);
  TRY(jobs->check ? jobs->check(path, options, findings, err) : refuse(path, jobs, "check", err));
  findings_warn_of_mistyped(findings, options->observer);
  return findings_status(findings, err);
}

costep_status costep_convert(const char *const *inputs, size_t input_count, const char *output,
                             const costep_convert_options *options, char **written,
                             costep_error *err) {
  buffer path = {0};
  options = options ? options : &(const costep_convert_options){0};
  const kind_jobs *jobs = NULL;
  costep_status status = input_count > 0
                             ? find_jobs(inputs[0], options->type, &jobs, err)
                             : costep_fail(err, COSTEP_USAGE, "there is nothing to convert");
  if (jobs == &logic_jobs && paths_are_one_file(inputs[0], output)) {
    status = costep_fail(err, COSTEP_USAGE,
                         "%s: is the input, whose comments and layout would be lost", output);
  }
  if (status == COSTEP_OK) {
    status = jobs->convert ? jobs->convert(inputs, input_count, output, options, &path, err)
                           : refuse(inputs[0], jobs, "convert", err);
  }
  return hand_over(status, &path, written, err);
}

costep_status costep_recover(const char *input, const char *output,
                             const costep_convert_options *options, costep_recovery *recovery,
                             costep_error *err) {
  options = options ? options : &(const costep_convert_options){0};
  if (!path_has_extension(output, ".csv")) {
    return osi_recover(input, output, options, recovery, err);
  }
  const costep_selection *part = &options->selection;
  return part->topic_count > 0 || part->has_from || part->has_to || options->type
             ? costep_fail(
                   err, COSTEP_USAGE,
                   "%s: a table is recovered whole; a type, topics and times are for traces", input)
             : table_file_recover(input, output, options->observer, recovery, err);
}
