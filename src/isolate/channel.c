#include "isolate/channel.h"

#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <sched.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/socket.h>
#include <sys/stat.h>
#include <sys/uio.h>
#include <unistd.h>

#include "base/observer.h"

enum {
  ALIGNMENT = 16,
  SMALLEST_REGION = 64 * 1024,
  SPIN_NS = 400 * 1000,
  LONGEST_PENALTY = 127,
  LONGEST_LOG = 32 * 1024,
  WAKE_UP = 0xFF,  // Any other packet starts with the severity of its log line.
};

static costep_status map_control(channel *self, costep_error *err) {
  void *control = mmap(NULL, sizeof *self->control, PROT_READ | PROT_WRITE, MAP_SHARED,
                       self->fds[FD_CONTROL], 0);
  self->control = control == MAP_FAILED ? NULL : control;
  return self->control ? COSTEP_OK : costep_fail_errno(err, "cannot share memory");
}

// Keeps clear of the standard streams, which the caller may have closed.
static int above_standard_streams(int fd) {
  if (fd < 0 || fd > STDERR_FILENO) {
    return fd;
  }
  int moved = fcntl(fd, F_DUPFD_CLOEXEC, STDERR_FILENO + 1);
  close(fd);
  return moved;
}

costep_status channel_create(channel *self, int *worker_socket, costep_error *err) {
  *self = (channel){.side = CHANNEL_HOST};
  for (int i = FD_CONTROL; i < CHANNEL_FD_COUNT; i++) {
    self->fds[i] = above_standard_streams(memfd_create("costep", MFD_CLOEXEC | MFD_ALLOW_SEALING));
    // Sealed, so that no worker can pull mapped memory from under the host.
    if (self->fds[i] < 0 || fcntl(self->fds[i], F_ADD_SEALS, F_SEAL_SHRINK) != 0 ||
        ftruncate(self->fds[i], SMALLEST_REGION) != 0) {
      return costep_fail_errno(err, "cannot share memory");
    }
  }
  TRY(map_control(self, err));
  int pair[2];
  if (socketpair(AF_UNIX, SOCK_SEQPACKET | SOCK_CLOEXEC, 0, pair) != 0) {
    return costep_fail_errno(err, "cannot make a socket");
  }
  self->fds[FD_SOCKET] = above_standard_streams(pair[0]);
  *worker_socket = above_standard_streams(pair[1]);
  return COSTEP_OK;
}

costep_status channel_attach(channel *self, const int fds[CHANNEL_FD_COUNT], costep_error *err) {
  *self = (channel){.side = CHANNEL_WORKER};
  for (int i = 0; i < CHANNEL_FD_COUNT; i++) {
    self->fds[i] = fds[i];
    fcntl(fds[i], F_SETFD, FD_CLOEXEC);
  }
  return map_control(self, err);
}

void channel_close(channel *self) {
  const channel_region regions[] = {
      self->in, self->out, {.data = (uint8_t *)self->control, .mapped = sizeof *self->control}};
  for (size_t i = 0; i < sizeof regions / sizeof *regions; i++) {
    if (regions[i].data) {
      munmap(regions[i].data, regions[i].mapped);
    }
  }
  for (int i = 0; i < CHANNEL_FD_COUNT; i++) {
    if (self->fds[i] > 0) {
      close(self->fds[i]);
    }
  }
  *self = (channel){0};
}

static bool map_region(channel_region *region, int fd, size_t size) {
  void *data = region->data ? mremap(region->data, region->mapped, size, MREMAP_MAYMOVE)
                            : mmap(NULL, size, PROT_READ | PROT_WRITE, MAP_SHARED, fd, 0);
  if (data != MAP_FAILED) {
    region->data = data;
    region->mapped = size;
  }
  return data != MAP_FAILED;
}

static size_t padded(size_t size) {
  return (size + ALIGNMENT) / ALIGNMENT * ALIGNMENT;
}

void channel_put(channel *self, const void *data, size_t size) {
  channel_region *out = &self->out;
  size_t end = out->at + padded(size);
  if (end > out->mapped) {
    int fd = self->fds[FD_FROM_HOST + self->side];
    size_t larger = (2 * end / SMALLEST_REGION + 1) * SMALLEST_REGION;
    if (ftruncate(fd, (off_t)larger) != 0 || !map_region(out, fd, larger)) {
      self->has_failed = true;
      return;
    }
  }
  if (size > 0) {
    memcpy(out->data + out->at, data, size);
  }
  out->data[out->at + size] = 0;
  out->at = end;
}

