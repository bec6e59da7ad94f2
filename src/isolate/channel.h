// Two processes that take turns to hand each other a message in shared memory.
//
// The one that waits spins for a moment, because waking a sleeper costs more than a short step.
// Then it sleeps on a socket, which also carries log lines and tells when the other side is gone.
#ifndef COSTEP_ISOLATE_CHANNEL_H
#define COSTEP_ISOLATE_CHANNEL_H

#include <stdatomic.h>

#include "base/error.h"

typedef enum channel_side { CHANNEL_HOST, CHANNEL_WORKER } channel_side;

enum { FD_SOCKET, FD_CONTROL, FD_FROM_HOST, FD_FROM_WORKER, CHANNEL_FD_COUNT };

typedef struct channel_control {
  struct {
    _Alignas(64) atomic_uint sent;
    atomic_uint is_asleep;
    atomic_size_t size;
  } sides[2];
  atomic_uint logs_sent;
  atomic_size_t port_being_read;  // Its index plus 1, while the worker follows the model's pointer.
} channel_control;

typedef struct channel_region {
  uint8_t *data;
  size_t mapped;
  size_t at;
  size_t size;  // Of the message that came in.
} channel_region;

// A zeroed channel is closed.
typedef struct channel {
  channel_side side;
  int fds[CHANNEL_FD_COUNT];  // 0 where there is none.
  channel_control *control;
  channel_region out;
  channel_region in;
  bool has_failed;  // There was no room to put, or too little to take.
  unsigned received;
  unsigned logs_received;
  unsigned spins_to_skip;
  unsigned spin_penalty;
} channel;

// The host makes the channel, and hands its descriptors to the worker, with `worker_socket` in
// place of its own.
costep_status channel_create(channel *self, int *worker_socket, costep_error *err);
costep_status channel_attach(channel *self, const int fds[CHANNEL_FD_COUNT], costep_error *err);
void channel_close(channel *self);

// Adds to the outgoing message. A zero byte follows each piece.
void channel_put(channel *self, const void *data, size_t size);
costep_status channel_send(channel *self, costep_error *err);

typedef enum channel_news { CHANNEL_READY, CHANNEL_SILENT, CHANNEL_GONE } channel_news;

// Waits for a message for up to `patience_ms`, or for ever if that is -1. Log lines that come in
// go to the observer.
channel_news channel_wait(channel *self, int patience_ms, const costep_observer *observer);

// The next piece of the incoming message, in place, or NULL. It lasts until the next is waited for.
const uint8_t *channel_take(channel *self, size_t size);

// The same into a variable, which is left alone if nothing is left.
void channel_take_copy(channel *self, void *to, size_t size);

// From any thread of the worker.
void channel_log(channel *self, costep_severity severity, const char *text);

#endif
