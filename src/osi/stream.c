#include "osi/stream.h"

#include "base/observer.h"
#include "osi/binary.h"
#include "osi/txth.h"

enum { MOST_WARNINGS = 20, MOST_REFUSED_IN_A_ROW = 100000 };

static const struct {
  costep_status (*read)(osi_stream *, costep_bytes *, osi_stamp *, costep_error *);
  costep_status (*step_over)(osi_stream *, costep_error *);
} formats[] = {
    [COSTEP_TRACE_OSI] = {osi_binary_read, osi_binary_step_over},
    [COSTEP_TRACE_TXTH] = {osi_txth_read, osi_txth_step_over},
    [COSTEP_TRACE_LEGACY] = {osi_legacy_read, osi_legacy_step_over},
};

static void note_damage(osi_stream *stream, const costep_error *fault) {
  if (stream->loss.places++ < MOST_WARNINGS) {
    observer_warn(stream->observer, "%s: %s", stream->in->path, fault->message);
  }
  stream->loss.is_exact = false;
}

// Returns COSTEP_END at a limit of the search, so that what came before is still saved.
static costep_status step_over(osi_stream *stream, int refused_count, costep_error *err) {
  costep_error fault;
  costep_status status =
      refused_count <= MOST_REFUSED_IN_A_ROW
          ? formats[stream->format].step_over(stream, &fault)
          : costep_fail(&fault, COSTEP_LIMIT, "past the limit of %d damaged messages in a row",
                        MOST_REFUSED_IN_A_ROW);
  if (status == COSTEP_LIMIT) {
    observer_warn(stream->observer, "%s: %s; the rest is given up", stream->in->path,
                  fault.message);
    return COSTEP_END;
  }
  return status == COSTEP_OK ? status : costep_fail(err, status, "%s", fault.message);
}

static costep_status salvage_next(osi_stream *stream, costep_bytes *message, osi_stamp *stamp,
                                  costep_error *err) {
  costep_error fault;
  for (int refused_count = 1;; refused_count++) {
    costep_status status = formats[stream->format].read(stream, message, stamp, &fault);
    if (status == COSTEP_END && stream->loss.places == 0 &&
        input_check_end(stream->in, &fault) != COSTEP_OK) {
      note_damage(stream, &fault);
    }
    if (!is_failure(status)) {
      return status;
    }
    if (!is_damage(status) || status == COSTEP_UNSUPPORTED) {
      return costep_fail(err, status, "%s", fault.message);
    }
    note_damage(stream, &fault);
    stream->loss.messages++;
    TRY(step_over(stream, refused_count, err));
  }
}

costep_status osi_stream_next(osi_stream *stream, costep_bytes *message, osi_stamp *stamp,
                              costep_error *err) {
  costep_status status = stream->salvage
                             ? salvage_next(stream, message, stamp, err)
                             : formats[stream->format].read(stream, message, stamp, err);
  if (status == COSTEP_OK) {
    stream->frame_count++;
    stream->empty_count = message->size > 0 ? 0 : stream->empty_count + 1;
    if (message->size > 0) {
      input_vouch(stream->in);
    }
  } else if (!stream->salvage && (status == COSTEP_END || status == COSTEP_TRUNCATED)) {
    costep_status packing = input_check_end(stream->in, err);
    if (packing != COSTEP_OK) {
      return costep_fail_within(err, packing, "offset %" PRIu64 ", frame %" PRIu64,
                                input_position(stream->in), stream->frame_count);
    }
  }
  return status;
}

costep_status osi_stream_rewind(osi_stream *stream, costep_error *err) {
  TRY(input_seek(stream->in, 0, err));
  stream->frame_count = stream->empty_count = stream->false_steps = 0;
  stream->loss = (costep_loss){.is_exact = true};
  stream->text.has_started = false;
  return COSTEP_OK;
}

void osi_stream_free(osi_stream *stream) {
  buffer_free(&stream->text.decoded);
  buffer_free(&stream->text.messages[0]);
  buffer_free(&stream->text.messages[1]);
}

static size_t count_unknown(const proto_type *type, costep_bytes message, int depth,
                            bool *is_damaged) {
  size_t unknown = 0;
  wire_reader reader = wire_open(message);
  const uint8_t *start = reader.at;
  for (wire_field stored; wire_next(&reader, &stored); start = reader.at) {
    const proto_field *field = proto_field_of(type, &stored);
    if (!field || (field->enumeration && stored.type == WIRE_VARINT &&
                   !proto_enum_numbered(field->enumeration, (int32_t)stored.value))) {
      unknown += (size_t)(reader.at - start);
    } else if (field->message && depth < WIRE_MOST_DEPTH) {
      unknown += count_unknown(field->message, stored.bytes, depth + 1, is_damaged);
    } else if (stored.type == WIRE_LENGTH && field->kind != PROTO_BYTES &&
               (field->kind != PROTO_STRING || !utf8_is_valid(stored.bytes) ||
                memchr(stored.bytes.data, 0, stored.bytes.size))) {
      unknown++;  // Any bytes pass for a string or a packed list, which OSI's writers seldom make.
    }
  }
  *is_damaged = *is_damaged || !wire_is_done(&reader);
  return wire_is_done(&reader) ? unknown : message.size;
}

size_t osi_count_unknown(const proto_type *type, costep_bytes message, bool *is_damaged) {
  *is_damaged = false;
  return count_unknown(type, message, 0, is_damaged);
}

bool osi_looks_whole(const osi_top_level *type, const proto_type *descriptor, costep_bytes message,
                     const osi_stamp *stamp) {
  bool is_damaged = !stamp->is_whole;
  wire_field world;
  if (is_damaged) {
    return false;
  }
  if (descriptor) {
    osi_count_unknown(descriptor, message, &is_damaged);
  } else if (type->ground_truth_field &&
             wire_find(message, type->ground_truth_field, WIRE_LENGTH, &world)) {
    is_damaged = !osi_stamp_of(&osi_top_levels[OSI_GROUND_TRUTH], world.bytes).is_whole;
  }
  return !is_damaged;
}
