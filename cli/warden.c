#include "warden.h"

#include <errno.h>
#include <ftw.h>
#include <glob.h>
#include <poll.h>
#include <signal.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/prctl.h>
#include <sys/socket.h>
#include <sys/syscall.h>
#include <sys/wait.h>
#include <unistd.h>

enum { LOOK_INTERVAL_MS = 50, MOST_CHILDREN = 512, OPEN_FOLDERS = 16, REMOVAL_TRIES = 5 };

// In the warden's process

// Orphans do not show whose they were, so the ward's descendants are noted while it lives.
typedef struct family {
  pid_t group;
  size_t inherited;  // So many at the front were there before any model, and are the shell's.
  size_t count;
  struct {
    pid_t id;
    int handle;  // Unlike the id, it can never come to mean another process.
  } members[MOST_CHILDREN];
} family;

// One that has left the group is an isolated model, which ends by itself, or is meant to stay.
static void note_child(family *known, pid_t id) {
  for (size_t i = 0; i < known->count; i++) {
    if (known->members[i].id == id) {
      return;
    }
  }
  bool is_wanted = known->count < MOST_CHILDREN && getpgid(id) == known->group;
  int handle = is_wanted ? (int)syscall(SYS_pidfd_open, id, 0) : -1;
  if (handle >= 0) {
    known->members[known->count].id = id;
    known->members[known->count++].handle = handle;
  }
}

static void note_children_of(family *known, pid_t parent) {
  char text[64];
  glob_t lists = {0};
  snprintf(text, sizeof text, "/proc/%d/task/*/children", parent);
  glob(text, GLOB_NOSORT, NULL, &lists);
  for (size_t i = 0; i < lists.gl_pathc; i++) {
    FILE *list = fopen(lists.gl_pathv[i], "r");
    while (list && fscanf(list, "%20s", text) == 1) {
      note_child(known, (pid_t)strtol(text, NULL, 10));
    }
    if (list) {
      fclose(list);
    }
  }
  globfree(&lists);
}

// Forgets those that have ended, and adds the children of the others.
static void follow_family(family *known) {
  for (size_t i = known->inherited; i < known->count;) {
    if (poll(&(struct pollfd){.fd = known->members[i].handle, .events = POLLIN}, 1, 0) > 0) {
      close(known->members[i].handle);
      known->members[i] = known->members[--known->count];
    } else {
      note_children_of(known, known->members[i++].id);
    }
  }
}

static int remove_entry(const char *path, const struct stat *facts, int kind, struct FTW *place) {
  (void)facts, (void)kind, (void)place;
  remove(path);
  return 0;
}

// Others may still be at work in it.
static void remove_folder(const char *folder) {
  for (int i = 0; i < REMOVAL_TRIES && access(folder, F_OK) == 0; i++) {
    poll(NULL, 0, i * LOOK_INTERVAL_MS);
    nftw(folder, remove_entry, OPEN_FOLDERS, FTW_DEPTH | FTW_PHYS);
  }
}

// A model's child may hold the ward's end of the socket open, so its closing is not the only sign.
static _Noreturn void keep_watch(family *known, pid_t ward, int socket, const char *folder) {
  sigset_t all;
  sigfillset(&all);
  sigprocmask(SIG_SETMASK, &all, NULL);
  setpgid(0, 0);
  prctl(PR_SET_NAME, "costep-warden");
  for (bool is_over = false; !is_over;) {
    is_over = poll(&(struct pollfd){.fd = socket, .events = POLLIN}, 1, LOOK_INTERVAL_MS) > 0;
    if (getppid() == ward) {
      note_children_of(known, ward);
    } else {
      is_over = true;
    }
    follow_family(known);
  }
  for (size_t i = known->inherited; i < known->count; i++) {
    syscall(SYS_pidfd_send_signal, known->members[i].handle, SIGKILL, NULL, 0);
  }
  remove_folder(folder);
  _exit(EXIT_SUCCESS);
}

// In the ward's

static volatile sig_atomic_t warden;
static int line = -1;

static bool has_children(void) {
  return waitid(P_ALL, 0, &(siginfo_t){0}, WEXITED | WNOHANG | WNOWAIT) == 0;
}

void warden_start(const char *folder) {
  int ends[2];
  if (socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, ends) != 0) {
    return;
  }
  pid_t ward = getpid();
  family known = {.group = getpgrp()};
  if (has_children()) {
    note_children_of(&known, ward);
    known.inherited = known.count;
  }
  pid_t made = fork();
  if (made == 0) {
    close(ends[0]);
    keep_watch(&known, ward, ends[1], folder);
  }
  if (made > 0) {
    setpgid(made, made);  // A kill of the whole group may come before it has run at all.
  }
  for (size_t i = 0; i < known.count; i++) {
    close(known.members[i].handle);
  }
  close(ends[1]);
  line = ends[0];
  warden = made;
}

static void await_end(void) {
  while (waitpid(warden, NULL, 0) < 0 && errno == EINTR) {
  }
  warden = 0;
}

void warden_tidy_up(void) {
  if (warden > 0 && shutdown(line, SHUT_WR) == 0) {
    await_end();
  }
}

void warden_dismiss(void) {
  if (warden > 0 && waitpid(warden, NULL, WNOHANG) == 0) {
    kill(warden, SIGKILL);
    await_end();
  }
  close(line);
}
