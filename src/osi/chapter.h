// What OSI's chapter on the multi channel trace file asks of an MCAP. Writing and checking share
// it.
#ifndef COSTEP_OSI_CHAPTER_H
#define COSTEP_OSI_CHAPTER_H

#include <costep/message.h>
#include <costep/trace.h>

#include "osi/top_level.h"

#define OSI_RESERVED_PREFIX "net.asam.osi"
#define OSI_TRACE_RECORD "net.asam.osi.trace"
#define OSI_CHANNEL_VERSION_KEY "net.asam.osi.trace.channel.osi_version"
#define OSI_CHANNEL_PROTOBUF_KEY "net.asam.osi.trace.channel.protobuf_version"
#define OSI_CHANNEL_DESCRIPTION_KEY "net.asam.osi.trace.channel.description"

// The mandatory entries of the trace record. Each maximum follows its minimum.
enum {
  OSI_FORMAT_VERSION,
  OSI_MIN_VERSION,
  OSI_MAX_VERSION,
  OSI_MIN_PROTOBUF,
  OSI_MAX_PROTOBUF,
  OSI_MANDATORY_KEY_COUNT
};
extern const char *const osi_mandatory_keys[OSI_MANDATORY_KEY_COUNT];

bool osi_is_mandatory_key(const char *key);
bool osi_is_channel_key(const char *key);

// Whether the value may stand under this key of the trace record. Only the two times have a form.
bool osi_is_valid_entry(const char *key, const char *value);

// The value under `key`, or NULL.
const char *osi_find_entry(const costep_entry *entries, size_t count, const char *key);

// The type of an OSI channel, and NULL for any other.
const osi_top_level *osi_channel_type(const costep_channel *channel);

// Loads the schema of an OSI channel, and borrows its bytes. Fails with COSTEP_MALFORMED and the
// reason, unless it is what it must be. `*schema` must be freed either way.
costep_status osi_load_schema(const costep_channel *channel, costep_schema **schema,
                              costep_error *err);

// Whether a schema defines an OSI message or field that `standard` lacks, as a vendor's may.
bool osi_schema_extends(const costep_schema *own, const costep_schema *standard);

#endif
