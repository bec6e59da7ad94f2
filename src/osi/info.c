#include "osi/info.h"

#include <math.h>
#include <stdio.h>

#include "base/number.h"
#include "osi/file_kind.h"
#include "osi/trace.h"

enum { LONGEST_SHOWN_VALUE = 200 };

static const char *const compression_names[] = {
    [COSTEP_ZSTD] = "zstd", [COSTEP_LZ4] = "lz4", [COSTEP_UNCOMPRESSED] = "none"};

typedef struct survey {
  const costep_trace *trace;
  const costep_extent *extents;
  char compression[24];  // Those that are in use, joined by "+".
} survey;

// 0 if it is not defined.
static double rate_hz(const costep_extent *extent) {
  double span_ns = (double)((uint64_t)extent->last_ns - (uint64_t)extent->first_ns);
  return extent->has_time && span_ns > 0 ? (double)(extent->messages - 1) * 1e9 / span_ns : 0;
}

static void add_member(buffer *out, const char *before, const char *key, const char *value) {
  buffer_add_string(out, before);
  buffer_add_json_string(out, bytes_of_string(key));
  buffer_add_string(out, value ? ": " : ": null");
  if (value) {
    buffer_add_json_string(out, bytes_of_string(value));
  }
}

static void add_json_entries(buffer *out, const char *key, const costep_entry *entries,
                             size_t count) {
  buffer_printf(out, ", \"%s\": {", key);
  for (size_t i = 0; i < count; i++) {
    add_member(out, i > 0 ? ", " : "", entries[i].key, entries[i].value);
  }
  buffer_add_char(out, '}');
}

static void add_json_channel(buffer *out, const costep_channel *channel,
                             const costep_extent *extent) {
  add_member(out, "{", "topic", channel->topic);
  add_member(out, ", ", "type", channel->type);
  add_member(out, ", ", "osi_version", channel->osi_version);
  buffer_printf(out, ", \"messages\": %" PRIu64, extent->messages);
  if (extent->has_time) {
    buffer_printf(out, ", \"first_ns\": %" PRId64 ", \"last_ns\": %" PRId64, extent->first_ns,
                  extent->last_ns);
  } else {
    buffer_add_string(out, ", \"first_ns\": null, \"last_ns\": null");
  }
  buffer_printf(out, ", \"rate_hz\": %s",
                rate_hz(extent) > 0 ? number_text(rate_hz(extent)).text : "null");
  add_member(out, ", ", "encoding", channel->encoding);
  add_member(out, ", ", "protobuf_version", channel->protobuf_version);
  add_member(out, ", ", "description", channel->description);
  add_json_entries(out, "metadata", channel->metadata, channel->metadata_count);
  buffer_add_char(out, '}');
}

static void add_json_container(buffer *out, const costep_trace *trace) {
  const mcap_catalog *catalog = &trace->catalog;
  add_member(out, ",\n ", "profile", (const char *)catalog->header.profile.data);
  add_member(out, ", ", "library", (const char *)catalog->header.library.data);
  buffer_printf(out, ", \"indexed\": %s, \"chunks\": %" PRIu64 ",\n \"metadata\": [",
                catalog->is_surveyed ? "false" : "true", catalog->chunk_count);
  for (size_t i = 0; i < trace->metadata_count; i++) {
    add_member(out, i > 0 ? ",\n  {" : "\n  {", "name", trace->metadata[i].name);
    add_json_entries(out, "entries", trace->metadata[i].entries, trace->metadata[i].entry_count);
    buffer_add_char(out, '}');
  }
  buffer_add_string(out, "],\n \"attachments\": [");
  for (size_t i = 0; i < catalog->attachment_count; i++) {
    const mcap_attachment *attachment = &catalog->attachments[i].record;
    add_member(out, i > 0 ? ",\n  {" : "\n  {", "name", (const char *)attachment->name.data);
    add_member(out, ", ", "media_type", (const char *)attachment->media_type.data);
    buffer_printf(out, ", \"bytes\": %zu}", attachment->data.size);
  }
  buffer_add_char(out, ']');
}

static void add_json(buffer *out, const survey *found) {
  const costep_trace *trace = found->trace;
  add_member(out, "{", "format", osi_format_name(trace->format));
  add_member(out, ", ", "compression", found->compression);
  buffer_add_string(out, ",\n \"channels\": [");
  for (size_t i = 0; i < trace->channel_count; i++) {
    buffer_add_string(out, i > 0 ? ",\n  " : "\n  ");
    add_json_channel(out, &trace->channels[i], &found->extents[i]);
  }
  buffer_add_char(out, ']');
  if (trace->format == COSTEP_TRACE_MCAP) {
    add_json_container(out, trace);
  }
  buffer_add_string(out, "}\n");
}

static void add_size(buffer *out, uint64_t size) {
  static const char *const units[] = {"kB", "MB", "GB", "TB"};
  size_t unit = 0;
  uint64_t tenths = (size + 50) / 100;
  for (; tenths >= 10000 && unit + 1 < COUNT_OF(units); unit++) {
    tenths = (tenths + 500) / 1000;
  }
  if (size < 1000) {
    buffer_printf(out, "%" PRIu64 " bytes", size);
  } else {
    buffer_printf(out, "%" PRIu64 ".%" PRIu64 " %s", tenths / 10, tenths % 10, units[unit]);
  }
}

