#include "sweep/cluster.h"

#include <errno.h>
#include <limits.h>
#include <poll.h>
#include <signal.h>
#include <spawn.h>
#include <stdlib.h>
#include <sys/socket.h>
#include <sys/wait.h>
#include <unistd.h>

enum { LOOK_INTERVAL_MS = 50, PATIENCE_MS = 3000, PIECE = 4096 };

// Nothing is imported from the working directory, and what others print stays out of the talk.
static const char program[] = "import os, sys\n"
                              "sys.path[:] = [folder for folder in sys.path if folder]\n"
                              "talk = os.fdopen(os.dup(1), 'w', 1, 'utf-8', 'replace')\n"
                              "os.dup2(2, 1)\n"
                              "try:\n"
                              "    from costep.cluster import serve\n"
                              "except Exception as error:\n"
                              "    talk.write('absent %s\\n' % error)\n"
                              "else:\n"
                              "    serve(sys.argv[1], talk)\n";

// In a process group of its own, so that Ctrl-C reaches it through us.
static costep_status start(cluster *self, const char *python, const char *address,
                           costep_error *err) {
  int ends[2];
  if (socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, ends) != 0) {
    return costep_fail_errno(err, "cannot start a process");
  }
  posix_spawnattr_t attributes;
  posix_spawnattr_init(&attributes);
  posix_spawnattr_setflags(&attributes, POSIX_SPAWN_SETPGROUP);
  posix_spawn_file_actions_t actions;
  posix_spawn_file_actions_init(&actions);
  int failure = posix_spawn_file_actions_adddup2(&actions, ends[1], STDIN_FILENO);
  failure = failure ? failure : posix_spawn_file_actions_adddup2(&actions, ends[1], STDOUT_FILENO);
  const char *words[] = {python, "-c", program, address, NULL};
  pid_t id = 0;
  failure =
      failure ? failure : posix_spawnp(&id, python, &actions, &attributes, (char **)words, environ);
  posix_spawn_file_actions_destroy(&actions);
  posix_spawnattr_destroy(&attributes);
  close(ends[1]);
  if (failure) {
    close(ends[0]);
    errno = failure;
    error_set_errno(err, "cannot start it");
    return COSTEP_UNSUPPORTED;
  }
  self->python = id;
  self->channel = ends[0];
  return COSTEP_OK;
}

static costep_status await(cluster *self, short event, costep_error *err) {
  do {
    TRY(progress_look_at_clock(&self->ticker) ? progress_report(&self->ticker, self->fraction, err)
                                              : COSTEP_OK);
  } while (poll(&(struct pollfd){self->channel, event, 0}, 1, LOOK_INTERVAL_MS) <= 0);
  return COSTEP_OK;
}

static costep_status fail_ended(costep_error *err) {
  return costep_fail(err, COSTEP_IO, "the Python that talks to the scheduler has ended");
}

// The line lasts until the next call.
static costep_status read_line(cluster *self, char **line, costep_error *err) {
  buffer *text = &self->received;
  if (self->taken > 0) {
    text->size -= self->taken;
    memmove(text->data, text->data + self->taken, text->size);
    self->taken = 0;
  }
  uint8_t *end = NULL;
  while (text->size == 0 || (end = memchr(text->data, '\n', text->size)) == NULL) {
    TRY(await(self, POLLIN, err));
    uint8_t *room = buffer_room(text, PIECE);
    TRY(room ? COSTEP_OK : costep_fail_memory(err));
    ssize_t got = recv(self->channel, room, PIECE, 0);
    TRY(got > 0 ? COSTEP_OK : fail_ended(err));
    text->size += (size_t)got;
  }
  *end = '\0';
  self->taken = (size_t)(end - text->data) + 1;
  *line = (char *)text->data;
  return COSTEP_OK;
}

static char *after(char *line, const char *word) {
  return string_starts_with(line, word) ? line + strlen(word) : NULL;
}

// Passes notes on, and makes a status of a failure.
static costep_status read_answer(cluster *self, char **line, costep_error *err) {
  TRY(read_line(self, line, err));
  while (after(*line, "note ")) {
    observer_log(self->ticker.observer, COSTEP_NOTE, "%s", after(*line, "note "));
    TRY(read_line(self, line, err));
  }
  if (after(*line, "absent ")) {
    return costep_fail(err, COSTEP_UNSUPPORTED, "%s", after(*line, "absent "));
  }
  return after(*line, "failed ") ? costep_fail(err, COSTEP_IO, "%s", after(*line, "failed "))
                                 : COSTEP_OK;
}

