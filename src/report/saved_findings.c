// Reads back what `check --json` wrote.
#include "base/file.h"
#include "base/json.h"
#include "report/page.h"

enum { LARGEST_FILE = 64 << 20 };

static const char *after_spaces(const char *text) {
  return text + strspn(text, " \t\r\n");
}

static costep_status add_findings(report_page *page, const char *path, const json_t *list,
                                  costep_error *err) {
  if (!json_is_array(list)) {
    return costep_fail(err, COSTEP_MALFORMED, "%s: \"findings\" is not a list", path);
  }
  for (size_t i = 0; i < json_array_size(list); i++) {
    costep_finding finding = {0};
    const char *severity = "";
    double count = 1;
    json_error_t fault;
    if (json_unpack_ex(json_array_get(list, i), &fault, 0, "{s:s, s:s, s:s, s?s, s:s, s?F}", "file",
                       &finding.file, "severity", &severity, "rule", &finding.rule, "where",
                       &finding.where, "message", &finding.message, "count", &count) != 0) {
      return costep_fail(err, COSTEP_MALFORMED, "%s: finding %zu: %s", path, i + 1, fault.text);
    }
    if (strcmp(severity, "error") != 0 && strcmp(severity, "warning") != 0) {
      return costep_fail(err, COSTEP_MALFORMED,
                         "%s: finding %zu: found the severity '%.40s' but wanted error or warning",
                         path, i + 1, severity);
    }
    finding.severity = strcmp(severity, "error") == 0 ? COSTEP_ERROR : COSTEP_WARNING;
    finding.count = count >= 1 && count < 0x1p63 ? (uint64_t)count : 1;
    page_add_finding(page, &finding);
  }
  return COSTEP_OK;
}

static costep_status add_text(report_page *page, const char *path, const char *text,
                              costep_error *err) {
  const char *start = after_spaces(text);
  if (*start != '{' || !string_starts_with(after_spaces(start + 1), "\"findings\"")) {
    return COSTEP_END;
  }
  json_error_t fault;
  json_t *root = NULL;
  costep_status status = json_parse_bounded(bytes_of_string(text), &root, &fault, err);
  if (status == COSTEP_MALFORMED) {
    return costep_fail_within(err, status, "%s:%d:%d", path, fault.line, fault.column);
  }
  TRY(costep_fail_within(err, status, "%s", path));
  status = add_findings(page, path, json_object_get(root, "findings"), err);
  json_decref(root);
  return status;
}

costep_status page_add_saved_findings(report_page *page, const char *path, costep_error *err) {
  buffer text = {0};
  costep_error fault = {0};
  costep_status status = file_load_text(path, LARGEST_FILE, &text, &fault);
  if (status == COSTEP_OK) {
    status = add_text(page, path, buffer_string(&text), err);
  } else {  // A class has no file, and logic may be larger.
    status = status == COSTEP_IO || status == COSTEP_LIMIT
                 ? COSTEP_END
                 : costep_fail(err, status, "%s", fault.message);
  }
  buffer_free(&text);
  return status;
}
