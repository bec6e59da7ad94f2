// The public writer. It chooses the format, and keeps the partial file up to date.
#include "osi/writer.h"

#include <stdlib.h>

#include "base/saver.h"
#include "osi/file_kind.h"
#include "osi/mcap_out.h"
#include "osi/txth.h"
#include "proto/text.h"

struct costep_writer {
  costep_trace_format format;

  saver saver;  // Its lock guards all that follows.
  bool is_finished;
  costep_error failure;  // After which the file cannot be completed.
  output out;
  size_t channel_count;
  uint64_t frame_count;
  osi_mcap_out mcap;
  costep_schema *schema;  // These three are for text.
  const proto_type *type;
  size_t text_limit;
};

// A message is saved by the second turn after it.
static void save(void *context) {
  costep_writer *writer = context;
  if (writer->is_finished || writer->failure.status != COSTEP_OK) {
    return;
  }
  if (writer->format == COSTEP_TRACE_MCAP) {
    mcap_writer_save(writer->mcap.writer, &writer->failure);
  } else {
    output_flush(&writer->out, &writer->failure);
  }
}

// Every public call works between begin and end, and puts its error into `failure`.
static costep_status begin(costep_writer *writer) {
  pthread_mutex_lock(&writer->saver.lock);
  if (writer->is_finished) {
    return costep_fail(&writer->failure, COSTEP_USAGE, "%s: already finished", writer->out.path);
  }
  return writer->failure.status;
}

// A request that was refused has changed nothing, so the writer can go on after it.
static costep_status end(costep_writer *writer, costep_status status, costep_error *err) {
  if (status != COSTEP_OK && err) {
    *err = writer->failure;
  }
  bool was_refused = status == COSTEP_USAGE || status == COSTEP_MALFORMED;
  writer->failure.status = was_refused ? COSTEP_OK : status;
  pthread_mutex_unlock(&writer->saver.lock);
  return status;
}

costep_status osi_writer_format(const char *path, costep_trace_format *format, costep_error *err) {
  if (*format == COSTEP_TRACE_BY_EXTENSION) {
    *format = strcmp(path, "-") == 0 ? COSTEP_TRACE_OSI : osi_format_of_extension(path);
  }
  return *format >= COSTEP_TRACE_OSI && *format <= COSTEP_TRACE_MCAP
             ? COSTEP_OK
             : costep_fail(err, COSTEP_USAGE, "%s: a trace is written as .osi, .txth or .mcap",
                           path);
}

void osi_writer_rename(costep_writer *writer, const char *path) {
  writer->out.final_path = path;
}

void osi_writer_limit_text(costep_writer *writer, size_t limit) {
  writer->text_limit = limit < OSI_MESSAGE_LIMIT ? limit : OSI_MESSAGE_LIMIT;
}

static costep_status choose_format(const char *path, const costep_writer_options *options,
                                   costep_trace_format *format, costep_error *err) {
  *format = options->format;
  TRY(osi_writer_format(path, format, err));
  if ((unsigned)options->compression > COSTEP_UNCOMPRESSED) {
    return costep_fail(err, COSTEP_USAGE, "%s: there is no such compression", path);
  }
  if (*format != COSTEP_TRACE_MCAP &&
      (options->zero_time || options->creation_time || options->description || options->authors ||
       options->data_sources)) {
    return costep_fail(err, COSTEP_USAGE, "%s: only an MCAP can hold metadata", path);
  }
  return COSTEP_OK;
}

static costep_status start(costep_writer *writer, const char *path,
                           const costep_writer_options *options, costep_error *err) {
  TRY(choose_format(path, options, &writer->format, err));
  TRY(output_open(&writer->out, path, err));
  if (writer->format == COSTEP_TRACE_MCAP) {
    TRY(osi_mcap_open(&writer->mcap, &writer->out, options, err));
  }
  return saver_start(&writer->saver, save, writer, err);
}

costep_status costep_writer_open(const char *path, const costep_writer_options *options,
                                 costep_writer **writer, costep_error *err) {
  *writer = malloc(sizeof **writer);
  if (!*writer) {
    return costep_fail_memory(err);
  }
  **writer = (costep_writer){.text_limit = OSI_MESSAGE_LIMIT, .saver = SAVER_INITIALIZER};
  costep_status status = start(*writer, path, options ? options : &(costep_writer_options){0}, err);
  if (status != COSTEP_OK) {
    costep_writer_close(*writer);
    *writer = NULL;
  }
  return status;
}

static costep_status add_channel(costep_writer *writer, const costep_channel *channel,
                                 costep_error *err) {
  const char *path = writer->out.path;
  bool wants_built_in_schema = channel->type && string_starts_with(channel->type, "osi3.") &&
                               !channel->schema_encoding && channel->schema.size == 0;
  const osi_top_level *type = NULL;
  TRY(wants_built_in_schema ? osi_find_top_level(channel->type, &type, err) : COSTEP_OK);
  if (writer->format == COSTEP_TRACE_MCAP) {
    return osi_mcap_add_channel(&writer->mcap, channel, err);
  }
  if (writer->channel_count > 0) {
    return costep_fail(err, COSTEP_USAGE, "%s: only an MCAP can hold more than one channel", path);
  }
  if (writer->format == COSTEP_TRACE_TXTH) {
    if (!osi_channel_type(channel)) {
      return costep_fail(err, COSTEP_USAGE, "%s: a .txth file holds only OSI messages", path);
    }
    TRY(costep_schema_new_osi(&writer->schema, err));
    writer->type = proto_find_type(writer->schema, channel->type);
  }
  return COSTEP_OK;
}

