#include "osi/binary.h"

#include "base/observer.h"
#include "osi/file_kind.h"

// A crash leaves whole sectors of zeros, which would read as empty messages.
enum { LOOK_AHEAD = 64 << 10, SECTOR_SIZE = 512, MOST_EMPTY_IN_A_ROW = 1 << 20 };

// Frames that only fail at their end could each send the search for the next through all the rest.
enum { FREE_FALSE_STEPS = 1 << 26, FALSE_STEPS_PER_BYTE = 64 };

#define fail_here(stream, err, status, format, ...)                                                \
  costep_fail(err, status, "offset %" PRIu64 ": frame %" PRIu64 " " format,                        \
              input_position((stream)->in), (stream)->frame_count, __VA_ARGS__)

// The separator starts like the end of a group, which no message has at its top. So it is found
// even if a message holds the same six bytes.
osi_walk_end osi_walk_fields(costep_bytes bytes, size_t *walked) {
  wire_reader reader = wire_open(bytes);
  for (wire_field field; wire_next(&reader, &field);) {
  }
  size_t left = (size_t)(reader.end - reader.at);
  *walked = bytes.size - left;
  if (left == 0) {
    return OSI_WALK_DONE;
  }
  size_t compared = left < OSI_LEGACY_SEPARATOR_SIZE ? left : OSI_LEGACY_SEPARATOR_SIZE;
  if (memcmp(reader.at, OSI_LEGACY_SEPARATOR, compared) == 0) {
    return compared == OSI_LEGACY_SEPARATOR_SIZE ? OSI_WALK_SEPARATOR : OSI_WALK_CUT;
  }
  uint64_t tag = 0;
  uint64_t length = 0;
  const uint8_t *value = wire_read_varint(reader.at, reader.end, &tag);
  wire_type type = (wire_type)(tag & 7);
  if (value &&
      (tag >> 3 == 0 || type == WIRE_GROUP || type == WIRE_END_GROUP || type > WIRE_FIXED32)) {
    return OSI_WALK_DAMAGED;
  }
  if (value && type == WIRE_LENGTH && wire_read_varint(value, reader.end, &length)) {
    return length <= OSI_MESSAGE_LIMIT ? OSI_WALK_CUT : OSI_WALK_DAMAGED;
  }
  return left < 2 * WIRE_VARINT_ROOM ? OSI_WALK_CUT : OSI_WALK_DAMAGED;
}

// While the type is being told, nothing is known of what lies inside a field.
static costep_status accept(osi_stream *stream, costep_bytes message, size_t framed_size,
                            osi_stamp *stamp, costep_error *err) {
  *stamp = osi_stamp_of(stream->type, message);
  const proto_type *in_depth = stream->salvage ? stream->descriptor : NULL;
  if (stream->descriptor ? !osi_looks_whole(stream->type, in_depth, message, stamp)
                         : !stamp->is_whole) {
    return fail_here(stream, err, COSTEP_MALFORMED,
                     "is damaged: its %zu bytes are not a protobuf message", message.size);
  }
  input_skip(stream->in, framed_size);
  return COSTEP_OK;
}

static size_t count_zeros(costep_bytes bytes) {
  size_t count = 0;
  while (count < bytes.size && bytes.data[count] == 0) {
    count++;
  }
  return count;
}

static costep_status fail_length(osi_stream *stream, uint32_t size, uint64_t left,
                                 costep_error *err) {
  error_set(err, COSTEP_TRUNCATED,
            "offset %" PRIu64 ": frame %" PRIu64 " declares %" PRIu32 " bytes but only %" PRIu64
            " remain",
            input_position(stream->in), stream->frame_count, size, left);
  if (stream->frame_count == 0 && size >> 24 != 0) {
    error_append(err, " (so the file may not be an .osi trace at all, but a single message without "
                      "its length, or a legacy trace without its separators)");
  }
  return COSTEP_TRUNCATED;
}

// A model may also give empty messages for a while, so only salvage takes these for damage.
static costep_status check_zeros(osi_stream *stream, costep_error *err) {
  costep_bytes start;
  TRY(input_peek(stream->in, SECTOR_SIZE, &start, err));
  start.size = start.size < SECTOR_SIZE ? start.size : SECTOR_SIZE;
  if (count_zeros(start) < SECTOR_SIZE) {
    return COSTEP_OK;
  }
  if (stream->salvage) {
    return fail_here(stream, err, COSTEP_MALFORMED, "%s", "is the start of a run of zeros");
  }
  observer_warn(stream->observer,
                "%s: offset %" PRIu64
                ": a run of zeros is read as empty messages; if a crash left it, " RECOVERY_ADVICE,
                stream->in->path, input_position(stream->in));
  return COSTEP_OK;
}

