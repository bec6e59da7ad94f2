#include "osi/mcap_out.h"

#include "base/observer.h"
#include "base/text.h"

// Goes in front of a name that OSI reserves but does not define, so that its content is kept.
#define UNRESERVED_PREFIX "former."

// MCAP's strings must be UTF-8. Other bytes are taken for Windows-1252. NULL becomes empty.
static const char *keep_text(arena *memory, const char *text, bool *has_memory) {
  buffer decoded = {0};
  text_decode(&decoded, TEXT_UTF8, bytes_of_string(text ? text : ""), true);
  const char *kept = arena_copy(memory, decoded.data, decoded.size);
  *has_memory = *has_memory && kept && !decoded.failed;
  buffer_free(&decoded);
  return kept ? kept : "";
}

// The first value of a key stands. Running out of memory shows in the status of the entries.
static void map_add(osi_out_map *map, const char *key, const char *value) {
  bool has_memory = true;
  key = keep_text(&map->memory, key, &has_memory);
  if (name_index_get(&map->keys, key) == NAME_NOT_FOUND) {
    mcap_add_entry(&map->entries, key, keep_text(&map->memory, value, &has_memory));
    has_memory = has_memory && name_index_put(&map->keys, &map->memory, key, 0);
  }
  map->entries.failed |= !has_memory;
}

static void map_clear(osi_out_map *map) {
  buffer_free(&map->entries);
  arena_free(&map->memory);
  map->keys = (name_index){0};
}

// The result is for the record that is being made, and lasts as long.
static const char *unreserved(osi_mcap_out *self, const char *name) {
  if (!string_starts_with(name, OSI_RESERVED_PREFIX)) {
    return name;
  }
  observer_warn(self->observer, "%s: OSI reserves the name '%s', so it becomes '%s%s'", self->path,
                name, UNRESERVED_PREFIX, name);
  const char *changed = arena_printf(&self->entries.memory, UNRESERVED_PREFIX "%s", name);
  self->entries.entries.failed |= !changed;
  return changed ? changed : name;
}

costep_status osi_mcap_open(osi_mcap_out *self, output *out, const costep_writer_options *options,
                            costep_error *err) {
  *self = (osi_mcap_out){.path = out->path,
                         .observer = options->observer,
                         .schemas = {.path = out->path, .observer = options->observer}};
  const costep_entry recommended[] = {{"zero_time", options->zero_time},
                                      {"creation_time", options->creation_time},
                                      {"description", options->description},
                                      {"authors", options->authors},
                                      {"data_sources", options->data_sources}};
  for (const costep_entry *entry = recommended; entry < recommended + COUNT_OF(recommended);
       entry++) {
    if (entry->value && !osi_is_valid_entry(entry->key, entry->value)) {
      return costep_fail(err, COSTEP_USAGE,
                         "%s must be a date and time with a zone, like 2026-03-01T12:00:00Z or "
                         "2026-03-01T13:00:00+01:00, and not '%s'",
                         entry->key, entry->value);
    }
    if (entry->value) {
      map_add(&self->trace_entries, entry->key, entry->value);
    }
  }
  TRY(buffer_status(&self->trace_entries.entries, err));
  return mcap_writer_new(out, options->compression, "", &self->writer, err);
}

static costep_status keep_channel_metadata(osi_mcap_out *self, const costep_channel *channel,
                                           osi_out_channel *added, costep_error *err) {
  osi_out_map *map = &self->entries;
  map_clear(map);
  if (channel->description) {
    map_add(map, added->type ? OSI_CHANNEL_DESCRIPTION_KEY : "description", channel->description);
  }
  for (size_t i = 0; i < channel->metadata_count; i++) {
    const char *key = channel->metadata[i].key ? channel->metadata[i].key : "";
    bool is_version =
        strcmp(key, OSI_CHANNEL_VERSION_KEY) == 0 || strcmp(key, OSI_CHANNEL_PROTOBUF_KEY) == 0;
    if (!added->type || !is_version) {
      map_add(map, osi_is_channel_key(key) ? key : unreserved(self, key),
              channel->metadata[i].value);
    }
  }
  TRY(buffer_status(&map->entries, err));
  size_t size = map->entries.size;
  added->record.metadata = (costep_bytes){arena_copy(&self->memory, map->entries.data, size), size};
  return added->record.metadata.data ? COSTEP_OK : costep_fail_memory(err);
}

// MCAP allows no schema without its encoding, and that of protobuf messages is plain.
static const char *schema_encoding_of(const costep_channel *channel) {
  bool is_plain = (channel->schema.size > 0 || osi_channel_type(channel)) &&
                  strcmp(channel->encoding, "protobuf") == 0;
  return !channel->schema_encoding && is_plain ? "protobuf" : channel->schema_encoding;
}

