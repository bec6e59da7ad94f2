#include "report/page.h"

#include "base/observer.h"
#include "base/output.h"
#include "report/json.h"

// Made by the build.
extern const costep_bytes report_page_start;

enum {
  LARGEST_DATA = 19000000,
  MOST_FINDINGS = 10000,
  MOST_WARNINGS = 100,
  LONGEST_INFO = 500000,
  FINDINGS_ROOM = 4 << 20
};

void page_add_file(report_page *page, const char *name, const char *info, bool is_checked) {
  put_open(&page->files, NULL, '{');
  put_text(&page->files, "name", name);
  put_text_up_to(&page->files, "info", info, LONGEST_INFO);
  put_flag(&page->files, "isChecked", is_checked);
  put_close(&page->files, '}');
}

void page_add_finding(report_page *page, const costep_finding *finding) {
  buffer *out = &page->findings;
  if (page->finding_count++ < MOST_FINDINGS && out->size < FINDINGS_ROOM) {
    put_open(out, NULL, '{');
    put_text(out, "file", finding->file);
    put_flag(out, "isError", finding->severity == COSTEP_ERROR);
    put_text(out, "rule", finding->rule);
    put_text(out, "where", finding->where);
    put_text(out, "message", finding->message);
    put_number(out, "count", (double)finding->count);
    put_close(out, '}');
  }
}

void page_add_warning(report_page *page, const char *text) {
  if (page->warning_count++ < MOST_WARNINGS) {
    put_text(&page->warnings, NULL, text);
  }
}

static void put_difference(buffer *out, const char *key, const costep_difference *difference) {
  put_open(out, key, '{');
  put_number(out, "time", difference->time_s);
  put_text(out, "field", difference->field);
  put_text(out, "result", difference->result);
  put_text(out, "reference", difference->reference);
  put_close(out, '}');
}

void page_add_comparison(report_page *page, const char *name, const costep_comparison *outcome,
                         series *const *funnels) {
  buffer *out = &page->comparisons;
  put_open(out, NULL, '{');
  put_text(out, "result", name);
  put_text(out, "reference", page->options->reference);
  put_number(out, "atol", outcome->tolerances.atol);
  put_number(out, "rtol", outcome->tolerances.rtol);
  put_number(out, "timeTolerance", outcome->tolerances.time_s);
  put_open(out, "items", '[');
  for (size_t i = 0; i < outcome->item_count; i++) {
    const costep_compared *item = &outcome->items[i];
    put_open(out, NULL, '{');
    put_text(out, "name", item->name);
    put_flag(out, "differs", item->verdict != COSTEP_AGREES);
    put_text(out, "message", item->message);
    if (item->differing > 0) {
      put_difference(out, "first", &item->first);
      put_difference(out, "largest", &item->largest);
    }
    if (funnels && funnels[i]) {
      put_number(out, "series", (double)funnels[i]->index);
    }
    put_close(out, '}');
  }
  put_close(out, ']');
  put_close(out, '}');
}

// The frames come last, and get the room that is left.
static costep_status put_data(report_page *page, const char *title, buffer *out,
                              costep_error *err) {
  if (page->plots.is_full) {
    observer_warn(page->options->observer, "only the first %d signals are shown", MOST_SERIES);
  }
  put_open(out, NULL, '{');
  put_text(out, "title", title);
  put_text(out, "version", costep_version());
  put_list(out, "files", &page->files);
  put_list(out, "findings", &page->findings);
  put_number(out, "findingCount", (double)page->finding_count);
  put_list(out, "warnings", &page->warnings);
  put_number(out, "warningCount", (double)page->warning_count);
  put_list(out, "comparisons", &page->comparisons);
  blob diagrams = blob_open(out, "diagrams");
  blob_add(&diagrams, page->diagrams.data, page->diagrams.size);
  blob_close(&diagrams);
  TRY(buffer_status(&page->diagrams, err));
  plots_put(&page->plots, out);
  TRY(scene_put(&page->scene, out, LARGEST_DATA, err));
  put_close(out, '}');
  buffer_add_string(out, "</script>\n");
  return buffer_status(out, err);
}

static costep_status write_file(output *file, const char *path, const buffer *data,
                                costep_error *err) {
  TRY(output_open(file, path, err));
  TRY(output_write(file, report_page_start.data, report_page_start.size, err));
  TRY(output_write(file, data->data, data->size, err));
  return output_commit(file, err);
}

costep_status page_write(report_page *page, const char *title, const char *path,
                         costep_error *err) {
  buffer data = {0};
  output file = {0};
  costep_status status = put_data(page, title, &data, err);
  status = status == COSTEP_OK ? write_file(&file, path, &data, err) : status;
  output_close(&file);
  buffer_free(&data);
  return status;
}

void page_free(report_page *page) {
  scene_free(&page->scene);
  plots_free(&page->plots);
  buffer_free(&page->files);
  buffer_free(&page->findings);
  buffer_free(&page->comparisons);
  buffer_free(&page->diagrams);
  buffer_free(&page->warnings);
}
