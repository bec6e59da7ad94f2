#include "sweep/pool.h"

#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <sched.h>
#include <signal.h>
#include <stdalign.h>
#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/resource.h>
#include <sys/signalfd.h>
#include <sys/socket.h>
#include <sys/wait.h>
#include <unistd.h>

#include "base/file.h"
#include "base/observer.h"

enum { CHANNEL = 3, LOOK_INTERVAL_MS = 50, FEWEST_ROUNDS_PINNED = 8 };

// What a keeper shares with its child.
typedef struct slate {
  alignas(max_align_t) uint8_t answer[ANSWER_ROOM];
  bool has_returned;
} slate;

struct keeper {
  int signals;
  slate *shared;
  arena memory;
  const char *temporary;  // NULL until it is needed.
};

typedef struct news {
  size_t index;
  costep_error reason;
} news;

static void *share(size_t size) {
  void *memory = mmap(NULL, size, PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS, -1, 0);
  return memory == MAP_FAILED ? NULL : memory;
}

// Waits for a child to end. Returns false if the caller has gone or a signal says to stop.
static bool keeper_wait(keeper *self, int patience_ms) {
  struct pollfd watched[] = {{CHANNEL, POLLRDHUP, 0}, {self->signals, POLLIN, 0}};
  struct signalfd_siginfo caught = {.ssi_signo = SIGCHLD};
  if (poll(watched, COUNT_OF(watched), patience_ms) > 0 && watched[1].revents) {
    (void)!read(self->signals, &caught, sizeof caught);
  }
  return !watched[0].revents && caught.ssi_signo == SIGCHLD;
}

static _Noreturn void be_child(keeper *self, const errand *task, pid_t parent) {
  setpgid(0, 0);
  prctl(PR_SET_PDEATHSIG, SIGKILL);
  dup2(task->log >= 0 ? task->log : STDIN_FILENO, STDOUT_FILENO);
  dup2(STDOUT_FILENO, STDERR_FILENO);
  closefrom(CHANNEL);
  setvbuf(stdout, NULL, _IOLBF, 0);  // What a model prints should survive its crash.
  sigset_t none;
  sigemptyset(&none);
  sigprocmask(SIG_SETMASK, &none, NULL);
  if (getppid() == parent) {
    task->act(task->context, self->temporary, self->shared->answer);
    fflush(NULL);
    self->shared->has_returned = true;
  }
  _exit(EXIT_SUCCESS);
}

// The child is not reaped, so its number cannot pass to another before its group is killed.
static bool has_ended(pid_t child) {
  siginfo_t state = {0};
  return waitid(P_PID, (id_t)child, &state, WEXITED | WNOHANG | WNOWAIT) != 0 || state.si_pid != 0;
}

static double seconds_of(struct timeval time) {
  return (double)time.tv_sec + (double)time.tv_usec / 1e6;
}

// Returns false if it was told to stop before the child ended.
static bool see_out(keeper *self, pid_t child, double timeout_s, ending *end) {
  int64_t start_ns = monotonic_ns();
  bool may_go_on = true;
  while (may_go_on && !end->is_late && !has_ended(child)) {
    may_go_on = keeper_wait(self, timeout_s > 0 ? LOOK_INTERVAL_MS : -1);
    end->wall_s = (double)(monotonic_ns() - start_ns) / 1e9;
    end->is_late = timeout_s > 0 && end->wall_s > timeout_s;
  }
  kill(-child, SIGKILL);
  kill(child, SIGKILL);
  int status = 0;
  struct rusage usage = {0};
  wait4(child, &status, 0, &usage);
  end->has_returned = self->shared->has_returned;
  end->signal = WIFSIGNALED(status) ? WTERMSIG(status) : 0;
  end->exit_status = WEXITSTATUS(status);
  end->cpu_s = seconds_of(usage.ru_utime) + seconds_of(usage.ru_stime);
  return may_go_on;
}

// What a run has started outside its process group becomes the keeper's child once it is orphaned.
// Ending those orphans theirs in turn.
static void end_orphans(void) {
  for (bool has_ended_one = true; has_ended_one;) {
    has_ended_one = false;
    char list[4096] = "";
    int fd = open("/proc/thread-self/children", O_RDONLY | O_CLOEXEC);
    if (fd >= 0) {
      (void)!read(fd, list, sizeof list - 1);
      close(fd);
    }
    char *at = list;
    for (pid_t orphan = 0; (orphan = (pid_t)strtol(at, &at, 10)) > 0 && *at == ' ';) {
      has_ended_one |= kill(orphan, SIGKILL) == 0 && waitpid(orphan, NULL, 0) == orphan;
    }
  }
}

static void drop_temporary(keeper *self) {
  if (self->temporary) {
    folder_remove(self->temporary);
  }
  self->temporary = NULL;
}

costep_status keeper_send(keeper *self, const errand *task, ending *end, costep_error *err) {
  *end = (ending){0};
  TRY(self->temporary ? COSTEP_OK
                      : folder_make_temporary(&self->memory, NULL, &self->temporary, err));
  memset(self->shared, 0, sizeof *self->shared);
  pid_t parent = getpid();
  pid_t child = fork();
  if (child < 0) {
    return costep_fail_errno(err, "cannot start a process");
  }
  if (child == 0) {
    be_child(self, task, parent);
  }
  setpgid(child, child);
  bool may_go_on = see_out(self, child, task->timeout_s, end);
  while (waitpid(-1, NULL, WNOHANG) > 0) {
  }
  memcpy(task->answer, self->shared->answer, task->answer_size);
  if (!end->has_returned) {
    drop_temporary(self);
  }
  return may_go_on ? COSTEP_OK : costep_fail(err, COSTEP_INTERRUPTED, "interrupted");
}