// COSTEP_UNSUPPORTED means that another Python may do.
static costep_status try_python(cluster *self, const char *python,
                                const costep_sweep_options *options, costep_error *err) {
  cluster_close(self);
  self->ticker.observer = options->observer;
  self->fraction = -1;
  TRY(start(self, python, options->scheduler, err));
  char *line = NULL;
  do {
    TRY(read_answer(self, &line, err));
  } while (strcmp(line, "ready") != 0);
  return COSTEP_OK;
}

// pip puts the command beside the Python of its environment.
static const char *python_beside_command(char path[PATH_MAX]) {
  ssize_t length = readlink("/proc/self/exe", path, PATH_MAX - sizeof "python3");
  char *slash = length > 0 ? memrchr(path, '/', (size_t)length) : NULL;
  if (slash) {
    memcpy(slash + 1, "python3", sizeof "python3");
  }
  return slash && access(path, X_OK) == 0 ? path : NULL;
}

costep_status cluster_open(cluster *self, const costep_sweep_options *options, costep_error *err) {
  char beside[PATH_MAX];
  const char *named = options->python ? options->python : getenv("COSTEP_PYTHON");
  bool is_named = named && *named;
  const char *candidates[] = {is_named ? named : python_beside_command(beside),
                              is_named ? NULL : "python3"};
  costep_error tried = {0};
  for (size_t i = 0; i < COUNT_OF(candidates); i++) {
    costep_error reason;
    costep_status status =
        candidates[i] ? try_python(self, candidates[i], options, &reason) : COSTEP_UNSUPPORTED;
    if (status != COSTEP_UNSUPPORTED) {
      return status == COSTEP_OK ? status : costep_fail(err, status, "%s", reason.message);
    }
    if (candidates[i]) {
      error_append(&tried, "\n  %s: %s", candidates[i], reason.message);
    }
  }
  return costep_fail(err, COSTEP_UNSUPPORTED,
                     "a scheduler needs costep's Python package with Dask. In a clone of costep, "
                     "run: pip install \".[cluster]\". COSTEP_PYTHON can name the Python that has "
                     "them. Tried:%s",
                     tried.message);
}

static costep_status send_all(cluster *self, costep_bytes text, costep_error *err) {
  while (text.size > 0) {
    TRY(await(self, POLLOUT, err));
    ssize_t sent = send(self->channel, text.data, text.size, MSG_NOSIGNAL | MSG_DONTWAIT);
    TRY(sent >= 0 || errno == EAGAIN ? COSTEP_OK : fail_ended(err));
    text = sent > 0 ? (costep_bytes){text.data + sent, text.size - (size_t)sent} : text;
  }
  return COSTEP_OK;
}

costep_status cluster_add(cluster *self, const sweep_job *job, costep_error *err) {
  static const char digits[] = "0123456789abcdef";
  buffer packed = {0};
  buffer line = {0};
  job_pack(job, &packed);
  for (size_t i = 0; i < packed.size; i++) {
    buffer_add(&line, (char[]){digits[packed.data[i] >> 4], digits[packed.data[i] & 15]}, 2);
  }
  buffer_add_char(&line, '\n');
  costep_status status = packed.failed || line.failed ? costep_fail_memory(err)
                                                      : send_all(self, buffer_bytes(&line), err);
  buffer_free(&packed);
  buffer_free(&line);
  return status;
}

costep_status cluster_run(cluster *self, const pool *tasks, costep_error *err) {
  TRY(send_all(self, bytes_of_string("\n"), err));
  for (size_t heard = 0; heard < tasks->task_count; heard++) {
    self->fraction = (double)heard / (double)tasks->task_count;
    char *line = NULL;
    TRY(read_answer(self, &line, err));
    char *rest = after(line, "done ") ? after(line, "done ") : after(line, "lost ");
    size_t index = rest ? strtoul(rest, &rest, 10) : SIZE_MAX;
    if (index >= tasks->task_count) {
      return costep_fail(err, COSTEP_MALFORMED, "cannot make sense of '%s' from Python", line);
    }
    costep_error reason = {0};
    if (*rest) {
      error_set(&reason, COSTEP_IO, "%s", rest + 1);
    }
    tasks->hear(tasks->context, index, &reason);
  }
  return COSTEP_OK;
}

void cluster_close(cluster *self) {
  if (self->python) {
    shutdown(self->channel, SHUT_WR);
    poll(&(struct pollfd){self->channel, POLLRDHUP, 0}, 1, self->fraction < 0 ? 0 : PATIENCE_MS);
    kill(-self->python, SIGKILL);
    while (waitpid(self->python, NULL, 0) < 0 && errno == EINTR) {
    }
    close(self->channel);
  }
  buffer_free(&self->received);
  *self = (cluster){0};
}