costep_status channel_send(channel *self, costep_error *err) {
  size_t size = self->out.at;
  self->out.at = 0;
  if (self->has_failed) {
    self->has_failed = false;
    return costep_fail_memory(err);
  }
  atomic_store_explicit(&self->control->sides[self->side].size, size, memory_order_relaxed);
  self->control->sides[self->side].sent++;
  if (self->control->sides[!self->side].is_asleep) {
    send(self->fds[FD_SOCKET], &(uint8_t){WAKE_UP}, 1, MSG_DONTWAIT | MSG_NOSIGNAL);
  }
  return COSTEP_OK;
}

static bool has_message(const channel *self) {
  return self->control->sides[!self->side].sent != self->received;
}

// Spinning in vain only holds up others, so each failure rules it out for twice as long.
static bool spin(channel *self) {
  if (self->spins_to_skip > 0) {
    self->spins_to_skip--;
    return false;
  }
  int64_t deadline_ns = monotonic_ns() + SPIN_NS;
  bool is_in_time = true;
  while (!has_message(self) && is_in_time) {
    sched_yield();  // The other side may be waiting for this very processor.
    is_in_time = monotonic_ns() < deadline_ns;
  }
  self->spin_penalty =
      is_in_time ? self->spin_penalty / 2 : (2 * self->spin_penalty + 1) & LONGEST_PENALTY;
  self->spins_to_skip = is_in_time ? 0 : self->spin_penalty / 2;
  return has_message(self);
}

// Returns false if the other side has closed its end. A model that never stops logging must not
// keep the host here, so it reads only so much.
static bool read_socket(channel *self, const costep_observer *observer) {
  uint8_t packet[1 + LONGEST_LOG];
  for (int count = 0; count < 10000; count++) {
    ssize_t size = recv(self->fds[FD_SOCKET], packet, sizeof packet, MSG_DONTWAIT);
    if (size == 0 || (size < 0 && errno != ECONNRESET)) {
      return size < 0 && (errno == EAGAIN || errno == EINTR);
    }
    if (size > 0 && packet[0] <= COSTEP_ERROR) {
      self->logs_received++;
      observer_log(observer, packet[0], "%.*s", (int)size - 1, (const char *)packet + 1);
    }
  }
  return true;
}

static void accept_message(channel *self) {
  channel_region *in = &self->in;
  int fd = self->fds[FD_FROM_HOST + !self->side];
  size_t size = self->control->sides[!self->side].size;
  struct stat facts;
  if (size > in->mapped && fstat(fd, &facts) == 0) {
    map_region(in, fd, (size_t)facts.st_size);
  }
  in->size = size <= in->mapped ? size : 0;
  in->at = 0;
  self->received++;
}

channel_news channel_wait(channel *self, int patience_ms, const costep_observer *observer) {
  bool is_there = true;
  if (!has_message(self) && !spin(self)) {
    self->control->sides[self->side].is_asleep = true;
    if (!has_message(self)) {
      poll(&(struct pollfd){.fd = self->fds[FD_SOCKET], .events = POLLIN}, 1, patience_ms);
    }
    self->control->sides[self->side].is_asleep = false;
    is_there = read_socket(self, observer);
  }
  if (!has_message(self)) {
    return is_there ? CHANNEL_SILENT : CHANNEL_GONE;
  }
  if (self->side == CHANNEL_HOST && self->control->logs_sent != self->logs_received) {
    read_socket(self, observer);
  }
  accept_message(self);
  return CHANNEL_READY;
}

const uint8_t *channel_take(channel *self, size_t size) {
  channel_region *in = &self->in;
  if (size >= in->size - in->at || padded(size) > in->size - in->at) {
    self->has_failed = true;
    return NULL;
  }
  in->at += padded(size);
  return in->data + in->at - padded(size);
}

void channel_take_copy(channel *self, void *to, size_t size) {
  const uint8_t *piece = channel_take(self, size);
  if (piece) {
    memcpy(to, piece, size);
  }
}

void channel_log(channel *self, costep_severity severity, const char *text) {
  uint8_t kind = (uint8_t)severity;
  struct iovec parts[] = {{&kind, 1}, {(void *)text, strnlen(text, LONGEST_LOG)}};
  if (sendmsg(self->fds[FD_SOCKET], &(struct msghdr){.msg_iov = parts, .msg_iovlen = 2},
              MSG_NOSIGNAL) > 0) {
    self->control->logs_sent++;
  }
}
