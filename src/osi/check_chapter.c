#include "osi/check_chapter.h"

#include <stdio.h>

#include "base/names.h"

typedef struct schema_use {
  bool is_checked;
  osi_version version;  // Of the first channel that states one.
} schema_use;

typedef struct chapter_check {
  const costep_trace *trace;
  const mcap_facts *facts;
  costep_findings *findings;
  bool has_version[OSI_MANDATORY_KEY_COUNT];  // What the trace record validly says.
  osi_version versions[OSI_MANDATORY_KEY_COUNT];
  schema_use *schemas;  // By osi_schema_number.
  char where[256];
  arena memory;
} chapter_check;

// A subject keeps each key's finding apart.
#define report(self, rule, subject, ...)                                                           \
  findings_add((self)->findings, &(finding_site){COSTEP_ERROR, rule, (self)->where, subject, 1},   \
               __VA_ARGS__)

static void check_trace_record(chapter_check *self, const costep_metadata *record) {
  for (size_t i = 0; i < OSI_MANDATORY_KEY_COUNT; i++) {
    const char *key = osi_mandatory_keys[i];
    const char *value = osi_find_entry(record->entries, record->entry_count, key);
    self->has_version[i] = osi_version_parse(value, &self->versions[i]);
    if (!value) {
      report(self, "osi.mcap.metadata.missing_key", key, "the mandatory entry '%s' is missing",
             key);
    } else if (!self->has_version[i]) {
      report(self, "osi.mcap.metadata.version_format", key, "%s is '%s', and not major.minor.patch",
             key, value);
    } else if ((i == OSI_MAX_VERSION || i == OSI_MAX_PROTOBUF) && self->has_version[i - 1] &&
               osi_version_compare(self->versions[i - 1], self->versions[i]) > 0) {
      report(self, "osi.mcap.metadata.version_range", key, "%s is above %s",
             osi_mandatory_keys[i - 1], key);
    }
  }
  for (size_t i = 0; i < record->entry_count; i++) {
    const costep_entry *entry = &record->entries[i];
    if (!osi_is_valid_entry(entry->key, entry->value)) {
      report(self, "osi.mcap.metadata.time_format", entry->key,
             "%s is '%s', and not a date and time with a zone, like 2026-03-01T12:00:00Z",
             entry->key, entry->value);
    }
  }
}

// Returns how many trace records there are.
static size_t check_metadata(chapter_check *self) {
  size_t count = 0;
  for (size_t i = 0; i < self->trace->metadata_count; i++) {
    const costep_metadata *record = &self->trace->metadata[i];
    snprintf(self->where, sizeof self->where, "metadata '%s'", record->name);
    if (strcmp(record->name, OSI_TRACE_RECORD) == 0) {
      check_trace_record(self, record);
      count++;
    } else if (string_starts_with(record->name, OSI_RESERVED_PREFIX)) {
      report(self, "osi.mcap.metadata.reserved_name", NULL,
             "names that start with " OSI_RESERVED_PREFIX " are reserved");
    }
  }
  return count;
}

// `lowest_key` is OSI_MIN_VERSION or OSI_MIN_PROTOBUF.
static void check_range(chapter_check *self, size_t lowest_key, osi_version version,
                        const char *owner) {
  for (size_t key = lowest_key; key <= lowest_key + 1; key++) {
    if (self->has_version[key] &&
        osi_version_compare(version, self->versions[key]) == (key == lowest_key ? -1 : 1)) {
      report(self, "osi.mcap.metadata.version_range", osi_mandatory_keys[key],
             "%s is %s, but %s states %s", osi_mandatory_keys[key],
             osi_version_text(self->versions[key]).text, owner, osi_version_text(version).text);
    }
  }
}

