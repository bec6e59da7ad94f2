#include "osi/txth.h"

#include "base/observer.h"
#include "proto/escape.h"
#include "proto/text.h"

enum { PIECE_SIZE = 64 << 10, MOST_BLANK_IN_A_ROW = 1 << 20 };

// A carriage return by itself ends a line too. One at the very end waits for what follows it.
static void end_lines_at_returns(osi_text_state *text, size_t from) {
  uint8_t *end = text->decoded.data + text->decoded.size;
  for (uint8_t *at = text->decoded.data + from; (at = memchr(at, '\r', (size_t)(end - at))); at++) {
    *at = (at + 1 < end ? at[1] != '\n' : text->has_ended) ? '\n' : *at;
  }
}

static costep_status check_size(osi_stream *stream, costep_error *err) {
  osi_text_state *text = &stream->text;
  size_t limit = input_limit(stream->in);
  limit = limit < OSI_MESSAGE_LIMIT ? limit : OSI_MESSAGE_LIMIT;
  costep_status status =
      text->decoded.size > limit ? fail_expanding(err, "the message's text", limit) : COSTEP_OK;
  return costep_fail_within(err, status, "line %" PRIu64, text->lines_taken + 1);
}

// Steps over bytes that are no text, and leaves what no message can hold, even inside a string.
static void spoil_line(osi_stream *stream, costep_bytes *saved, const costep_error *fault) {
  if (!stream->text.has_bad_bytes) {
    stream->text.has_bad_bytes = true;
    observer_warn(stream->observer, "%s: %s", stream->in->path, fault->message);
  }
  do {
    *saved = (costep_bytes){saved->data + 1, saved->size - 1};
  } while (saved->size > 0 && *saved->data >= 0x80);
  buffer_add_string(&stream->text.decoded, "\\!\\!");
}

// After a failure, all that is decoded is refused.
static costep_status decode_more(osi_stream *stream, costep_error *err) {
  osi_text_state *text = &stream->text;
  if (text->taken > 0) {
    text->decoded.size -= text->taken;
    memmove(text->decoded.data, text->decoded.data + text->taken, text->decoded.size);
    text->taken = 0;
  }
  text->refused_size = text->decoded.size;
  TRY(check_size(stream, err));
  costep_bytes saved;
  TRY(input_peek(stream->in, PIECE_SIZE, &saved, err));
  bool is_last = saved.size < PIECE_SIZE;
  size_t size = saved.size = is_last ? saved.size : PIECE_SIZE;
  size_t last = text->decoded.size - (text->decoded.size > 0);
  costep_error fault;
  costep_status status =
      text_decode_file(&text->decoder, NULL, &saved, is_last, &text->decoded, &fault);
  if (is_damage(status) && stream->skips_bad_bytes && saved.size > 0) {
    spoil_line(stream, &saved, &fault);
    is_last = false;
  } else if (status != COSTEP_OK) {
    return costep_fail(err, is_damage(status) ? COSTEP_UNSUPPORTED : status, "%s", fault.message);
  }
  input_skip(stream->in, size - saved.size);
  text->has_ended = is_last;
  buffer_room(&text->decoded, 0);
  TRY(buffer_status(&text->decoded, err));
  end_lines_at_returns(text, last);
  return COSTEP_OK;
}

// The line, with its newline, that starts `at` bytes into what is not yet taken. Empty at the end.
static costep_status line_at(osi_stream *stream, size_t at, costep_bytes *line, costep_error *err) {
  osi_text_state *text = &stream->text;
  for (size_t searched = 0;;) {
    const uint8_t *start = text->decoded.data + text->taken + at;
    size_t left = text->decoded.size - text->taken - at;
    const uint8_t *newline = memchr(start + searched, '\n', left - searched);
    if (newline || text->has_ended) {
      *line = (costep_bytes){start, newline ? (size_t)(newline - start) + 1 : left};
      return COSTEP_OK;
    }
    searched = left - (left > 0);
    TRY(decode_more(stream, err));
  }
}

static const uint8_t *skip_spaces(const uint8_t *at, const uint8_t *end) {
  while (at < end && proto_characters[*at] == PROTO_SPACE) {
    at++;
  }
  return at;
}

