// Hands each job to the part that knows the kind of file.
#include <costep/toolkit.h>
#include <stdlib.h>

#include "base/findings.h"
#include "osi/check.h"
#include "osi/convert.h"
#include "osi/info.h"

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
  costep_status status = osi_info(path, options, &out, err);
  buffer_add_char(&out, '\0');
  return hand_over(status, &out, text, err);
}

costep_status costep_check(const char *path, const costep_check_options *options,
                           costep_findings *findings, costep_error *err) {
  options = options ? options : &(const costep_check_options){0};
  findings_start_file(findings, path);
  TRY(osi_check(path, options, findings, err));
  return findings_status(findings, err);
}

costep_status costep_convert(const char *const *inputs, size_t input_count, const char *output,
                             const costep_convert_options *options, char **written,
                             costep_error *err) {
  buffer path = {0};
  options = options ? options : &(const costep_convert_options){0};
  costep_status status = input_count > 0
                             ? osi_convert(inputs, input_count, output, options, &path, err)
                             : costep_fail(err, COSTEP_USAGE, "there is nothing to convert");
  return hand_over(status, &path, written, err);
}

costep_status costep_recover(const char *input, const char *output,
                             const costep_convert_options *options, costep_recovery *recovery,
                             costep_error *err) {
  options = options ? options : &(const costep_convert_options){0};
  return osi_recover(input, output, options, recovery, err);
}
