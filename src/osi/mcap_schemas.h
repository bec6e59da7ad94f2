// The schemas of an MCAP that is being written. Each is judged, kept and written once, however many
// channels bring it.
#ifndef COSTEP_OSI_MCAP_SCHEMAS_H
#define COSTEP_OSI_MCAP_SCHEMAS_H

#include "base/names.h"
#include "mcap/writer.h"
#include "osi/chapter.h"

typedef struct osi_out_schema {
  mcap_schema record;
  costep_bytes given;  // Differs from the record's data if the built-in schema took its place.
  bool is_standard;    // It is OSI's, of whichever release, with nothing added.
} osi_out_schema;

// Start with only the first two set.
typedef struct osi_out_schemas {
  const char *path;
  const costep_observer *observer;
  osi_out_schema *items;
  size_t count;
  name_index by_content;
  name_index written_ids;
  costep_schema *built_in;
  buffer key;
  arena memory;
} osi_out_schemas;

// Finds or adds the channel's schema. Its topic, type and both encodings are UTF-8, and not NULL.
costep_status osi_out_schemas_add(osi_out_schemas *self, const costep_channel *channel,
                                  size_t *index, costep_error *err);

// Gives the id of the schema's record for this version of OSI, and writes that if it is new.
costep_status osi_out_schemas_write(osi_out_schemas *self, mcap_writer *writer, size_t index,
                                    osi_version version, uint64_t *id, costep_error *err);

void osi_out_schemas_free(osi_out_schemas *self);

#endif