static bool check_channel_version(chapter_check *self, const costep_channel *channel,
                                  const char *key, size_t lowest_key, osi_version *version) {
  const char *value = osi_find_entry(channel->metadata, channel->metadata_count, key);
  bool is_valid = osi_version_parse(value, version);
  if (!value) {
    report(self, "osi.mcap.channel.missing_key", key, "the mandatory entry '%s' is missing", key);
  } else if (!is_valid) {
    report(self, "osi.mcap.channel.version_format", key, "%s is '%s', and not major.minor.patch",
           key, value);
  } else {
    check_range(self, lowest_key, *version, "the channel");
  }
  return is_valid;
}

static void check_versions(chapter_check *self, size_t index, const osi_version_range *stated) {
  const costep_channel *channel = &self->trace->channels[index];
  osi_version version;
  check_channel_version(self, channel, OSI_CHANNEL_PROTOBUF_KEY, OSI_MIN_PROTOBUF, &version);
  bool is_valid =
      check_channel_version(self, channel, OSI_CHANNEL_VERSION_KEY, OSI_MIN_VERSION, &version);
  if (stated->is_set && (osi_version_compare(stated->lowest, version) != 0 ||
                         osi_version_compare(stated->highest, version) != 0)) {
    osi_version other =
        osi_version_compare(stated->lowest, version) ? stated->lowest : stated->highest;
    check_range(self, OSI_MIN_VERSION, other, "a message");
    if (is_valid) {
      findings_warn(self->findings, "osi.mcap.channel.version_mismatch", self->where,
                    "the channel says OSI %s, but a message states %s",
                    osi_version_text(version).text, osi_version_text(other).text);
    }
  }
  osi_version *first = &self->schemas[osi_schema_number(self->trace, index)].version;
  if (is_valid && osi_version_is_known(*first) && osi_version_compare(*first, version) != 0) {
    report(self, "osi.mcap.schema.per_version", NULL, "OSI %s and %s share one schema record",
           osi_version_text(*first).text, osi_version_text(version).text);
  }
  *first = osi_version_is_known(*first) ? *first : version;
}

static costep_status check_schema(chapter_check *self, size_t index, costep_error *err) {
  const costep_channel *channel = &self->trace->channels[index];
  schema_use *use = &self->schemas[osi_schema_number(self->trace, index)];
  costep_error fault;
  costep_schema *schema = NULL;
  costep_status status = use->is_checked ? COSTEP_OK : osi_load_schema(channel, &schema, &fault);
  costep_schema_free(schema);
  use->is_checked = true;
  if (status == COSTEP_MALFORMED) {
    report(self, "osi.mcap.schema.content", NULL,
           "the schema is not a FileDescriptorSet for %s: %s", channel->type, fault.message);
  }
  return status == COSTEP_OK || status == COSTEP_MALFORMED
             ? COSTEP_OK
             : costep_fail(err, status, "%s", fault.message);
}

static costep_status check_definitions(chapter_check *self, size_t index, costep_error *err) {
  const costep_channel *channel = &self->trace->channels[index];
  const mcap_channel *record = &self->trace->catalog.channels[index].record;
  if (!self->facts->summary_has_channel[record->id]) {
    report(self, "osi.mcap.channel.summary", NULL, "the summary has no record of this channel");
  }
  if (!self->facts->summary_has_schema[record->schema_id]) {
    report(self, "osi.mcap.schema.summary", NULL, "the summary has no record of the schema %s",
           channel->type);
  }
  for (size_t i = 0; i < channel->metadata_count; i++) {
    const char *key = channel->metadata[i].key;
    if (string_starts_with(key, OSI_RESERVED_PREFIX) && !osi_is_channel_key(key)) {
      report(self, "osi.mcap.channel.reserved_key", NULL,
             "the key '%s' is reserved, and not defined", key);
    }
  }
  return check_schema(self, index, err);
}