static const uint8_t *skip_string(const uint8_t *at, const uint8_t *end) {
  uint8_t quote = *at++;
  while (at < end && *at != quote) {
    at += *at == '\\' && at + 1 < end ? 2 : 1;
  }
  return at < end ? at + 1 : end;
}

static bool is_name_letter(uint8_t letter) {
  return proto_characters[letter] >= PROTO_DIGIT;
}

// Moves along a line, following its brackets, to just after the next field name outside all of
// them.
static bool next_outer_name(costep_bytes *line, int64_t *depth, costep_bytes *name) {
  const uint8_t *end = line->data + line->size;
  for (const uint8_t *at = line->data; at < end && *at != '#';) {
    const uint8_t *start = at;
    while (at < end && is_name_letter(*at)) {
      at++;
    }
    if (at > start) {
      const uint8_t *after = skip_spaces(at, end);
      if (*depth == 0 && after < end &&
          (*after == '{' || *after == ':' || *after == '<' || *after == '[')) {
        *name = (costep_bytes){start, (size_t)(at - start)};
        *line = (costep_bytes){at, (size_t)(end - at)};
        return true;
      }
    } else if (*at == '"' || *at == '\'') {
      at = skip_string(at, end);
    } else {
      *depth += (*at == '{' || *at == '<' || *at == '[') - (*at == '}' || *at == '>' || *at == ']');
      at++;
    }
  }
  return false;
}

static bool ends_in_newline(costep_bytes line) {
  return line.size > 0 && line.data[line.size - 1] == '\n';
}

// The first line that opens a bracket tells the layout, by whether it also closes it.
static costep_status start_text(osi_stream *stream, costep_error *err) {
  osi_text_state *text = &stream->text;
  text->decoder = (text_decoder){0};
  buffer_clear(&text->decoded);
  text->taken = text->lines_taken = 0;
  text->is_multi_line = text->has_bad_bytes = false;
  text->has_started = true;
  TRY(decode_more(stream, err));
  costep_bytes line = {.size = 1};
  for (size_t at = 0; line.size > 0 && at < PIECE_SIZE; at += line.size) {
    TRY(line_at(stream, at, &line, err));
    int64_t depth = 0;
    bool has_name = false;
    for (costep_bytes rest = line, name; next_outer_name(&rest, &depth, &name);) {
      has_name = true;
    }
    if (has_name && (depth != 0 || memchr(line.data, '{', line.size))) {
      text->is_multi_line = depth > 0 && ends_in_newline(line);
      break;
    }
  }
  return COSTEP_OK;
}

static void take(osi_text_state *text, size_t size) {
  const uint8_t *at = text->decoded.data + text->taken;
  for (const uint8_t *end = at + size; (at = memchr(at, '\n', (size_t)(end - at))); at++) {
    text->lines_taken++;
  }
  text->taken += size;
}

// Takes lines without a message, and gives the first that has one.
static costep_status find_content(osi_stream *stream, costep_bytes *line, costep_error *err) {
  for (int count = 0; count <= MOST_BLANK_IN_A_ROW; count++) {
    TRY(line_at(stream, 0, line, err));
    const uint8_t *end = line->data + line->size;
    const uint8_t *first = skip_spaces(line->data, end);
    size_t marker = strlen(OSI_EMPTY_MESSAGE_LINE);
    bool is_comment = first < end && *first == '#' &&
                      !(bytes_start_with(*line, OSI_EMPTY_MESSAGE_LINE, marker) &&
                        skip_spaces(line->data + marker, end) == end);
    if (line->size == 0 || (first < end && !is_comment)) {
      return line->size > 0 ? COSTEP_OK : COSTEP_END;
    }
    take(&stream->text, line->size);
  }
  stream->text.refused_size = 0;
  return costep_fail(err, COSTEP_LIMIT,
                     "line %" PRIu64 " is past the limit of %d lines in a row without a message",
                     stream->text.lines_taken, MOST_BLANK_IN_A_ROW);
}