// Starts a line with a label, in a column of its own, and text from the file.
static void add_row(buffer *out, const char *label, const char *text) {
  buffer_printf(out, "\n%-13s", label);
  buffer_add_printable(out, text);
}

static void add_entries(buffer *out, const costep_entry *entries, size_t count) {
  for (size_t i = 0; i < count; i++) {
    char shown[LONGEST_SHOWN_VALUE + 1] = {0};
    strncpy(shown, entries[i].value, LONGEST_SHOWN_VALUE);
    add_row(out, "", entries[i].key);
    buffer_add_string(out, " = ");
    buffer_add_printable(out, shown);
    buffer_add_string(out, strlen(entries[i].value) > LONGEST_SHOWN_VALUE ? "..." : "");
  }
}

static void add_channel(buffer *out, const costep_channel *channel, const costep_extent *extent) {
  buffer_add_char(out, '\n');
  add_row(out, "channel", channel->topic);
  add_row(out, "  type", *channel->type ? channel->type : "none");
  buffer_add_string(out, channel->is_osi ? ", OSI " : ", not OSI, encoded as ");
  buffer_add_printable(out, !channel->is_osi       ? channel->encoding
                            : channel->osi_version ? channel->osi_version
                                                   : "version not stated");
  if (channel->protobuf_version) {
    buffer_printf(out, ", protobuf %s", channel->protobuf_version);
  }
  add_row(out, "  messages", "");
  buffer_add_unsigned(out, extent->messages);
  if (extent->has_time) {
    buffer_printf(out, ", from %s s to %s s", osi_time_text(extent->first_ns).text,
                  osi_time_text(extent->last_ns).text);
  }
  double rate = rate_hz(extent);
  if (rate > 0) {
    double scale = rate < 1 ? 1e6 : 100;
    buffer_printf(out, ", %s Hz", number_text(round(rate * scale) / scale).text);
  }
  if (channel->description) {
    add_row(out, "  about", channel->description);
  }
}

static void add_container(buffer *out, const costep_trace *trace) {
  const mcap_catalog *catalog = &trace->catalog;
  if (catalog->chunk_count > 0) {
    buffer_printf(out, ", %" PRIu64 " chunk%s with ", catalog->chunk_count,
                  catalog->chunk_count == 1 ? "" : "s");
    add_size(out, catalog->unpacked_size);
    buffer_add_string(out, " of records");
  }
  add_row(out, "written by", (const char *)catalog->header.library.data);
  for (size_t i = 0; i < trace->metadata_count; i++) {
    add_row(out, "metadata", trace->metadata[i].name);
    add_entries(out, trace->metadata[i].entries, trace->metadata[i].entry_count);
  }
  for (size_t i = 0; i < catalog->attachment_count; i++) {
    add_row(out, "attachment", (const char *)catalog->attachments[i].record.name.data);
    buffer_add_string(out, ", ");
    add_size(out, catalog->attachments[i].record.data.size);
  }
}

static void add_text(buffer *out, const survey *found) {
  const costep_trace *trace = found->trace;
  bool is_mcap = trace->format == COSTEP_TRACE_MCAP;
  buffer_printf(out, "%-13s%s", "format", osi_format_name(trace->format));
  if (trace->in.file_size != INPUT_UNKNOWN_SIZE) {
    buffer_add_string(out, ", ");
    add_size(out, trace->in.file_size);
  }
  buffer_add_string(out, !is_mcap                     ? ""
                         : trace->catalog.is_surveyed ? ", without a full index"
                                                      : ", indexed");
  add_row(out, "compression", found->compression);
  if (is_mcap) {
    add_container(out, trace);
  }
  for (size_t i = 0; i < trace->channel_count; i++) {
    add_channel(out, &trace->channels[i], &found->extents[i]);
  }
  buffer_add_char(out, '\n');
}

static void name_compression(survey *found) {
  const char *packing = input_packing(&found->trace->in);
  int length =
      snprintf(found->compression, sizeof found->compression, "%s", packing ? packing : "");
  for (size_t i = 0; i < COUNT_OF(compression_names); i++) {
    if (found->trace->catalog.uses_compression[i] || (i == COSTEP_UNCOMPRESSED && length == 0)) {
      length += snprintf(found->compression + length, sizeof found->compression - (size_t)length,
                         "%s%s", length > 0 ? "+" : "", compression_names[i]);
    }
  }
}

static costep_status describe(costep_trace *trace, bool as_json, buffer *out, costep_error *err) {
  costep_extent *extents = ARENA_NEW(&trace->memory, costep_extent, trace->channel_count);
  if (!extents) {
    return costep_fail_memory(err);
  }
  for (size_t i = 0; i < trace->channel_count; i++) {
    TRY(costep_trace_measure(trace, i, &extents[i], err));
  }
  survey found = {.trace = trace, .extents = extents};
  name_compression(&found);
  (as_json ? add_json : add_text)(out, &found);
  return COSTEP_OK;
}

costep_status osi_info(const char *path, const costep_info_options *options, buffer *out,
                       costep_error *err) {
  costep_trace *trace = NULL;
  costep_trace_options reading = {.type = options->type, .observer = options->observer};
  TRY(costep_trace_open(path, &reading, &trace, err));
  costep_status status = describe(trace, options->as_json, out, err);
  costep_trace_close(trace);
  return status;
}