// It leaves the caller's process group, files and signal handlers behind.
static bool keeper_settle(keeper *self, int channel) {
  static const int awaited[] = {SIGCHLD, SIGINT, SIGTERM, SIGHUP, SIGQUIT};
  sigset_t mask;
  sigemptyset(&mask);
  for (size_t i = 0; i < COUNT_OF(awaited); i++) {
    sigaddset(&mask, awaited[i]);
  }
  sigprocmask(SIG_SETMASK, &mask, NULL);
  for (int number = 1; number < SIGRTMIN; number++) {
    signal(number, SIG_DFL);
  }
  setpgid(0, 0);
  prctl(PR_SET_CHILD_SUBREAPER, 1);
  dup2(channel, CHANNEL);
  closefrom(CHANNEL + 1);
  int nothing = open("/dev/null", O_RDWR);
  dup2(nothing, STDIN_FILENO);
  dup2(nothing, STDOUT_FILENO);
  self->signals = signalfd(-1, &mask, 0);
  self->shared = share(sizeof *self->shared);
  return self->signals >= 0 && self->shared;
}

// Where there is a keeper for each processor and work for long, each stays on its own. Otherwise a
// child often starts behind another while a processor idles, and runs start threads for processors
// that are not free.
static void take_processor(const pool *tasks, size_t number) {
  cpu_set_t allowed;
  if (sched_getaffinity(0, sizeof allowed, &allowed) != 0 ||
      (size_t)CPU_COUNT(&allowed) != tasks->width ||
      tasks->task_count < FEWEST_ROUNDS_PINNED * tasks->width) {
    return;
  }
  for (size_t i = 0, seen = 0; i < CPU_SETSIZE; i++) {
    if (CPU_ISSET(i, &allowed) && seen++ != number) {
      CPU_CLR(i, &allowed);
    }
  }
  sched_setaffinity(0, sizeof allowed, &allowed);
}

static _Noreturn void be_keeper(const pool *tasks, int channel, atomic_size_t *next) {
  keeper self = {0};
  bool may_go_on = keeper_settle(&self, channel);
  while (may_go_on && keeper_wait(&self, 0)) {
    news told = {.index = atomic_fetch_add(next, 1)};
    if (told.index >= tasks->task_count) {
      break;
    }
    told.reason.status = tasks->work(&self, tasks->context, told.index, &told.reason);
    may_go_on = told.reason.status != COSTEP_INTERRUPTED &&
                send(CHANNEL, &told, sizeof told, MSG_NOSIGNAL) > 0;
  }
  end_orphans();
  drop_temporary(&self);
  _exit(EXIT_SUCCESS);
}

// Returns once every keeper has closed its end of the channel.
static costep_status listen_to_keepers(const pool *tasks, int channel, costep_status status,
                                       costep_error *err) {
  progress_ticker ticker = {.observer = tasks->observer};
  for (size_t heard = 0;;) {
    if (status == COSTEP_OK && progress_look_at_clock(&ticker)) {
      status = progress_report(&ticker, (double)heard / (double)tasks->task_count, err);
    }
    if (status != COSTEP_OK) {
      shutdown(channel, SHUT_WR);
    }
    news told;
    if (poll(&(struct pollfd){channel, POLLIN, 0}, 1, LOOK_INTERVAL_MS) > 0) {
      if (recv(channel, &told, sizeof told, 0) != sizeof told) {
        return status;
      }
      tasks->hear(tasks->context, told.index, &told.reason);
      heard++;
    }
  }
}

static costep_status employ(const pool *tasks, pid_t *keepers, size_t wanted, atomic_size_t *next,
                            costep_error *err) {
  int ends[2];
  if (socketpair(AF_UNIX, SOCK_SEQPACKET | SOCK_CLOEXEC, 0, ends) != 0) {
    return costep_fail_errno(err, "cannot start a process");
  }
  fflush(NULL);  // Or each child would write what is pending once more.
  costep_status status = COSTEP_OK;
  for (size_t i = 0; i < wanted && status == COSTEP_OK; i++) {
    keepers[i] = fork();
    if (keepers[i] == 0) {
      close(ends[0]);
      take_processor(tasks, i);
      be_keeper(tasks, ends[1], next);
    }
    status = keepers[i] < 0 ? costep_fail_errno(err, "cannot start a process") : status;
  }
  close(ends[1]);
  status = listen_to_keepers(tasks, ends[0], status, err);
  close(ends[0]);
  for (size_t i = 0; i < wanted; i++) {
    while (keepers[i] > 0 && waitpid(keepers[i], NULL, 0) < 0 && errno == EINTR) {
    }
  }
  return status;
}

costep_status pool_run(const pool *tasks, costep_error *err) {
  size_t width = tasks->width < tasks->task_count ? tasks->width : tasks->task_count;
  if (width == 0) {
    return COSTEP_OK;
  }
  pid_t *keepers = calloc(width, sizeof *keepers);
  atomic_size_t *next = share(sizeof *next);
  costep_status status =
      keepers && next ? employ(tasks, keepers, width, next, err) : costep_fail_memory(err);
  if (next) {
    munmap(next, sizeof *next);
  }
  free(keepers);
  return status;
}