costep_status costep_writer_add_channel(costep_writer *writer, const costep_channel *channel,
                                        size_t *index, costep_error *err) {
  costep_status status = begin(writer);
  status = status == COSTEP_OK ? add_channel(writer, channel, &writer->failure) : status;
  if (status == COSTEP_OK) {
    *index = writer->channel_count++;
  }
  return end(writer, status, err);
}

static costep_status write_text(costep_writer *writer, costep_bytes message, costep_error *err) {
  buffer *text = &writer->out.pending;
  size_t start = text->size;
  costep_status status =
      proto_add_text(text, writer->type, message, PROTO_ONE_LINE, writer->text_limit, err);
  if (status != COSTEP_OK) {
    return costep_fail_within(err, status, "frame %" PRIu64 " of %s cannot be written as text",
                              writer->frame_count, writer->out.path);
  }
  buffer_add_string(text, text->size == start ? OSI_EMPTY_MESSAGE_LINE "\n" : "\n");
  TRY(buffer_status(text, err));
  return output_drain(&writer->out, err);
}

static costep_status write_frame(costep_writer *writer, const costep_frame *frame,
                                 costep_error *err) {
  if (frame->channel >= writer->channel_count) {
    return costep_fail(err, COSTEP_USAGE, "%s: there is no channel %zu", writer->out.path,
                       frame->channel);
  }
  if (frame->data.size > OSI_MESSAGE_LIMIT) {
    return costep_fail(err, COSTEP_USAGE,
                       "%s: a message of %zu bytes is larger than the limit of %d",
                       writer->out.path, frame->data.size, OSI_MESSAGE_LIMIT);
  }
  if (writer->format == COSTEP_TRACE_MCAP) {
    return osi_mcap_write(&writer->mcap, frame, err);
  }
  if (writer->format == COSTEP_TRACE_TXTH) {
    return write_text(writer, frame->data, err);
  }
  buffer_add(&writer->out.pending, &(uint32_t){(uint32_t)frame->data.size}, OSI_LENGTH_SIZE);
  return output_write(&writer->out, frame->data.data, frame->data.size, err);
}

costep_status costep_writer_write(costep_writer *writer, const costep_frame *frame,
                                  costep_error *err) {
  costep_status status = begin(writer);
  status = status == COSTEP_OK ? write_frame(writer, frame, &writer->failure) : status;
  writer->frame_count += status == COSTEP_OK;
  return end(writer, status, err);
}

static costep_status begin_on_mcap(costep_writer *writer) {
  TRY(begin(writer));
  return writer->format == COSTEP_TRACE_MCAP
             ? COSTEP_OK
             : costep_fail(&writer->failure, COSTEP_USAGE,
                           "%s: only an MCAP can hold metadata and attachments", writer->out.path);
}

costep_status costep_writer_add_metadata(costep_writer *writer, const costep_metadata *metadata,
                                         costep_error *err) {
  costep_status status = begin_on_mcap(writer);
  if (status == COSTEP_OK) {
    status = osi_mcap_add_metadata(&writer->mcap, metadata, &writer->failure);
  }
  return end(writer, status, err);
}

costep_status costep_writer_add_attachment(costep_writer *writer,
                                           const costep_attachment *attachment, costep_error *err) {
  costep_status status = begin_on_mcap(writer);
  if (status == COSTEP_OK) {
    status = osi_mcap_add_attachment(&writer->mcap, attachment, &writer->failure);
  }
  return end(writer, status, err);
}

costep_status costep_writer_finish(costep_writer *writer, costep_error *err) {
  costep_status status = begin(writer);
  if (status == COSTEP_OK && writer->format == COSTEP_TRACE_MCAP) {
    status = osi_mcap_finish(&writer->mcap, &writer->failure);
  }
  status = status == COSTEP_OK ? output_commit(&writer->out, &writer->failure) : status;
  writer->is_finished = true;
  return end(writer, status, err);
}

const char *osi_writer_stay_partial(costep_writer *writer) {
  writer->out.stays_partial = true;
  return writer->out.partial_path;
}

const char *osi_writer_keep_partial(costep_writer *writer) {
  pthread_mutex_lock(&writer->saver.lock);
  save(writer);
  save(writer);  // An MCAP sits out the first turn after a new chunk.
  writer->is_finished = true;
  const char *path = output_keep_partial(&writer->out);
  pthread_mutex_unlock(&writer->saver.lock);
  return path;
}

void costep_writer_close(costep_writer *writer) {
  if (!writer) {
    return;
  }
  saver_stop(&writer->saver);
  osi_mcap_close(&writer->mcap);
  output_close(&writer->out);
  costep_schema_free(writer->schema);
  free(writer);
}
