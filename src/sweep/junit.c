// junit.xml: a test case for each run, in the form that CI servers read.
#include "sweep/summary.h"

#include <fcntl.h>
#include <unistd.h>

#include "base/file.h"
#include "base/number.h"

enum { LOG_SHOWN = 4096 };

// XML 1.0 has no way to write most control characters, U+FFFE or U+FFFF. They are spelled like
// \x1b, and so is a byte that is not UTF-8.
static void add_escaped(buffer *out, costep_bytes text, bool is_attribute) {
  while (text.size > 0) {
    size_t length = utf8_character_length(text);
    uint8_t first = text.data[0];
    bool is_space = first == '\t' || first == '\n' || first == '\r';
    bool is_barred = length == 3 && bytes_start_with(text, "\xEF\xBF", 2) && text.data[2] >= 0xBE;
    if (length == 0 || is_barred || (first < ' ' && !is_space)) {
      buffer_printf(out, "\\x%02x", first);
      length = 1;
    } else if (strchr(is_attribute ? "<>&\"\t\n\r" : "<>&\r", first)) {
      buffer_printf(out, "&#%d;", first);
    } else {
      buffer_add(out, text.data, length);
    }
    text = (costep_bytes){text.data + length, text.size - length};
  }
}

static void add_attribute(buffer *out, const char *name, const char *text) {
  buffer_printf(out, " %s=\"", name);
  add_escaped(out, bytes_of_string(text), true);
  buffer_add_char(out, '"');
}

// The schemas allow three decimals.
static void add_time(buffer *out, double time_s) {
  unsigned long long time_ms = time_s > 0 && time_s < 1e15 ? (uint64_t)(time_s * 1000 + 0.5) : 0;
  buffer_printf(out, " time=\"%llu.%03llu\"", time_ms / 1000, time_ms % 1000);
}

static void add_end_of_log(buffer *out, const standing *all, const char *name) {
  arena memory = {0};
  const char *folder = sweep_folder_of_run(all->folder, name, &memory);
  const char *path = folder ? arena_printf(&memory, "%s/" LOG_NAME, folder) : NULL;
  out->failed |= !path;
  int fd = path ? open(path, O_RDONLY | O_CLOEXEC) : -1;
  if (fd >= 0) {
    uint8_t text[LOG_SHOWN];
    off_t skipped = lseek(fd, 0, SEEK_END) - LOG_SHOWN;
    ssize_t size = pread(fd, text, sizeof text, skipped > 0 ? skipped : 0);
    buffer_add_string(out, skipped > 0 ? "..." : "");
    add_escaped(out, (costep_bytes){text, size > 0 ? (size_t)size : 0}, false);
    close(fd);
  }
  arena_free(&memory);
}

// A run without an outcome is an error too, so that a sweep that was cut short never looks green.
static bool is_failure_case(run_status status) {
  return status == STATUS_DIFFERS || status == STATUS_FAILED;
}

static void add_case(buffer *out, const standing *all, size_t index, const char *suite) {
  const char *name = all->plan->runs[index].run.name;
  const run_outcome *ended = &all->outcomes[index];
  buffer_add_string(out, "    <testcase");
  add_attribute(out, "classname", suite);
  add_attribute(out, "name", name);
  add_time(out, ended->wall_s);
  if (ended->status == STATUS_PASSED) {
    buffer_add_string(out, "/>\n");
    return;
  }
  const char *element = is_failure_case(ended->status) ? "failure" : "error";
  buffer_printf(out, ">\n      <%s", element);
  add_attribute(out, "type", status_words[ended->status]);
  add_attribute(out, "message", ended->cause ? ended->cause : "the run has not finished");
  buffer_add_char(out, '>');
  if (ended->status != STATUS_UNFINISHED) {
    add_end_of_log(out, all, name);
  }
  buffer_printf(out, "</%s>\n    </testcase>\n", element);
}

static void add_counts(buffer *out, const standing *all) {
  size_t failures = 0;
  size_t passes = 0;
  double time_s = 0;
  size_t count = all->plan->run_count;
  for (size_t i = 0; i < count; i++) {
    failures += is_failure_case(all->outcomes[i].status);
    passes += all->outcomes[i].status == STATUS_PASSED;
    time_s += all->outcomes[i].wall_s;
  }
  buffer_printf(out, " tests=\"%zu\" failures=\"%zu\" errors=\"%zu\"", count, failures,
                count - passes - failures);
  add_time(out, time_s);
}

costep_status junit_write(const standing *all, output *out, costep_error *err) {
  // CI servers split a class name at its dots.
  const char *file = path_name(all->plan->path);
  const char *suite = arena_copy(&out->memory, file, 1 + strcspn(file + 1, "."));
  TRY(suite ? COSTEP_OK : costep_fail_memory(err));
  buffer *text = &out->pending;
  buffer_add_string(text, "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<testsuites");
  add_counts(text, all);
  buffer_add_string(text, ">\n  <testsuite");
  add_attribute(text, "name", suite);
  add_counts(text, all);
  buffer_add_string(text, " skipped=\"0\">\n");
  for (size_t i = 0; i < all->plan->run_count; i++) {
    add_case(text, all, i, suite);
    TRY(output_drain(out, err));
  }
  buffer_add_string(text, "  </testsuite>\n</testsuites>\n");
  return COSTEP_OK;
}