costep_status osi_mcap_add_channel(osi_mcap_out *self, const costep_channel *channel,
                                   costep_error *err) {
  osi_out_channel added = {.type = osi_channel_type(channel)};
  costep_channel kept = *channel;
  arena *memory = &self->memory;
  bool has_memory = true;
  kept.topic =
      keep_text(memory, !kept.topic && added.type ? added.type->name : kept.topic, &has_memory);
  kept.type = keep_text(memory, kept.type, &has_memory);
  kept.encoding = keep_text(memory, kept.encoding ? kept.encoding : "protobuf", &has_memory);
  kept.schema_encoding = keep_text(memory, schema_encoding_of(&kept), &has_memory);
  TRY(has_memory ? COSTEP_OK : costep_fail_memory(err));
  size_t namesake = name_index_get(&self->topics, kept.topic);
  if (namesake != NAME_NOT_FOUND && (added.type || self->channels[namesake].type)) {
    return costep_fail(err, COSTEP_USAGE, "%s: two channels have the topic '%s'", self->path,
                       kept.topic);
  }
  added.record.topic = bytes_of_string(kept.topic);
  added.record.message_encoding = bytes_of_string(kept.encoding);
  osi_version_parse(channel->osi_version, &added.version);
  osi_version_parse(channel->protobuf_version, &added.protobuf_version);
  TRY(osi_out_schemas_add(&self->schemas, &kept, &added.schema, err));
  TRY(keep_channel_metadata(self, channel, &added, err));
  return name_index_put(&self->topics, memory, kept.topic, self->channel_count) &&
                 ARENA_APPEND(memory, self->channels, self->channel_count, added)
             ? COSTEP_OK
             : costep_fail_memory(err);
}

// `version` is what the first message states.
static costep_status define_channel(osi_mcap_out *self, osi_out_channel *channel,
                                    osi_version version, costep_error *err) {
  mcap_channel record = channel->record;
  buffer *map = &self->scratch;
  buffer_clear(map);
  if (channel->type) {
    version = osi_version_is_known(version) ? version : channel->version;
    version = osi_version_is_known(version) ? version : OSI_BUILT_IN_VERSION;
    osi_version_range_add(&self->osi_versions, version);
    osi_version_range_add(&self->protobuf_versions, channel->protobuf_version);
    mcap_add_entry(map, OSI_CHANNEL_VERSION_KEY, osi_version_text(version).text);
    mcap_add_entry(map, OSI_CHANNEL_PROTOBUF_KEY, osi_version_text(channel->protobuf_version).text);
  }
  buffer_add(map, record.metadata.data, record.metadata.size);
  TRY(buffer_status(map, err));
  record.metadata = buffer_bytes(map);
  TRY(osi_out_schemas_write(&self->schemas, self->writer, channel->schema, version,
                            &record.schema_id, err));
  TRY(mcap_write_channel(self->writer, &record, err));
  channel->record.id = record.id;
  return COSTEP_OK;
}

static uint64_t storable_time(osi_mcap_out *self, int64_t time_ns) {
  if (time_ns < 0 && !self->has_warned_of_negative_time) {
    self->has_warned_of_negative_time = true;
    observer_warn(self->observer,
                  "%s: an MCAP cannot hold the negative time %s s. Such messages are logged at 0, "
                  "and keep their own timestamps",
                  self->path, osi_time_text(time_ns).text);
  }
  return time_ns < 0 ? 0 : (uint64_t)time_ns;
}

costep_status osi_mcap_write(osi_mcap_out *self, const costep_frame *frame, costep_error *err) {
  osi_out_channel *channel = &self->channels[frame->channel];
  osi_stamp stamp = channel->type ? osi_stamp_of(channel->type, frame->data) : (osi_stamp){0};
  TRY(channel->record.id ? COSTEP_OK : define_channel(self, channel, stamp.version, err));
  if (osi_version_is_known(stamp.version)) {
    osi_version_range_add(&self->osi_versions, stamp.version);
  }
  mcap_message message = {.channel_id = channel->record.id, .data = frame->data};
  message.publish_time = stamp.has_time      ? storable_time(self, stamp.time_ns)
                         : frame->has_record ? frame->publish_time_ns
                         : frame->has_time   ? storable_time(self, frame->time_ns)
                                             : self->last_time;
  bool has_own_log_time = frame->has_record && frame->log_time_ns != frame->publish_time_ns;
  message.log_time = self->last_time = has_own_log_time ? frame->log_time_ns : message.publish_time;
  message.sequence = frame->has_record ? frame->sequence : 0;
  return mcap_write_message(self->writer, &message, err);
}