// Judges a length by the file's size and the message's start, before memory is taken for it.
static costep_status check_length(osi_stream *stream, uint32_t size, costep_error *err) {
  input *in = stream->in;
  uint64_t left = in->size - input_position(in) - OSI_LENGTH_SIZE;
  if (size > left) {
    return fail_length(stream, size, left, err);
  }
  if (size > OSI_MESSAGE_LIMIT) {
    return fail_here(stream, err, COSTEP_LIMIT,
                     "declares %" PRIu32 " bytes, more than the limit of %d", size,
                     OSI_MESSAGE_LIMIT);
  }
  costep_bytes start;
  size_t walked = 0;
  if (size > LOOK_AHEAD) {
    TRY(input_peek(in, LOOK_AHEAD, &start, err));
    start.size = start.size < LOOK_AHEAD ? start.size : LOOK_AHEAD;
    start = (costep_bytes){start.data + OSI_LENGTH_SIZE, start.size - OSI_LENGTH_SIZE};
    if (osi_walk_fields(start, &walked) >= OSI_WALK_SEPARATOR &&
        start.data[walked] % 8 != WIRE_GROUP) {
      return fail_here(stream, err, COSTEP_MALFORMED,
                       "is damaged: its %" PRIu32 " bytes are not a protobuf message", size);
    }
  } else if (size == 0 && stream->empty_count == 0 && stream->frame_count > 0) {
    return check_zeros(stream, err);
  } else if (size == 0 && stream->empty_count >= MOST_EMPTY_IN_A_ROW) {
    return fail_here(stream, err, COSTEP_LIMIT,
                     "is past the limit of %d empty messages in a row; if a crash left these "
                     "zeros, " RECOVERY_ADVICE,
                     MOST_EMPTY_IN_A_ROW);
  }
  return COSTEP_OK;
}

costep_status osi_binary_read(osi_stream *stream, costep_bytes *message, osi_stamp *stamp,
                              costep_error *err) {
  costep_bytes bytes;
  TRY(input_peek(stream->in, OSI_LENGTH_SIZE, &bytes, err));
  if (bytes.size < OSI_LENGTH_SIZE) {
    return bytes.size == 0
               ? COSTEP_END
               : fail_here(stream, err, COSTEP_TRUNCATED, "%s", "is cut inside its length");
  }
  uint32_t size = load_u32(bytes.data);
  TRY(check_length(stream, size, err));
  TRY(input_peek(stream->in, OSI_LENGTH_SIZE + (size_t)size, &bytes, err));
  if (bytes.size - OSI_LENGTH_SIZE < size) {
    return fail_length(stream, size, bytes.size - OSI_LENGTH_SIZE, err);
  }
  *message = (costep_bytes){bytes.data + OSI_LENGTH_SIZE, size};
  return accept(stream, *message, OSI_LENGTH_SIZE + (size_t)size, stamp, err);
}

// Counts the fields that are in view of what may be a message, as the cost of trying it.
static costep_status pay_for(osi_stream *stream, costep_bytes message, costep_error *err) {
  wire_reader reader = wire_open(message);
  for (wire_field field; wire_next(&reader, &field);) {
    stream->false_steps++;
  }
  if (stream->false_steps > FREE_FALSE_STEPS + FALSE_STEPS_PER_BYTE * input_position(stream->in)) {
    return fail_here(stream, err, COSTEP_LIMIT, "%s",
                     "is not found: the search has reached its limit of false starts");
  }
  return COSTEP_OK;
}

// What is in view of the message after a length.
static costep_bytes framed_by(costep_bytes bytes) {
  if (bytes.size < OSI_LENGTH_SIZE) {
    return (costep_bytes){0};
  }
  size_t size = load_u32(bytes.data);
  size_t in_view = bytes.size - OSI_LENGTH_SIZE;
  return (costep_bytes){bytes.data + OSI_LENGTH_SIZE, size < in_view ? size : in_view};
}