// A channel that seems meant as OSI, and that viewers pass over without a word.
static void explain_other_channel(chapter_check *self, const costep_channel *channel) {
  bool has_osi_name = string_starts_with(channel->type, "osi3.");
  const char *last_word = channel->type;
  for (const char *at = last_word; *at; at++) {
    last_word = strchr("./_:", *at) ? at + 1 : last_word;
  }
  const osi_top_level *meant = strlen(last_word) > 3 ? osi_top_level_named(last_word) : NULL;
  if (meant && strcmp(channel->type, meant->full_name) == 0) {
    report(self, "osi.mcap.channel.encoding", NULL,
           "the messages are encoded as '%s', and not as 'protobuf'", channel->encoding);
  } else if (meant) {
    findings_warn(self->findings, "osi.mcap.schema.name", self->where,
                  "this is no OSI channel: that needs the schema name '%s' and the encoding "
                  "'protobuf', but it has '%s' and '%s'",
                  meant->full_name, channel->type, channel->encoding);
  } else if (has_osi_name) {
    report(self, "osi.mcap.channel.top_level", NULL, "%s is not a top-level OSI message",
           channel->type);
  }
}

static costep_status check_channels(chapter_check *self, const osi_version_range *stated,
                                    size_t *osi_count, costep_error *err) {
  const costep_trace *trace = self->trace;
  name_index topics = {0};
  self->schemas = ARENA_NEW(&self->memory, schema_use, trace->catalog.schema_count + 1);
  for (size_t i = 0; i < trace->channel_count; i++) {
    const costep_channel *channel = &trace->channels[i];
    size_t namesake = name_index_get(&topics, channel->topic);
    snprintf(self->where, sizeof self->where, "channel '%s'", channel->topic);
    if (!self->schemas || !name_index_put(&topics, &self->memory, channel->topic, i)) {
      return costep_fail_memory(err);
    }
    if (namesake != NAME_NOT_FOUND && (channel->is_osi || trace->channels[namesake].is_osi)) {
      report(self, "osi.mcap.channel.unique_topic", NULL, "another channel has the same topic");
    }
    if (channel->is_osi) {
      ++*osi_count;
      check_versions(self, i, &stated[i]);
      TRY(check_definitions(self, i, err));
    } else {
      explain_other_channel(self, channel);
    }
  }
  return COSTEP_OK;
}

static void check_whole(chapter_check *self, size_t record_count, size_t osi_count) {
  const mcap_facts *facts = self->facts;
  self->where[0] = '\0';
  // What costep records of a run without OSI ports is a plain MCAP on purpose.
  if (record_count + osi_count == 0 &&
      string_starts_with((const char *)self->trace->catalog.header.library.data, "costep ")) {
    findings_warn(self->findings, "osi.mcap.no_osi_channel", "",
                  "this is a plain MCAP, without an OSI channel");
    return;
  }
  if (record_count != 1) {
    report(self, "osi.mcap.metadata.count", NULL,
           "there must be exactly one metadata record named " OSI_TRACE_RECORD
           ", but there are %zu",
           record_count);
  }
  if (osi_count == 0) {
    report(self, "osi.mcap.no_osi_channel", NULL,
           "there is no OSI channel: none has protobuf messages with a schema named like "
           "osi3.SensorView");
  }
  if (!facts->has_chunk_indexes) {
    report(self, "osi.mcap.indexed", NULL,
           "the file is not indexed: its summary has no chunk index");
  }
  if (facts->loose_messages > 0) {
    snprintf(self->where, sizeof self->where, "offset %" PRIu64, facts->first_loose_offset);
    finding_site site = {COSTEP_ERROR, "osi.mcap.chunked", self->where,
                         .count = facts->loose_messages};
    findings_add(self->findings, &site, "a message is not in a chunk");
  }
}

costep_status osi_check_chapter(const costep_trace *trace, const mcap_facts *facts,
                                const osi_version_range *stated, costep_findings *findings,
                                costep_error *err) {
  chapter_check self = {.trace = trace, .facts = facts, .findings = findings};
  size_t record_count = check_metadata(&self);
  size_t osi_count = 0;
  costep_status status = check_channels(&self, stated, &osi_count, err);
  check_whole(&self, record_count, osi_count);
  arena_free(&self.memory);
  return status;
}
