// An input that is read through a window: a file, a pipe, or either of them packed with xz or lzma.
// Offsets count the unpacked content. The path "-" is standard input.
#ifndef COSTEP_BASE_INPUT_H
#define COSTEP_BASE_INPUT_H

#include "base/buffer.h"
#include "base/expansion.h"

#define INPUT_UNKNOWN_SIZE UINT64_MAX

// A zeroed input is closed.
typedef struct input {
  char *path;     // For messages.
  uint64_t size;  // Known for a plain file only.
  buffer window;
  size_t taken;            // Where in the window the position is.
  uint64_t window_offset;  // Where in the content the window is.
  bool has_ended;          // The window reaches the end of the content.
  buffer spare;            // The window before, if something in it was lent.
  bool is_lent;
  bool keeps_all;  // While this is set, even a pipe can go back, and lending has no effect.
  size_t stride;   // How far to read ahead. It grows while reading goes straight on.
  int fd;
  bool is_open;
  uint64_t file_size;  // These two count packed bytes.
  uint64_t file_offset;
  uint64_t stored_size;  // Of the file as it was given, or of what a pipe has given so far.
  size_t granted;        // What the user lets one thing expand to.
  struct xz_stream *xz;
} input;

costep_status input_open(input *in, const char *path, costep_error *err);
void input_close(input *in);

// "xz", "lzma" or NULL.
const char *input_packing(const input *in);

// The most memory for one thing that comes from this input. Its own reads keep to it.
static inline size_t input_limit(const input *in) {
  size_t limit = expansion_limit(in->stored_size);
  return limit > in->granted ? limit : in->granted;
}

// Tells the limit on xz's expansion that all up to the position was real content.
void input_vouch(input *in);

costep_status input_fill(input *in, size_t size, costep_error *err);

// Shows what follows the position: at least `size` bytes, unless the content ends before that. They
// last until the next call. Memory is taken only as bytes arrive, so `size` may come from the file.
static inline costep_status input_peek(input *in, size_t size, costep_bytes *bytes,
                                       costep_error *err) {
  if (in->window.size - in->taken < size) {
    TRY(input_fill(in, size, err));
  }
  *bytes = (costep_bytes){in->window.data + in->taken, in->window.size - in->taken};
  return COSTEP_OK;
}

// Moves over bytes that were shown.
static inline void input_skip(input *in, size_t size) {
  in->taken += size;
}

// Makes what was shown last stay in place until something else has been lent.
static inline void input_lend(input *in) {
  in->is_lent = true;
}

static inline uint64_t input_position(const input *in) {
  return in->window_offset + in->taken;
}

// In a plain file any offset will do. Others can only go back to 0, and a pipe only early on.
costep_status input_seek(input *in, uint64_t offset, costep_error *err);

// Replaces `content` with a piece of a plain file, which is short if the file ends first.
costep_status input_read_at(const input *in, uint64_t offset, size_t size, buffer *content,
                            costep_error *err);

// Makes a plain file of any input, through a temporary one. The position must be 0.
costep_status input_make_plain(input *in, costep_error *err);

// Damage to the packing looks like an early end of the content. At the end, this tells which it is.
costep_status input_check_end(const input *in, costep_error *err);

// From 0 to 1, or negative if unknown.
double input_progress(const input *in);

#endif
