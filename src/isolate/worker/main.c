// The program that hosts one isolated model. Only the library starts it: see isolate/process.c.
#include <fcntl.h>
#include <poll.h>
#include <pthread.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/prctl.h>
#include <unistd.h>

#include "base/file.h"
#include "isolate/worker/serve.h"
#include "osmp/osmp.h"

typedef struct worker {
  channel host;
  const char *temporary_folder;  // NULL if the folder is the user's.
  bool relays_log;
} worker;

static void relay_log(void *context, costep_severity severity, const char *text) {
  worker *self = context;
  if (self->relays_log) {
    channel_log(&self->host, severity, text);
  }
}

// A host that was killed cannot tidy up, and the model may never return to find that out.
static void *watch_host(void *context) {
  worker *self = context;
  struct pollfd socket = {.fd = self->host.fds[FD_SOCKET], .events = POLLRDHUP};
  while (poll(&socket, 1, -1) <= 0) {
  }
  if (self->temporary_folder && !(socket.revents & POLLNVAL)) {
    folder_remove(self->temporary_folder);
  }
  kill(0, SIGKILL);
  return NULL;
}

// A crash must be a plain death by its signal. The terminal, standard input and standard output are
// the host's: what the model prints must not get into a result.
static void prepare_process(void) {
  static const int crashes[] = {SIGSEGV, SIGBUS, SIGFPE, SIGILL, SIGABRT};
  for (size_t i = 0; i < COUNT_OF(crashes); i++) {
    signal(crashes[i], SIG_DFL);
  }
  signal(SIGTTOU, SIG_IGN);
  prctl(PR_SET_NAME, "costep-model");
  dup2(STDERR_FILENO, STDOUT_FILENO);
  close(STDIN_FILENO);
  open("/dev/null", O_RDONLY);
}

int main(int count, char **arguments) {
  static worker self;  // The watching thread outlives main.
  if (count != ARGUMENT_COUNT) {
    return EXIT_FAILURE;
  }
  int settings[SETTING_COUNT];
  char *text = arguments[ARGUMENT_SETTINGS];
  for (size_t i = 0; i < COUNT_OF(settings); i++) {
    settings[i] = (int)strtol(text, &text, 10);
  }
  prepare_process();
  self.temporary_folder = settings[SETTING_REMOVE_FOLDER] ? arguments[ARGUMENT_FOLDER] : NULL;
  pthread_t watcher;
  if (channel_attach(&self.host, settings, NULL) != COSTEP_OK ||
      pthread_create(&watcher, NULL, watch_host, &self) != 0) {
    return EXIT_FAILURE;
  }

  // The host has already told the user what there is to say about the description.
  static const costep_observer observer = {.log = relay_log, .context = &self};
  static fmi_package package;
  static model *target;
  fmu_options options = {.name = arguments[ARGUMENT_NAME],
                         .observer = &observer,
                         .wants_debug_log = settings[SETTING_DEBUG_LOG],
                         .interface = (costep_interface)settings[SETTING_INTERFACE],
                         .solver = (costep_solver)settings[SETTING_SOLVER],
                         .scrutiny = (fmu_scrutiny)settings[SETTING_SCRUTINY]};
  costep_error err = {0};
  bool is_made = fmi_package_open_unpacked(&package, arguments[ARGUMENT_PATH],
                                           arguments[ARGUMENT_FOLDER], &err) == COSTEP_OK &&
                 osmp_model_new(&package, &options, &target, &err) == COSTEP_OK;
  self.relays_log = true;
  if (!serve(&self.host, is_made ? target : NULL, &err)) {
    pthread_join(watcher, NULL);
  }
  return EXIT_SUCCESS;
}
