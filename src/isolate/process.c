#include "isolate/process.h"

#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <spawn.h>
#include <stdio.h>
#include <sys/mman.h>
#include <sys/wait.h>
#include <unistd.h>

#include "base/file.h"
#include "base/observer.h"
#include "isolate/protocol.h"

extern const costep_bytes isolate_worker_program;

// A fresh program, and no mere fork: the host may already hold the libprotobuf, the threads or the
// Python that the model must not meet.
static int spawn(pid_t *id, int program, const int *fds, char *const *arguments) {
  char path[64];
  snprintf(path, sizeof path, "/proc/self/fd/%d", program);
  sigset_t none;
  sigemptyset(&none);
  posix_spawnattr_t attributes;
  posix_spawnattr_init(&attributes);
  posix_spawnattr_setsigmask(&attributes, &none);
  posix_spawnattr_setflags(&attributes, POSIX_SPAWN_SETPGROUP | POSIX_SPAWN_SETSIGMASK);

  posix_spawn_file_actions_t actions;
  posix_spawn_file_actions_init(&actions);
  int failure = 0;
  for (int i = 0; i < CHANNEL_FD_COUNT && !failure; i++) {
    failure = posix_spawn_file_actions_adddup2(&actions, fds[i], fds[i]);  // Keeps it open.
  }
  failure = failure ? failure : posix_spawn(id, path, &actions, &attributes, arguments, environ);
  posix_spawn_file_actions_destroy(&actions);
  posix_spawnattr_destroy(&attributes);
  return failure;
}

static costep_status run_program(worker_process *self, const int *fds, char *const *arguments,
                                 costep_error *err) {
  int program = memfd_create("costep-model", MFD_CLOEXEC);
  if (program < 0) {
    return costep_fail_errno(err, "cannot start a process");
  }
  costep_status status = file_write(program, "the worker program", isolate_worker_program.data,
                                    isolate_worker_program.size, err);
  pid_t id = 0;
  if (status == COSTEP_OK && (errno = spawn(&id, program, fds, arguments)) != 0) {
    status = costep_fail_errno(err, "cannot start a process");
  }
  self->id = status == COSTEP_OK ? id : 0;
  close(program);
  return status;
}

costep_status process_start(worker_process *self, const fmi_package *package,
                            const fmu_options *options, costep_error *err) {
  int worker_socket = -1;
  TRY(channel_create(&self->channel, &worker_socket, err));
  int fds[CHANNEL_FD_COUNT];
  memcpy(fds, self->channel.fds, sizeof fds);
  fds[FD_SOCKET] = worker_socket;

  char settings[80];
  snprintf(settings, sizeof settings, "%d %d %d %d %d %d %d %d %d", fds[0], fds[1], fds[2], fds[3],
           options->wants_debug_log, package->is_temporary, options->interface, options->solver,
           options->scrutiny);
  const char *arguments[ARGUMENT_COUNT + 1] = {"costep-model", options->name, package->path,
                                               package->folder, settings};
  costep_status status = run_program(self, fds, (char *const *)arguments, err);
  close(worker_socket);
  return status;
}

// The process is not reaped, so its number cannot pass to another before its group is killed.
bool process_has_ended(const worker_process *self) {
  siginfo_t news = {0};
  return waitid(P_PID, (id_t)self->id, &news, WEXITED | WNOHANG | WNOWAIT) != 0 || news.si_pid != 0;
}

int process_end(worker_process *self, int patience_ms) {
  int wait_status = -1;
  if (self->id) {
    int64_t deadline_ns = monotonic_ns() + patience_ms * (int64_t)1000000;
    for (unsigned nap_us = 50; !process_has_ended(self) && monotonic_ns() < deadline_ns;
         nap_us += 50) {
      usleep(nap_us);
    }
    kill(-self->id, SIGKILL);
    while (waitpid(self->id, &wait_status, 0) < 0 && errno == EINTR) {
    }
    self->id = 0;
  }
  return wait_status;
}
