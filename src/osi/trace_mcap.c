// An MCAP's channels, metadata and attachments, as the public interface shows them.
#include "mcap/crc.h"
#include "osi/chapter.h"
#include "osi/trace.h"

// Whoever copies a channel goes through its schema, however many other channels share that.
#define MOST_SCHEMA_BYTES ((uint64_t)8 << 30)

// The catalog ends its strings with a zero byte.
static const char *text_of(costep_bytes string) {
  return (const char *)string.data;
}

// A zero byte would end the string, and hide what follows. It becomes U+FFFD.
static const char *copy_text(arena *memory, costep_bytes string) {
  static const char replacement[] = "\xEF\xBF\xBD";
  size_t size = 0;
  for (size_t i = 0; i < string.size; i++) {
    size += string.data[i] ? 1 : strlen(replacement);
  }
  char *copy = ARENA_NEW(memory, char, size + 1);
  char *end = copy;
  for (size_t i = 0; copy && i < string.size; i++) {
    if (string.data[i]) {
      *end++ = (char)string.data[i];
    } else {
      end = stpcpy(end, replacement);
    }
  }
  return copy;
}

static costep_status split_map(costep_trace *trace, costep_bytes map, const costep_entry **entries,
                               size_t *count, costep_error *err) {
  arena *memory = &trace->memory;
  *count = mcap_count_entries(MCAP_STRING_MAP, map);
  costep_entry *entry = ARENA_NEW(memory, costep_entry, *count);
  *entries = entry;
  bool has_memory = entry != NULL;
  for (costep_bytes key, value; has_memory && mcap_take_entry(&map, &key, &value); entry++) {
    *entry = (costep_entry){copy_text(memory, key), copy_text(memory, value)};
    has_memory = entry->key && entry->value;
  }
  TRY(has_memory ? COSTEP_OK : costep_fail_memory(err));
  size_t limit = input_limit(&trace->in);
  return memory->total > limit ? fail_expanding(err, "its metadata", limit) : COSTEP_OK;
}

static const char *known_version(const char *text) {
  osi_version version;
  return osi_version_parse(text, &version) && osi_version_is_known(version) ? text : NULL;
}

// A file whose lowest and highest protobuf version are the same tells that of every channel.
static const char *only_protobuf_version(const costep_trace *trace) {
  for (size_t i = 0; i < trace->metadata_count; i++) {
    const costep_metadata *record = &trace->metadata[i];
    const char *lowest = known_version(
        osi_find_entry(record->entries, record->entry_count, osi_mandatory_keys[OSI_MIN_PROTOBUF]));
    const char *highest =
        osi_find_entry(record->entries, record->entry_count, osi_mandatory_keys[OSI_MAX_PROTOBUF]);
    if (strcmp(record->name, OSI_TRACE_RECORD) == 0 && lowest && highest &&
        strcmp(lowest, highest) == 0) {
      return lowest;
    }
  }
  return NULL;
}

static costep_status describe_channel(costep_trace *trace, size_t index,
                                      const char *protobuf_version, costep_error *err) {
  const mcap_channel *record = &trace->catalog.channels[index].record;
  const mcap_schema *schema = mcap_catalog_schema(&trace->catalog, record->schema_id);
  costep_channel *channel = &trace->channels[index];
  *channel = (costep_channel){.topic = copy_text(&trace->memory, record->topic),
                              .type = schema ? text_of(schema->name) : "",
                              .encoding = text_of(record->message_encoding),
                              .schema_encoding = schema ? text_of(schema->encoding) : "",
                              .schema = schema ? schema->data : (costep_bytes){0}};
  TRY(channel->topic ? COSTEP_OK : costep_fail_memory(err));
  TRY(split_map(trace, record->metadata, &channel->metadata, &channel->metadata_count, err));
  const costep_entry *entries = channel->metadata;
  size_t count = channel->metadata_count;
  trace->states[index].type = osi_channel_type(channel);
  channel->is_osi = trace->states[index].type != NULL;
  channel->description =
      osi_find_entry(entries, count, channel->is_osi ? OSI_CHANNEL_DESCRIPTION_KEY : "description");
  if (channel->is_osi) {
    const char *own = known_version(osi_find_entry(entries, count, OSI_CHANNEL_PROTOBUF_KEY));
    channel->protobuf_version = own ? own : protobuf_version;
    channel->osi_version = known_version(osi_find_entry(entries, count, OSI_CHANNEL_VERSION_KEY));
  }
  return COSTEP_OK;
}

costep_status osi_describe_mcap(costep_trace *trace, costep_error *err) {
  const mcap_catalog *catalog = &trace->catalog;
  trace->metadata = ARENA_NEW(&trace->memory, costep_metadata, catalog->metadata_count);
  TRY(trace->metadata ? COSTEP_OK : costep_fail_memory(err));
  for (size_t i = 0; i < catalog->metadata_count; i++) {
    costep_metadata *record = &trace->metadata[i];
    record->name = text_of(catalog->metadata[i].name);
    TRY(split_map(trace, catalog->metadata[i].metadata, &record->entries, &record->entry_count,
                  err));
  }
  trace->metadata_count = catalog->metadata_count;
  const char *protobuf_version = only_protobuf_version(trace);
  uint64_t schema_bytes = 0;
  for (size_t i = 0; i < trace->channel_count; i++) {
    TRY(describe_channel(trace, i, protobuf_version, err));
    schema_bytes += trace->channels[i].schema.size;
  }
  return schema_bytes <= MOST_SCHEMA_BYTES
             ? COSTEP_OK
             : costep_fail(
                   err, COSTEP_LIMIT,
                   "the schemas of all its channels add up to more than the limit of %d GiB",
                   (int)(MOST_SCHEMA_BYTES >> 30));
}

size_t costep_trace_metadata_count(const costep_trace *trace) {
  return trace->metadata_count;
}

const costep_metadata *costep_trace_metadata(const costep_trace *trace, size_t index) {
  return index < trace->metadata_count ? &trace->metadata[index] : NULL;
}

size_t costep_trace_attachment_count(const costep_trace *trace) {
  return trace->catalog.attachment_count;
}

static costep_status read_attachment(costep_trace *trace, const mcap_listed_attachment *listed,
                                     costep_attachment *attachment, costep_error *err) {
  mcap_record record;
  TRY(mcap_read_record(&trace->in, listed->offset, &record, err));
  if (record.opcode != MCAP_ATTACHMENT) {
    return mcap_fail_at(err, COSTEP_MALFORMED, listed->offset, "%s", "the attachment is gone");
  }
  TRY(mcap_crc_check_attachment(&record, err));
  buffer_clear(&trace->attachment);
  buffer_add(&trace->attachment, record.attachment.data.data, record.attachment.data.size);
  *attachment = (costep_attachment){.name = text_of(listed->record.name),
                                    .media_type = text_of(listed->record.media_type),
                                    .log_time_ns = record.attachment.log_time,
                                    .create_time_ns = record.attachment.create_time,
                                    .data = buffer_bytes(&trace->attachment)};
  return buffer_status(&trace->attachment, err);
}

costep_status costep_trace_read_attachment(costep_trace *trace, size_t index,
                                           costep_attachment *attachment, costep_error *err) {
  if (index >= trace->catalog.attachment_count) {
    return costep_fail(err, COSTEP_USAGE, "%s: there is no attachment %zu", trace->in.path, index);
  }
  costep_status status =
      read_attachment(trace, &trace->catalog.attachments[index], attachment, err);
  return osi_trace_explain(trace, status, err);
}
