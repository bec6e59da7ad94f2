#include "osi/mcap_out.h"

#include "base/observer.h"
#include "base/text.h"
#include "proto/schema.h"

// Goes in front of a name that OSI reserves but does not define, so that its content is kept.
#define UNRESERVED_PREFIX "former."

// MCAP's strings must be UTF-8. Other bytes are taken for Windows-1252, as in any text. NULL
// becomes empty.
static const char *keep_text(osi_mcap_out *self, const char *text, bool *has_memory) {
  buffer decoded = {0};
  text_decode(&decoded, TEXT_UTF8, bytes_of_string(text ? text : ""), true);
  const char *kept = arena_copy(&self->memory, decoded.data, decoded.size);
  *has_memory = *has_memory && kept && !decoded.failed;
  buffer_free(&decoded);
  return kept ? kept : "";
}

// Adds to a list of entries, unless it has the key already.
static bool keep_entry(osi_mcap_out *self, costep_entry **entries, size_t *count, const char *key,
                       const char *value) {
  bool has_memory = true;
  costep_entry kept = {keep_text(self, key, &has_memory), keep_text(self, value, &has_memory)};
  if (!has_memory || osi_find_entry(*entries, *count, kept.key)) {
    return has_memory;
  }
  return ARENA_APPEND(&self->memory, *entries, *count, kept);
}

static const char *unreserved(osi_mcap_out *self, const char *name) {
  if (!string_starts_with(name, OSI_RESERVED_PREFIX)) {
    return name;
  }
  observer_warn(self->observer, "%s: OSI reserves the name '%s', so it becomes '%s%s'", self->path,
                name, UNRESERVED_PREFIX, name);
  return arena_printf(&self->memory, UNRESERVED_PREFIX "%s", name);
}

costep_status osi_mcap_open(osi_mcap_out *self, output *out, const costep_writer_options *options,
                            costep_error *err) {
  *self = (osi_mcap_out){.path = out->path, .observer = options->observer};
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
    if (entry->value &&
        !keep_entry(self, &self->entries, &self->entry_count, entry->key, entry->value)) {
      return costep_fail_memory(err);
    }
  }
  return mcap_writer_new(out, options->compression, "", &self->writer, err);
}

static costep_bytes keep_schema(osi_mcap_out *self, costep_bytes schema, bool *has_memory) {
  for (size_t i = self->channel_count; i-- > 0;) {
    if (bytes_equal(self->channels[i].given.schema, schema)) {
      return self->channels[i].given.schema;
    }
  }
  schema.data = arena_copy(&self->memory, schema.data, schema.size);
  *has_memory = *has_memory && schema.data;
  return schema;
}

// An OSI channel keeps a schema of its own, which may define more than OSI does, if that is sound.
static costep_status settle_osi_schema(osi_mcap_out *self, osi_out_channel *added,
                                       costep_error *err) {
  costep_channel *channel = &added->given;
  costep_error fault;
  costep_status status = osi_check_schema(channel, &fault);
  channel->schema_encoding = "protobuf";
  TRY(self->built_in ? COSTEP_OK : costep_schema_new_osi(&self->built_in, err));
  if (status == COSTEP_OK) {
    bool extends = false;
    TRY(osi_schema_extends(channel->schema, self->built_in, &extends, err));
    added->has_standard_schema = !extends;
    return COSTEP_OK;
  }
  if (status != COSTEP_MALFORMED) {
    return costep_fail(err, status, "%s", fault.message);
  }
  if (channel->schema.size > 0) {
    observer_warn(self->observer, "%s: the schema of '%s' is replaced by the built-in one: %s",
                  self->path, channel->topic, fault.message);
  }
  buffer_clear(&self->scratch);
  TRY(proto_add_descriptor_set(&self->scratch, proto_find_type(self->built_in, channel->type),
                               err));
  channel->schema = buffer_bytes(&self->scratch);
  added->has_standard_schema = true;
  return COSTEP_OK;
}

static bool keep_channel_metadata(osi_mcap_out *self, costep_channel *channel, bool is_osi) {
  costep_entry *entries = NULL;
  size_t count = 0;
  bool has_memory =
      !channel->description ||
      keep_entry(self, &entries, &count, is_osi ? OSI_CHANNEL_DESCRIPTION_KEY : "description",
                 channel->description);
  for (size_t i = 0; has_memory && i < channel->metadata_count; i++) {
    const char *key = channel->metadata[i].key ? channel->metadata[i].key : "";
    if (is_osi &&
        (strcmp(key, OSI_CHANNEL_VERSION_KEY) == 0 || strcmp(key, OSI_CHANNEL_PROTOBUF_KEY) == 0)) {
      continue;
    }
    key = osi_is_channel_key(key) ? key : unreserved(self, key);
    has_memory = key && keep_entry(self, &entries, &count, key, channel->metadata[i].value);
  }
  channel->metadata = entries;
  channel->metadata_count = count;
  return has_memory;
}

