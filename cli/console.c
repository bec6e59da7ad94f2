#include "console.h"

#include <signal.h>
#include <stdarg.h>
#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>
#include <unistd.h>

#include "verb.h"

enum {
  EXIT_SIGNAL_BASE = 128,  // A shell reports death by signal N as 128 + N.
  QUIET_REPORTS = 6,       // Work that takes a moment shows no progress.
  BAR_WIDTH = 30,
};

// The terminal and signals belong to the process, so their state is global.
static atomic_int stop_signal;  // Threads that wait for a model read it too.
static void (*volatile forced_exit_hook)(void);
static bool progress_is_shown;
static int progress_reports;

// `timeout` and some shells deliver one signal twice in a moment. That is no second Ctrl-C.
static void on_stop_signal(int number) {
  static struct timespec first;
  struct timespec now;
  clock_gettime(CLOCK_MONOTONIC, &now);
  if (!stop_signal) {
    stop_signal = number;
    first = now;
  } else if ((now.tv_sec - first.tv_sec) * 1000 + (now.tv_nsec - first.tv_nsec) / 1000000 > 200) {
    if (forced_exit_hook) {
      forced_exit_hook();
    }
    _exit(EXIT_SIGNAL_BASE + number);
  }
}

void console_on_forced_exit(void (*tidy_up)(void)) {
  forced_exit_hook = tidy_up;
}

void console_clear_progress(void) {
  if (progress_is_shown) {
    fputs("\r\033[K", stderr);
    progress_is_shown = false;
  }
}

static void print_label(costep_severity severity) {
  console_clear_progress();
  if (severity == COSTEP_NOTE) {
    return;
  }
  const char *no_color = getenv("NO_COLOR");
  const char *label = severity == COSTEP_WARNING ? "warning" : "error";
  if (isatty(STDERR_FILENO) && !(no_color && *no_color)) {
    fprintf(stderr, "costep: \033[1;%dm%s:\033[0m ", severity == COSTEP_WARNING ? 33 : 31, label);
  } else {
    fprintf(stderr, "costep: %s: ", label);
  }
}

static bool is_wide_control(const unsigned char *utf8) {
  return utf8[0] == 0xc2 && utf8[1] >= 0x80 && utf8[1] < 0xa0;
}

// Messages quote files, whose control characters must not reach the terminal as commands.
static void print_line(const char *text) {
  char line[4096];
  size_t used = 0;
  const unsigned char *start = (const unsigned char *)text;
  for (const unsigned char *at = start; *at; at++) {
    bool is_control = (*at < ' ' && *at != '\n' && *at != '\t') || *at == 0x7f ||
                      is_wide_control(at) || (at > start && is_wide_control(at - 1));
    used += (size_t)snprintf(line + used, sizeof line - used, is_control ? "\\x%02x" : "%c", *at);
    if (sizeof line - used < sizeof "\\x00") {
      fputs(line, stderr);
      used = 0;
    }
  }
  fprintf(stderr, "%.*s\n", (int)used, line);
}

static void print_formatted(costep_severity severity, const char *format, va_list values) {
  char text[sizeof(costep_error)];
  vsnprintf(text, sizeof text, format, values);
  print_label(severity);
  print_line(text);
}

static void print_log(void *context, costep_severity severity, const char *text) {
  (void)context;
  print_label(severity);
  print_line(text);
}

static bool show_progress(void *context, double fraction) {
  (void)context;
  if (++progress_reports > QUIET_REPORTS && isatty(STDERR_FILENO)) {
    char bar[BAR_WIDTH + 1] = {0};
    int sweep = progress_reports % BAR_WIDTH;
    for (int i = 0; i < BAR_WIDTH; i++) {
      bar[i] = (fraction < 0 ? i == sweep : i < fraction * BAR_WIDTH) ? '#' : ' ';
    }
    fprintf(stderr, fraction < 0 ? "\r[%s]" : "\r[%s] %3.0f%%", bar, 100 * fraction);
    progress_is_shown = true;
  }
  return !stop_signal;
}

const costep_observer *console_observer(void) {
  static const costep_observer observer = {.log = print_log, .progress = show_progress};
  static const int signals[] = {SIGINT, SIGTERM, SIGHUP};
  for (size_t i = 0; i < sizeof signals / sizeof *signals; i++) {
    struct sigaction action = {0};
    sigaction(signals[i], NULL, &action);
    if (signals[i] != SIGHUP || action.sa_handler != SIG_IGN) {  // Honour nohup.
      action = (struct sigaction){.sa_handler = on_stop_signal, .sa_flags = SA_RESTART};
      sigaction(signals[i], &action, NULL);
    }
  }
  return &observer;
}

int console_finish(costep_status status, const costep_error *err) {
  console_clear_progress();
  if (status == COSTEP_OK || status == COSTEP_END) {
    return EXIT_DONE;
  }
  if (status == COSTEP_INTERRUPTED) {
    console_note("costep: %s", err->message);
    return EXIT_SIGNAL_BASE + stop_signal;
  }
  print_log(NULL, COSTEP_ERROR, err->message);
  return status == COSTEP_MODEL_FAILED ? EXIT_NO : EXIT_BAD_INPUT;
}

void console_note(const char *format, ...) {
  va_list values;
  va_start(values, format);
  print_formatted(COSTEP_NOTE, format, values);
  va_end(values);
}

int console_usage(const char *format, ...) {
  va_list values;
  va_start(values, format);
  print_formatted(COSTEP_ERROR, format, values);
  va_end(values);
  return EXIT_BAD_INPUT;
}
