// Opening a trace, and saying what it holds.
#include <stdlib.h>

#include "osi/file_kind.h"
#include "osi/tell_type.h"
#include "osi/trace.h"

costep_status osi_trace_explain(const costep_trace *trace, costep_status status,
                                costep_error *err) {
  if (!is_damage(status)) {
    return status;
  }
  if (status == COSTEP_MALFORMED || status == COSTEP_TRUNCATED) {
    error_append(err, "; " RECOVERY_ADVICE);
  }
  return costep_fail_within(err, status, "%s", trace->in.path);
}

static costep_status allocate_channels(costep_trace *trace, size_t count, costep_error *err) {
  trace->channels = ARENA_NEW(&trace->memory, costep_channel, count);
  trace->states = ARENA_NEW(&trace->memory, osi_channel_state, count);
  trace->is_wanted = ARENA_NEW(&trace->memory, bool, count);
  if (!trace->channels || !trace->states || !trace->is_wanted) {
    return costep_fail_memory(err);
  }
  trace->channel_count = count;
  return COSTEP_OK;
}

costep_status osi_trace_note_version(costep_trace *trace, size_t channel, osi_version version,
                                     costep_error *err) {
  const char **text = &trace->channels[channel].osi_version;
  if (*text || !osi_version_is_known(version)) {
    return COSTEP_OK;
  }
  *text = arena_string(&trace->memory, osi_version_text(version).text);
  return *text ? COSTEP_OK : costep_fail_memory(err);
}

costep_status osi_trace_built_in(costep_trace *trace, const costep_schema **schema,
                                 costep_error *err) {
  TRY(trace->built_in ? COSTEP_OK : costep_schema_new_osi(&trace->built_in, err));
  *schema = trace->built_in;
  return COSTEP_OK;
}

static costep_status load_stream(costep_trace *trace, osi_telling *telling, costep_error *err) {
  trace->stream = (osi_stream){.in = &trace->in,
                               .format = trace->format,
                               .observer = trace->options.observer,
                               .salvage = trace->options.salvage,
                               .skips_bad_bytes = trace->options.salvage};
  const costep_schema *schema = NULL;
  TRY(osi_trace_built_in(trace, &schema, err));
  TRY(osi_tell_type(&trace->stream, schema, telling, err));
  TRY(allocate_channels(trace, 1, err));
  const osi_top_level *type = trace->states[0].type = trace->stream.type;
  trace->better_type = telling->better;
  trace->channels[0] = (costep_channel){.topic = type->name,
                                        .type = type->full_name,
                                        .encoding = "protobuf",
                                        .schema_encoding = "protobuf",
                                        .is_osi = true};
  return osi_trace_note_version(trace, 0, telling->version, err);
}

// Where the file does not say, a channel's first message may. Damage is left for whoever reads on.
static costep_status find_missing_versions(costep_trace *trace, costep_error *err) {
  const mcap_catalog *catalog = &trace->catalog;
  size_t missing = 0;
  for (size_t i = 0; i < trace->channel_count; i++) {
    bool is_empty = catalog->has_counts && catalog->channels[i].message_count == 0;
    trace->is_wanted[i] = trace->channels[i].is_osi && !trace->channels[i].osi_version && !is_empty;
    missing += trace->is_wanted[i];
  }
  costep_status status = missing > 0 ? costep_trace_seek_time(trace, INT64_MIN, err) : COSTEP_END;
  while (missing > 0 && status == COSTEP_OK) {
    costep_frame frame;
    status = osi_trace_next(trace, &frame, err);
    if (status == COSTEP_OK && trace->is_wanted[frame.channel]) {
      trace->is_wanted[frame.channel] = false;
      missing--;
      status = osi_trace_note_version(trace, frame.channel, trace->stamp.version, err);
    }
  }
  return status == COSTEP_END || is_damage(status) ? COSTEP_OK : status;
}

static costep_status check_magic(costep_trace *trace, costep_error *err) {
  costep_bytes start;
  TRY(input_peek(&trace->in, MCAP_MAGIC_SIZE, &start, err));
  TRY(input_check_end(&trace->in, err));
  if (start.size < MCAP_MAGIC_SIZE) {
    return mcap_fail_at(err, COSTEP_TRUNCATED, start.size, "%s", "the file stops inside its magic");
  }
  return bytes_start_with(start, MCAP_MAGIC, MCAP_MAGIC_SIZE)
             ? COSTEP_OK
             : mcap_fail_at(err, COSTEP_MALFORMED, 0, "%s",
                            "the file does not start with the magic of MCAP version 0x30");
}

