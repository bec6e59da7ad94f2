#include "guard.h"

#include <limits.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "console.h"
#include "verb.h"
#include "warden.h"

static char folder[PATH_MAX];
static volatile sig_atomic_t owner;  // The guarded process. A model may fork, and its child exit.

static void remove_folder(void) {
  if (owner == getpid()) {
    warden_tidy_up();
  }
}

static void say(const char *text) {
  (void)!write(STDERR_FILENO, text, strlen(text));
}

static void give_up(const char *what, const char *detail) {
  say("costep: error: ");
  say(what);
  say(detail);
  say("; run with --isolate always to name it and keep the recording. What was written is in the "
      ".partial files\n");
  remove_folder();
  _exit(EXIT_NO);
}

static void on_fatal_signal(int number) {
  if (number != SIGPIPE && owner == getpid()) {
    give_up("a model seems to have crashed this process with SIG", sigabbrev_np(number));
  }
  remove_folder();
  signal(number, SIG_DFL);
  raise(number);
}

static void on_early_exit(void) {
  if (owner == getpid()) {
    fflush(NULL);
    give_up("a model made this process exit", "");
  }
}

static void catch_fatal_signals(void) {
  static const int signals[] = {SIGSEGV, SIGBUS, SIGFPE, SIGILL, SIGABRT, SIGPIPE};
  static char spare_stack[128 * 1024];  // For a model that overflows the real one.
  stack_t stack = {0};
  if (sigaltstack(NULL, &stack) == 0 && stack.ss_flags == SS_DISABLE) {
    sigaltstack(&(stack_t){.ss_sp = spare_stack, .ss_size = sizeof spare_stack}, NULL);
  }
  struct sigaction action = {.sa_handler = on_fatal_signal, .sa_flags = SA_ONSTACK};
  for (size_t i = 0; i < sizeof signals / sizeof *signals; i++) {
    sigaction(signals[i], &action, NULL);
  }
}

const char *guard_begin(void) {
  const char *parent = getenv("TMPDIR");
  char pattern[PATH_MAX];
  snprintf(pattern, sizeof pattern, "%s/costep-XXXXXX", parent && *parent ? parent : "/tmp");
  if (!mkdtemp(pattern) || !realpath(pattern, folder)) {
    return NULL;
  }
  owner = getpid();
  warden_start(folder);
  catch_fatal_signals();
  atexit(on_early_exit);
  console_on_forced_exit(remove_folder);
  return folder;
}

void guard_end(void) {
  if (owner && rmdir(folder) != 0) {
    remove_folder();
  }
  warden_dismiss();
  owner = 0;
}
