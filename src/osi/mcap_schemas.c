#include "osi/mcap_schemas.h"

#include "base/observer.h"
#include "mcap/crc.h"
#include "proto/schema.h"

static costep_status keep(osi_out_schemas *self, costep_bytes bytes, costep_bytes *kept,
                          costep_error *err) {
  *kept = (costep_bytes){arena_copy(&self->memory, bytes.data, bytes.size), bytes.size};
  return kept->data ? COSTEP_OK : costep_fail_memory(err);
}

static costep_status put_key(osi_out_schemas *self, name_index *index, size_t number,
                             costep_error *err) {
  costep_bytes key;
  TRY(keep(self, buffer_bytes(&self->key), &key, err));
  return name_index_put(index, &self->memory, (const char *)key.data, number)
             ? COSTEP_OK
             : costep_fail_memory(err);
}

static costep_status take_built_in(osi_out_schemas *self, const char *type, osi_out_schema *added,
                                   costep_error *err) {
  buffer set = {0};
  costep_status status = proto_add_descriptor_set(&set, proto_find_type(self->built_in, type), err);
  status = status == COSTEP_OK ? keep(self, buffer_bytes(&set), &added->record.data, err) : status;
  buffer_free(&set);
  added->is_standard = true;
  return status;
}

// An OSI channel keeps a schema of its own, which may define more than OSI does, if that is sound.
static costep_status judge(osi_out_schemas *self, const costep_channel *channel,
                           osi_out_schema *added, costep_error *err) {
  TRY(self->built_in ? COSTEP_OK : costep_schema_new_osi(&self->built_in, err));
  added->record.encoding = bytes_of_string("protobuf");
  costep_error fault;
  costep_schema *own = NULL;
  costep_status status = osi_load_schema(channel, &own, &fault);
  added->is_standard = status == COSTEP_OK && !osi_schema_extends(own, self->built_in);
  costep_schema_free(own);
  if (status != COSTEP_MALFORMED) {
    return status == COSTEP_OK ? status : costep_fail(err, status, "%s", fault.message);
  }
  if (channel->schema.size > 0) {
    observer_warn(self->observer, "%s: the schema of '%s' is replaced by the built-in one: %s",
                  self->path, channel->topic, fault.message);
  }
  return take_built_in(self, channel->type, added, err);
}

costep_status osi_out_schemas_add(osi_out_schemas *self, const costep_channel *channel,
                                  size_t *index, costep_error *err) {
  bool is_osi = osi_channel_type(channel) != NULL;
  buffer_clear(&self->key);
  buffer_printf(&self->key, "%d %" PRIx32 " %zu %s%s", is_osi, mcap_crc(0, channel->schema),
                strlen(channel->type), channel->type, channel->schema_encoding);
  *index = name_index_get(&self->by_content, buffer_string(&self->key));
  TRY(buffer_status(&self->key, err));
  if (*index != NAME_NOT_FOUND && bytes_equal(self->items[*index].given, channel->schema)) {
    return COSTEP_OK;
  }
  osi_out_schema added = {0};
  TRY(keep(self, bytes_of_string(channel->type), &added.record.name, err));
  TRY(keep(self, bytes_of_string(channel->schema_encoding), &added.record.encoding, err));
  TRY(keep(self, channel->schema, &added.given, err));
  added.record.data = added.given;
  TRY(is_osi ? judge(self, channel, &added, err) : COSTEP_OK);
  *index = self->count;
  return ARENA_APPEND(&self->memory, self->items, self->count, added)
             ? put_key(self, &self->by_content, *index, err)
             : costep_fail_memory(err);
}

// OSI wants one schema record for each version of a type, whether or not their content differs.
costep_status osi_out_schemas_write(osi_out_schemas *self, mcap_writer *writer, size_t index,
                                    osi_version version, uint64_t *id, costep_error *err) {
  mcap_schema record = self->items[index].record;
  *id = 0;
  if (record.name.size + record.encoding.size + record.data.size == 0) {
    return COSTEP_OK;
  }
  buffer_clear(&self->key);
  buffer_printf(&self->key, "%s %s", osi_version_text(version).text,
                (const char *)record.name.data);
  if (!self->items[index].is_standard) {
    buffer_printf(&self->key, " %zu", index);
  }
  *id = name_index_get(&self->written_ids, buffer_string(&self->key));
  TRY(buffer_status(&self->key, err));
  if (*id != NAME_NOT_FOUND) {
    return COSTEP_OK;
  }
  TRY(mcap_write_schema(writer, &record, err));
  *id = record.id;
  return put_key(self, &self->written_ids, (size_t)record.id, err);
}

void osi_out_schemas_free(osi_out_schemas *self) {
  costep_schema_free(self->built_in);
  buffer_free(&self->key);
  arena_free(&self->memory);
}
