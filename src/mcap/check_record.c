// Checks of one record by itself, or against an earlier copy.
#include <stdio.h>

#include "base/text.h"
#include "mcap/checker.h"

// Looking for a key twice is quadratic, so it ends after this many entries.
enum { MOST_COMPARED_ENTRIES = 1000 };

printed_offset mcap_offset_text(uint64_t offset) {
  printed_offset printed;
  snprintf(printed.text, sizeof printed.text, "offset %" PRIu64, offset);
  return printed;
}

static bool find_value(costep_bytes map, costep_bytes wanted, costep_bytes *value) {
  costep_bytes key;
  for (int i = 0; i < MOST_COMPARED_ENTRIES && mcap_take_entry(&map, &key, value); i++) {
    if (bytes_equal(key, wanted)) {
      return true;
    }
  }
  return false;
}

static bool holds_same(mcap_field_kind kind, costep_bytes a, costep_bytes b) {
  if (bytes_equal(a, b) || a.size != b.size || (kind != MCAP_STRING_MAP && kind != MCAP_ID_MAP)) {
    return bytes_equal(a, b);
  }
  for (size_t at = 0; kind == MCAP_ID_MAP && at < a.size; at += MCAP_ID_ENTRY_SIZE) {
    uint64_t value = 0;
    if (!mcap_find_id(b, load_u16(a.data + at), &value) ||
        value != load_u64(a.data + at + MCAP_U16)) {
      return false;
    }
  }
  for (costep_bytes key, value, other;
       kind == MCAP_STRING_MAP && mcap_take_entry(&a, &key, &value);) {
    if (!find_value(b, key, &other) || !bytes_equal(value, other)) {
      return false;
    }
  }
  return true;
}

const mcap_field *mcap_first_difference(const mcap_record *a, const mcap_record *b) {
  for (const mcap_field *field = mcap_layout_of(a->opcode)->fields; field->name; field++) {
    if (field->kind <= MCAP_U64
            ? mcap_field_number(a, field) != mcap_field_number(b, field)
            : !holds_same(field->kind, mcap_field_bytes(a, field), mcap_field_bytes(b, field))) {
      return field;
    }
  }
  return NULL;
}

static void check_strings(mcap_checker *checker, const mcap_record *record) {
  const mcap_layout *layout = mcap_layout_of(record->opcode);
  for (const mcap_field *field = layout->fields; field->name; field++) {
    bool is_utf8 = field->kind != MCAP_STRING || utf8_is_valid(mcap_field_bytes(record, field));
    costep_bytes map =
        field->kind == MCAP_STRING_MAP ? mcap_field_bytes(record, field) : (costep_bytes){0};
    for (costep_bytes key, value; mcap_take_entry(&map, &key, &value);) {
      is_utf8 = is_utf8 && utf8_is_valid(key) && utf8_is_valid(value);
      if (find_value(map, key, &value)) {
        mcap_report(checker, "mcap.map.duplicate_key", record->offset,
                    "the %s record has the key '%.*s' twice", layout->name, (int)key.size,
                    (const char *)key.data);
      }
    }
    if (!is_utf8) {
      mcap_report(checker, "mcap.string.utf8", record->offset,
                  "the field '%s' of the %s record is not UTF-8", field->name, layout->name);
    }
  }
}

static void check_copy(mcap_checker *checker, const mcap_record *record, const mcap_record *first,
                       uint64_t id) {
  const mcap_field *field = mcap_first_difference(record, first);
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
  check_strings(checker, record);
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