static costep_status write_metadata(osi_mcap_out *self, const char *name, const buffer *entries,
                                    costep_error *err) {
  TRY(buffer_status(entries, err));
  mcap_metadata record = {bytes_of_string(name), buffer_bytes(entries)};
  return mcap_write_metadata(self->writer, &record, err);
}

static costep_status merge_trace_record(osi_mcap_out *self, const costep_metadata *record,
                                        costep_error *err) {
  for (size_t i = 0; i < record->entry_count; i++) {
    const char *key = record->entries[i].key ? record->entries[i].key : "";
    const char *value = record->entries[i].value ? record->entries[i].value : "";
    if (!osi_is_valid_entry(key, value)) {
      observer_warn(self->observer, "%s: %s is left out, as '%s' is no date and time with a zone",
                    self->path, key, value);
    } else if (!osi_is_mandatory_key(key)) {
      map_add(&self->trace_entries, key, value);
    }
  }
  return buffer_status(&self->trace_entries.entries, err);
}

costep_status osi_mcap_add_metadata(osi_mcap_out *self, const costep_metadata *metadata,
                                    costep_error *err) {
  if (metadata->name && strcmp(metadata->name, OSI_TRACE_RECORD) == 0) {
    return merge_trace_record(self, metadata, err);
  }
  osi_out_map *map = &self->entries;
  bool has_memory = true;
  map_clear(map);
  const char *name = unreserved(self, keep_text(&map->memory, metadata->name, &has_memory));
  for (size_t i = 0; i < metadata->entry_count; i++) {
    map_add(map, metadata->entries[i].key, metadata->entries[i].value);
  }
  return has_memory ? write_metadata(self, name, &map->entries, err) : costep_fail_memory(err);
}

costep_status osi_mcap_add_attachment(osi_mcap_out *self, const costep_attachment *attachment,
                                      costep_error *err) {
  if (attachment->data.size > MCAP_MESSAGE_LIMIT) {
    return costep_fail(err, COSTEP_USAGE, "%s: an attachment is larger than the limit of %d bytes",
                       self->path, MCAP_MESSAGE_LIMIT);
  }
  bool has_memory = true;
  mcap_attachment record = {
      .log_time = attachment->log_time_ns,
      .create_time = attachment->create_time_ns,
      .name = bytes_of_string(keep_text(&self->memory, attachment->name, &has_memory)),
      .media_type = bytes_of_string(keep_text(&self->memory, attachment->media_type, &has_memory)),
      .data = attachment->data};
  return has_memory ? mcap_write_attachment(self->writer, &record, err) : costep_fail_memory(err);
}

// It comes last because only then are all versions known. Without an OSI channel the file must not
// claim to be an OSI trace, but what the user said about it is still kept.
static costep_status write_trace_record(osi_mcap_out *self, costep_error *err) {
  const osi_version versions[OSI_MANDATORY_KEY_COUNT] = {
      OSI_BUILT_IN_VERSION, self->osi_versions.lowest, self->osi_versions.highest,
      self->protobuf_versions.lowest, self->protobuf_versions.highest};
  bool is_osi = self->osi_versions.is_set;
  buffer_clear(&self->scratch);
  for (size_t i = 0; is_osi && i < OSI_MANDATORY_KEY_COUNT; i++) {
    mcap_add_entry(&self->scratch, osi_mandatory_keys[i], osi_version_text(versions[i]).text);
  }
  const buffer *others = &self->trace_entries.entries;
  buffer_add(&self->scratch, others->data, others->size);
  return is_osi || others->size > 0
             ? write_metadata(self, is_osi ? OSI_TRACE_RECORD : "costep.trace", &self->scratch, err)
             : COSTEP_OK;
}

costep_status osi_mcap_finish(osi_mcap_out *self, costep_error *err) {
  for (size_t i = 0; i < self->channel_count; i++) {
    if (!self->channels[i].record.id) {
      TRY(define_channel(self, &self->channels[i], (osi_version){0}, err));
    }
  }
  TRY(write_trace_record(self, err));
  return mcap_writer_finish(self->writer, err);
}

void osi_mcap_close(osi_mcap_out *self) {
  mcap_writer_free(self->writer);
  osi_out_schemas_free(&self->schemas);
  map_clear(&self->trace_entries);
  map_clear(&self->entries);
  buffer_free(&self->scratch);
  arena_free(&self->memory);
  *self = (osi_mcap_out){0};
}