static costep_status load_mcap(costep_trace *trace, costep_error *err) {
  mcap_catalog_options options = {trace->options.observer, trace->options.salvage};
  TRY(input_seek(&trace->in, 0, err));
  TRY(options.salvage ? COSTEP_OK : check_magic(trace, err));
  TRY(mcap_catalog_load(&trace->catalog, &trace->in, &options, err));
  TRY(mcap_reader_new(&trace->catalog, &trace->in, options.observer, &trace->reader, err));
  TRY(allocate_channels(trace, trace->catalog.channel_count, err));
  TRY(osi_describe_mcap(trace, err));
  return find_missing_versions(trace, err);
}

costep_status osi_trace_load(costep_trace *trace, costep_error *err) {
  osi_telling telling = {.expected = osi_top_level_named(trace->options.expected_type)};
  if (trace->options.type) {
    TRY(osi_find_top_level(trace->options.type, &telling.given, err));
  }
  TRY(trace->format == COSTEP_TRACE_MCAP ? load_mcap(trace, err)
                                         : load_stream(trace, &telling, err));
  return costep_trace_select(trace, NULL, 0, err);
}

static costep_status settle_format(costep_trace *trace, costep_error *err) {
  input *in = &trace->in;
  TRY(osi_input_format(in, &trace->format, err));
  if (trace->format == COSTEP_TRACE_MCAP) {
    return input_make_plain(in, err);
  }
  if (trace->format != OSI_NOT_A_TRACE) {
    return COSTEP_OK;
  }
  costep_bytes start;
  TRY(input_peek(in, MCAP_MAGIC_SIZE, &start, err));
  const char *other = osi_describe_other(start);
  if (!other && (trace->options.type || trace->options.salvage || start.size < MCAP_MAGIC_SIZE)) {
    trace->format = COSTEP_TRACE_OSI;
    return COSTEP_OK;
  }
  return costep_fail(err, COSTEP_UNSUPPORTED, "%s: not a trace%s%s", in->path,
                     other ? ": it is " : " ",
                     other ? other : "in any known format (.osi, .txth, .mcap, or with $$__$$)");
}

costep_status osi_trace_new(const char *path, const costep_trace_options *options,
                            costep_trace **trace, costep_error *err) {
  costep_trace *self = *trace = calloc(1, sizeof *self);
  if (!self) {
    return costep_fail_memory(err);
  }
  self->options = options ? *options : (costep_trace_options){0};
  self->ticker.observer = self->options.observer;
  self->from_ns = INT64_MIN;
  self->to_ns = INT64_MAX;
  TRY(input_open(&self->in, path, err));
  return settle_format(self, err);
}

costep_status costep_trace_open(const char *path, const costep_trace_options *options,
                                costep_trace **trace, costep_error *err) {
  costep_status status = osi_trace_new(path, options, trace, err);
  if (status == COSTEP_OK) {
    status = osi_trace_explain(*trace, osi_trace_load(*trace, err), err);
  }
  if (status != COSTEP_OK) {
    costep_trace_close(*trace);
    *trace = NULL;
  }
  return status;
}

void costep_trace_close(costep_trace *trace) {
  if (!trace) {
    return;
  }
  mcap_reader_free(trace->reader);
  mcap_catalog_free(&trace->catalog);
  buffer_free(&trace->attachment);
  osi_stream_free(&trace->stream);
  costep_schema_free(trace->built_in);
  input_close(&trace->in);
  arena_free(&trace->memory);
  free(trace);
}

costep_trace_format costep_trace_get_format(const costep_trace *trace) {
  return trace->format;
}

size_t costep_trace_channel_count(const costep_trace *trace) {
  return trace->channel_count;
}

const costep_channel *costep_trace_channel(const costep_trace *trace, size_t index) {
  return index < trace->channel_count ? &trace->channels[index] : NULL;
}

costep_loss costep_trace_loss(const costep_trace *trace) {
  costep_loss loss = trace->reader ? trace->catalog.loss : trace->stream.loss;
  loss.is_exact = loss.is_exact || loss.places == 0;
  return loss;
}