// Protobuf prints fields in the order of their numbers. So a message ends before a line whose
// field is out of that order, or is a single one that has just been.
static costep_status measure_message(osi_stream *stream, size_t *size, bool *is_closed,
                                     costep_error *err) {
  int64_t depth = 0;
  uint32_t last_number = 0;
  costep_bytes line = {.size = 1};
  for (*size = 0; line.size > 0; *size += line.size) {
    TRY(line_at(stream, *size, &line, err));
    bool may_start = depth == 0;
    for (costep_bytes rest = line, name; next_outer_name(&rest, &depth, &name); may_start = false) {
      const proto_field *field =
          proto_field_named(stream->descriptor, (const char *)name.data, name.size);
      if (field && may_start && field->number + field->is_repeated <= last_number) {
        *is_closed = true;
        return COSTEP_OK;
      }
      last_number = field ? field->number : last_number;
    }
    depth = depth < 0 ? 0 : depth;
  }
  *is_closed = depth == 0;
  return COSTEP_OK;
}

// Without a timestamp in each, two messages could have run together unnoticed.
static costep_status check_boundary(osi_stream *stream, const osi_stamp *stamp, bool is_last,
                                    costep_error *err) {
  bool is_anchored =
      stream->type->timestamp_field ? stamp->has_time : osi_version_is_known(stamp->version);
  if (is_anchored || (is_last && stream->frame_count == 0)) {
    return COSTEP_OK;
  }
  return costep_fail(err, COSTEP_MALFORMED,
                     "line %" PRIu64 ": cannot tell where one message ends and the next begins: "
                     "messages spread over several lines need their fields in the order of their "
                     "numbers, and each a %s. Put each message on one line",
                     stream->text.lines_taken + 1,
                     stream->type->timestamp_field ? "timestamp" : "version");
}

static costep_status fail_cut(const osi_stream *stream, costep_error *err) {
  return costep_fail(err, COSTEP_TRUNCATED,
                     "line %" PRIu64 ": the text stops inside frame %" PRIu64,
                     stream->text.lines_taken + 1, stream->frame_count);
}

costep_status osi_txth_read(osi_stream *stream, costep_bytes *message, osi_stamp *stamp,
                            costep_error *err) {
  osi_text_state *text = &stream->text;
  costep_bytes source;
  TRY(text->has_started ? COSTEP_OK : start_text(stream, err));
  TRY(find_content(stream, &source, err));
  bool is_closed = ends_in_newline(source);
  if (text->is_multi_line) {
    TRY(measure_message(stream, &source.size, &is_closed, err));
    source.data = text->decoded.data + text->taken;
  }
  text->refused_size = source.size;
  buffer *parsed = &text->messages[text->turn];
  buffer_clear(parsed);
  costep_status status =
      proto_parse_text(parsed, stream->descriptor, source, text->lines_taken + 1, err);
  if (!is_closed && (is_damage(status) || (status == COSTEP_OK && stream->salvage))) {
    return fail_cut(stream, err);
  }
  TRY(status);
  *message = buffer_bytes(parsed);
  *stamp = osi_stamp_of(stream->type, *message);
  if (text->is_multi_line) {
    TRY(check_boundary(stream, stamp, text->taken + source.size == text->decoded.size, err));
  } else if (!is_closed) {
    observer_warn(stream->observer, "%s: the last line has no end, so it may be cut",
                  stream->in->path);
  }
  take(text, source.size);
  return COSTEP_OK;
}

costep_status osi_txth_step_over(osi_stream *stream, costep_error *err) {
  (void)err;
  stream->loss.bytes += stream->text.refused_size;
  take(&stream->text, stream->text.refused_size);
  return COSTEP_OK;
}

costep_status osi_txth_count_unknown(osi_stream *stream,
                                     const proto_type *const types[OSI_TOP_LEVEL_COUNT],
                                     size_t counts[OSI_TOP_LEVEL_COUNT], costep_error *err) {
  TRY(start_text(stream, err));
  int64_t depth = 0;
  costep_bytes line = {.size = 1};
  for (size_t at = 0; line.size > 0 && at < PIECE_SIZE; at += line.size) {
    TRY(line_at(stream, at, &line, err));
    for (costep_bytes rest = line, name; next_outer_name(&rest, &depth, &name);) {
      for (size_t i = 0; i < OSI_TOP_LEVEL_COUNT; i++) {
        counts[i] += !proto_field_named(types[i], (const char *)name.data, name.size);
      }
    }
  }
  return COSTEP_OK;
}