costep_status osi_mcap_add_channel(osi_mcap_out *self, const costep_channel *channel,
                                   costep_error *err) {
  osi_out_channel added = {.given = *channel, .type = osi_channel_type(channel)};
  costep_channel *kept = &added.given;
  bool has_memory = true;
  kept->topic = kept->topic ? kept->topic : added.type ? added.type->name : "";
  kept->topic = keep_text(self, kept->topic, &has_memory);
  size_t namesake = name_index_get(&self->topics, kept->topic);
  if (has_memory && namesake != NAME_NOT_FOUND && (added.type || self->channels[namesake].type)) {
    return costep_fail(err, COSTEP_USAGE, "%s: two channels have the topic '%s'", self->path,
                       kept->topic);
  }
  TRY(added.type ? settle_osi_schema(self, &added, err) : COSTEP_OK);
  kept->schema = keep_schema(self, kept->schema, &has_memory);
  kept->type = keep_text(self, kept->type, &has_memory);
  kept->encoding = keep_text(self, kept->encoding ? kept->encoding : "protobuf", &has_memory);
  kept->schema_encoding = keep_text(self, kept->schema_encoding, &has_memory);
  kept->osi_version = keep_text(self, kept->osi_version, &has_memory);
  kept->protobuf_version = keep_text(self, kept->protobuf_version, &has_memory);
  if (!has_memory || !keep_channel_metadata(self, kept, added.type) ||
      !name_index_put(&self->topics, &self->memory, kept->topic, self->channel_count) ||
      !ARENA_APPEND(&self->memory, self->channels, self->channel_count, added)) {
    return costep_fail_memory(err);
  }

  return COSTEP_OK;
}

// OSI wants one schema record for each version of a type, whether or not their content differs.
static costep_status define_schema(osi_mcap_out *self, const osi_out_channel *user,
                                   osi_version version, uint64_t *id, costep_error *err) {
  const costep_channel *channel = &user->given;
  mcap_schema wanted = {.name = bytes_of_string(channel->type),
                        .encoding = bytes_of_string(channel->schema_encoding),
                        .data = channel->schema};
  *id = 0;
  if (wanted.name.size + wanted.encoding.size + wanted.data.size == 0) {
    return COSTEP_OK;
  }
  for (size_t i = 0; i < self->schema_count; i++) {
    const mcap_schema *known = &self->schemas[i].record;
    bool is_alike =
        (known->data.data == wanted.data.data && known->data.size == wanted.data.size) ||
        (self->schemas[i].is_standard && user->has_standard_schema);
    if (is_alike && bytes_equal(known->name, wanted.name) &&
        bytes_equal(known->encoding, wanted.encoding) &&
        osi_version_compare(self->schemas[i].version, version) == 0) {
      *id = known->id;
      return COSTEP_OK;
    }
  }
  TRY(mcap_write_schema(self->writer, &wanted, err));
  osi_out_schema *added = ARENA_PUSH(&self->memory, self->schemas, self->schema_count);
  if (!added) {
    return costep_fail_memory(err);
  }
  *added = (osi_out_schema){wanted, version, user->has_standard_schema};
  *id = wanted.id;
  return COSTEP_OK;
}

static void add_entries(buffer *map, const costep_entry *entries, size_t count) {
  for (size_t i = 0; i < count; i++) {
    mcap_add_entry(map, entries[i].key, entries[i].value);
  }
}