// After damage more is asked of a frame than to be well formed: it must start with a sub-message
// of its type, and be mostly known.
static costep_status is_frame_start(osi_stream *stream, costep_bytes bytes, bool *answer,
                                    costep_error *err) {
  *answer = false;
  uint32_t size = load_u32(bytes.data);
  uint8_t tag = bytes.data[OSI_LENGTH_SIZE];
  const proto_type *type = stream->descriptor;
  if (size < 2 || tag % 8 != WIRE_LENGTH || (type && !proto_field_numbered(type, tag >> 3))) {
    return COSTEP_OK;
  }
  TRY(pay_for(stream, framed_by(bytes), err));
  costep_error fault;
  costep_status status = check_length(stream, size, &fault);
  if (status == COSTEP_OK) {
    status = input_peek(stream->in, OSI_LENGTH_SIZE + (size_t)size, &bytes, &fault);
    stream->false_steps += status == COSTEP_LIMIT ? input_limit(stream->in) / 64 : 0;
  }
  if (status != COSTEP_OK) {
    return is_damage(status) ? COSTEP_OK : costep_fail(err, status, "%s", fault.message);
  }
  costep_bytes message = {bytes.data + OSI_LENGTH_SIZE, size};
  if (bytes.size - OSI_LENGTH_SIZE >= size && osi_stamp_of(stream->type, message).is_whole) {
    bool is_damaged = false;
    size_t unknown = type ? osi_count_unknown(type, message, &is_damaged) : 0;
    *answer = !is_damaged && unknown <= size / 4;
    stream->false_steps += *answer ? 0 : size / 8;
  }
  return COSTEP_OK;
}

costep_status osi_binary_step_over(osi_stream *stream, costep_error *err) {
  costep_bytes bytes;
  TRY(input_peek(stream->in, OSI_LENGTH_SIZE, &bytes, err));
  TRY(pay_for(stream, framed_by(bytes), err));
  for (bool is_found = false; bytes.size > 0 && !is_found;) {
    input_skip(stream->in, 1);
    stream->loss.bytes++;
    TRY(input_peek(stream->in, OSI_LENGTH_SIZE + 1, &bytes, err));
    if (bytes.size > OSI_LENGTH_SIZE) {
      TRY(is_frame_start(stream, bytes, &is_found, err));
    }
  }
  return COSTEP_OK;
}

costep_status osi_legacy_read(osi_stream *stream, costep_bytes *message, osi_stamp *stamp,
                              costep_error *err) {
  costep_bytes bytes;
  size_t walked = 0;
  for (size_t wanted = 1;; wanted = 2 * bytes.size) {
    TRY(input_peek(stream->in, wanted, &bytes, err));
    osi_walk_end end = osi_walk_fields(bytes, &walked);
    if (end == OSI_WALK_SEPARATOR) {
      break;
    }
    if (end == OSI_WALK_DAMAGED || bytes.size > OSI_MESSAGE_LIMIT) {
      return fail_here(
          stream, err, COSTEP_MALFORMED,
          "is damaged: after %zu bytes comes neither a field nor " OSI_LEGACY_SEPARATOR, walked);
    }
    if (bytes.size < wanted) {
      return bytes.size == 0 ? COSTEP_END
                             : fail_here(stream, err, COSTEP_TRUNCATED, "is cut: it has no %s",
                                         OSI_LEGACY_SEPARATOR " after it, nor a length before it");
    }
  }
  *message = (costep_bytes){bytes.data, walked};
  return accept(stream, *message, walked + OSI_LEGACY_SEPARATOR_SIZE, stamp, err);
}

costep_status osi_legacy_step_over(osi_stream *stream, costep_error *err) {
  for (bool is_done = false; !is_done;) {
    costep_bytes bytes;
    TRY(input_peek(stream->in, LOOK_AHEAD, &bytes, err));
    TRY(pay_for(stream, bytes, err));
    const uint8_t *found =
        memmem(bytes.data, bytes.size, OSI_LEGACY_SEPARATOR, OSI_LEGACY_SEPARATOR_SIZE);
    is_done = found || bytes.size < LOOK_AHEAD;
    size_t size = found     ? (size_t)(found - bytes.data) + OSI_LEGACY_SEPARATOR_SIZE
                  : is_done ? bytes.size
                            : bytes.size - OSI_LEGACY_SEPARATOR_SIZE;
    input_skip(stream->in, size);
    stream->loss.bytes += size;
  }
  return COSTEP_OK;
}
