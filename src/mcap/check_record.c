// Checks of one record by itself, or against an earlier copy.
#include <stdio.h>
#include <stdlib.h>

#include "base/text.h"
#include "mcap/checker.h"

printed_offset mcap_offset_text(uint64_t offset) {
  printed_offset printed;
  snprintf(printed.text, sizeof printed.text, "offset %" PRIu64, offset);
  return printed;
}

typedef struct map_entry {
  costep_bytes key;
  costep_bytes value;
} map_entry;

// Any order will do that brings equals together.
static int compare_bytes(costep_bytes a, costep_bytes b) {
  if (a.size != b.size) {
    return a.size < b.size ? -1 : 1;
  }
  return memcmp(a.data, b.data, a.size);
}

static int compare_entries(const void *left, const void *right) {
  const map_entry *a = left;
  const map_entry *b = right;
  int order = compare_bytes(a->key, b->key);
  return order ? order : compare_bytes(a->value, b->value);
}

// Replaces the content of `room` with the entries, and counts them. What is no map has none.
static size_t sort_entries(mcap_field_kind kind, costep_bytes map, buffer *room) {
  room->size = 0;
  for (size_t at = 0; kind == MCAP_ID_MAP && at < map.size; at += MCAP_ID_ENTRY_SIZE) {
    map_entry entry = {{map.data + at, MCAP_U16}, {map.data + at + MCAP_U16, MCAP_U64}};
    buffer_add(room, &entry, sizeof entry);
  }
  for (map_entry entry;
       kind == MCAP_STRING_MAP && mcap_take_entry(&map, &entry.key, &entry.value);) {
    buffer_add(room, &entry, sizeof entry);
  }
  size_t count = room->size / sizeof(map_entry);
  if (count > 1) {
    qsort(room->data, count, sizeof(map_entry), compare_entries);
  }
  return count;
}

costep_bytes mcap_repeated_key(mcap_checker *checker, mcap_field_kind kind, costep_bytes map) {
  size_t count = sort_entries(kind, map, &checker->sorted[0]);
  const map_entry *entries = (const map_entry *)checker->sorted[0].data;
  for (size_t i = 1; i < count; i++) {
    if (bytes_equal(entries[i - 1].key, entries[i].key)) {
      return entries[i].key;
    }
  }
  return (costep_bytes){0};
}

static bool holds_same(mcap_checker *checker, mcap_field_kind kind, costep_bytes a,
                       costep_bytes b) {
  if (bytes_equal(a, b)) {
    return true;
  }
  size_t count = a.size == b.size ? sort_entries(kind, a, &checker->sorted[0]) : 0;
  bool is_same = count > 0 && count == sort_entries(kind, b, &checker->sorted[1]);
  for (size_t i = 0; is_same && i < count; i++) {
    is_same = compare_entries((const map_entry *)checker->sorted[0].data + i,
                              (const map_entry *)checker->sorted[1].data + i) == 0;
  }
  return is_same;
}

const mcap_field *mcap_first_difference(mcap_checker *checker, const mcap_record *a,
                                        const mcap_record *b) {
  for (const mcap_field *field = mcap_layout_of(a->opcode)->fields; field->name; field++) {
    if (field->kind <= MCAP_U64 ? mcap_field_number(a, field) != mcap_field_number(b, field)
                                : !holds_same(checker, field->kind, mcap_field_bytes(a, field),
                                              mcap_field_bytes(b, field))) {
      return field;
    }
  }
  return NULL;
}

static bool holds_utf8(mcap_field_kind kind, costep_bytes bytes) {
  bool is_utf8 = kind != MCAP_STRING || utf8_is_valid(bytes);
  for (costep_bytes key, value; kind == MCAP_STRING_MAP && mcap_take_entry(&bytes, &key, &value);) {
    is_utf8 = is_utf8 && utf8_is_valid(key) && utf8_is_valid(value);
  }
  return is_utf8;
}

static void check_field(mcap_checker *checker, const mcap_record *record, const mcap_field *field) {
  const char *name = mcap_layout_of(record->opcode)->name;
  costep_bytes bytes = mcap_field_bytes(record, field);
  costep_bytes key = mcap_repeated_key(checker, field->kind, bytes);
  if (key.data && field->kind == MCAP_ID_MAP) {
    mcap_report(checker, "mcap.map.duplicate_key", record->offset,
                "the %s record has the channel %d twice", name, load_u16(key.data));
  } else if (key.data) {
    mcap_report(checker, "mcap.map.duplicate_key", record->offset,
                "the %s record has the key '%.*s' twice", name, (int)key.size,
                (const char *)key.data);
  }
  if (!holds_utf8(field->kind, bytes)) {
    mcap_report(checker, "mcap.string.utf8", record->offset,
                "the field '%s' of the %s record is not UTF-8", field->name, name);
  }
}

static void check_copy(mcap_checker *checker, const mcap_record *record, const mcap_record *first,
                       uint64_t id) {
  const mcap_field *field = mcap_first_difference(checker, record, first);
  if (field) {
    mcap_report(checker, "mcap.definition.differs", record->offset,
                "this %s record differs in '%s' from the earlier one with the id %" PRIu64,
                mcap_layout_of(record->opcode)->name, field->name, id);
  }
}

static void check_schema(mcap_checker *checker, const mcap_record *record) {
  const mcap_schema *first = mcap_catalog_schema(&checker->seen, record->schema.id);
  if (record->schema.id == 0) {
    mcap_report(checker, "mcap.schema.id", record->offset, "a schema has the id 0");
  } else if (first) {
    check_copy(checker, record, &(mcap_record){MCAP_SCHEMA, .schema = *first}, first->id);
  } else if (record->schema.encoding.size == 0 && record->schema.data.size > 0) {
    findings_warn(checker->findings, "mcap.schema.encoding", mcap_offset_text(record->offset).text,
                  "schema %" PRIu64 " has data, but no encoding to read it by", record->schema.id);
  }
}

static void check_channel(mcap_checker *checker, const mcap_record *record) {
  const mcap_channel *channel = &record->channel;
  const mcap_listed_channel *first = mcap_catalog_channel(&checker->seen, channel->id);
  if (first) {
    check_copy(checker, record, &(mcap_record){MCAP_CHANNEL, .channel = first->record},
               channel->id);
  } else if (channel->schema_id != 0 && !mcap_catalog_schema(&checker->seen, channel->schema_id) &&
             !checker->has_lost_chunk) {
    mcap_report(checker, "mcap.definition.missing", record->offset,
                "channel %" PRIu64 " comes before its schema %" PRIu64 " is defined", channel->id,
                channel->schema_id);
  }
}

costep_status mcap_check_content(mcap_checker *checker, const mcap_record *record,
                                 costep_error *err) {
  costep_status status = mcap_check_limits(record, err);
  TRY(costep_fail_within(err, status, "offset %" PRIu64, record->offset));
  for (const mcap_field *field = mcap_layout_of(record->opcode)->fields; field->name; field++) {
    if (field->kind > MCAP_U64) {
      check_field(checker, record, field);
    }
  }
  if (record->opcode == MCAP_SCHEMA) {
    check_schema(checker, record);
  } else if (record->opcode == MCAP_CHANNEL) {
    check_channel(checker, record);
  } else {
    if (record->extra > 0 && (record->opcode == MCAP_DATA_END || record->opcode == MCAP_FOOTER)) {
      mcap_report(checker, "mcap.record", record->offset, "a %s record cannot be extended",
                  mcap_layout_of(record->opcode)->name);
    }
    return COSTEP_OK;
  }
  return mcap_catalog_add(&checker->seen, record, err);
}