// `version` is what the first message states.
static costep_status define_channel(osi_mcap_out *self, osi_out_channel *channel,
                                    osi_version version, costep_error *err) {
  const costep_channel *given = &channel->given;
  buffer *map = &self->scratch;
  buffer_clear(map);
  if (channel->type) {
    osi_version protobuf;
    osi_version_parse(given->protobuf_version, &protobuf);
    if (!osi_version_is_known(version)) {
      osi_version_parse(given->osi_version, &version);
    }
    version = osi_version_is_known(version) ? version : OSI_BUILT_IN_VERSION;
    osi_version_range_add(&self->osi_versions, version);
    osi_version_range_add(&self->protobuf_versions, protobuf);
    mcap_add_entry(map, OSI_CHANNEL_VERSION_KEY, osi_version_text(version).text);
    mcap_add_entry(map, OSI_CHANNEL_PROTOBUF_KEY, osi_version_text(protobuf).text);
  }
  add_entries(map, given->metadata, given->metadata_count);
  TRY(buffer_status(map, err));
  mcap_channel record = {.topic = bytes_of_string(given->topic),
                         .message_encoding = bytes_of_string(given->encoding),
                         .metadata = buffer_bytes(map)};
  TRY(define_schema(self, channel, version, &record.schema_id, err));
  TRY(mcap_write_channel(self->writer, &record, err));
  channel->id = record.id;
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
  TRY(channel->id ? COSTEP_OK : define_channel(self, channel, stamp.version, err));
  if (osi_version_is_known(stamp.version)) {
    osi_version_range_add(&self->osi_versions, stamp.version);
  }
  mcap_message message = {.channel_id = channel->id, .data = frame->data};
  message.publish_time = stamp.has_time      ? storable_time(self, stamp.time_ns)
                         : frame->has_record ? frame->publish_time_ns
                         : frame->has_time   ? storable_time(self, frame->time_ns)
                                             : self->last_time;
  bool has_own_log_time = frame->has_record && frame->log_time_ns != frame->publish_time_ns;
  message.log_time = self->last_time = has_own_log_time ? frame->log_time_ns : message.publish_time;
  message.sequence = frame->has_record ? frame->sequence : 0;
  return mcap_write_message(self->writer, &message, err);
}

static costep_status write_metadata(osi_mcap_out *self, const char *name, costep_error *err) {
  TRY(buffer_status(&self->scratch, err));
  mcap_metadata record = {bytes_of_string(name), buffer_bytes(&self->scratch)};
  return mcap_write_metadata(self->writer, &record, err);
}

static bool merge_trace_entry(osi_mcap_out *self, const costep_entry *entry) {
  if (osi_is_mandatory_key(entry->key)) {
    return true;
  }
  if (!osi_is_valid_entry(entry->key, entry->value)) {
    observer_warn(self->observer, "%s: %s is left out, as '%s' is no date and time with a zone",
                  self->path, entry->key, entry->value);
    return true;
  }
  return keep_entry(self, &self->entries, &self->entry_count, entry->key, entry->value);
}

costep_status osi_mcap_add_metadata(osi_mcap_out *self, const costep_metadata *metadata,
                                    costep_error *err) {
  bool has_memory = true;
  costep_entry *entries = NULL;
  size_t count = 0;
  const char *name = keep_text(self, metadata->name, &has_memory);
  for (size_t i = 0; has_memory && i < metadata->entry_count; i++) {
    has_memory =
        keep_entry(self, &entries, &count, metadata->entries[i].key, metadata->entries[i].value);
  }
  if (strcmp(name, OSI_TRACE_RECORD) == 0) {
    for (size_t i = 0; has_memory && i < count; i++) {
      has_memory = merge_trace_entry(self, &entries[i]);
    }
    return has_memory ? COSTEP_OK : costep_fail_memory(err);
  }
  if (!has_memory || !(name = unreserved(self, name))) {
    return costep_fail_memory(err);
  }
  buffer_clear(&self->scratch);
  add_entries(&self->scratch, entries, count);
  return write_metadata(self, name, err);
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
      .name = bytes_of_string(keep_text(self, attachment->name, &has_memory)),
      .media_type = bytes_of_string(keep_text(self, attachment->media_type, &has_memory)),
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
  add_entries(&self->scratch, self->entries, self->entry_count);
  return is_osi || self->entry_count > 0
             ? write_metadata(self, is_osi ? OSI_TRACE_RECORD : "costep.trace", err)
             : COSTEP_OK;
}

costep_status osi_mcap_finish(osi_mcap_out *self, costep_error *err) {
  for (size_t i = 0; i < self->channel_count; i++) {
    if (!self->channels[i].id) {
      TRY(define_channel(self, &self->channels[i], (osi_version){0}, err));
    }
  }
  TRY(write_trace_record(self, err));
  return mcap_writer_finish(self->writer, err);
}

void osi_mcap_close(osi_mcap_out *self) {
  mcap_writer_free(self->writer);
  costep_schema_free(self->built_in);
  buffer_free(&self->scratch);
  arena_free(&self->memory);
  *self = (osi_mcap_out){0};
}
