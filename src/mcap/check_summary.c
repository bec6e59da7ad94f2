// Checks the summary and the footer against what the data section was found to hold.
#include <stdlib.h>

#include "mcap/checker.h"
#include "mcap/crc.h"

static const char *rule_of(uint8_t opcode) {
  return opcode == MCAP_CHUNK_INDEX        ? "mcap.chunk_index"
         : opcode == MCAP_ATTACHMENT_INDEX ? "mcap.attachment_index"
         : opcode == MCAP_METADATA_INDEX   ? "mcap.metadata_index"
                                           : "mcap.statistics";
}

static void compare(mcap_checker *checker, const mcap_record *stated, const mcap_record *due) {
  const mcap_field *field = mcap_first_difference(checker, stated, due);
  const char *name = mcap_layout_of(stated->opcode)->name;
  if (field && field->kind <= MCAP_U64) {
    mcap_report(checker, rule_of(stated->opcode), stated->offset,
                "the %s record gives %s as %" PRIu64 ", but it is %" PRIu64, name, field->name,
                mcap_field_number(stated, field), mcap_field_number(due, field));
  } else if (field) {
    mcap_report(checker, rule_of(stated->opcode), stated->offset, "the %s record is wrong about %s",
                name, field->name);
  }
}

static int compare_offset(const void *key, const void *item) {
  uint64_t wanted = *(const uint64_t *)key;
  uint64_t offset = ((const mcap_due_index *)item)->record.offset;
  return (wanted > offset) - (wanted < offset);
}

static void check_index(mcap_checker *checker, const mcap_record *record, uint64_t target) {
  mcap_due_index *due =
      checker->due ? bsearch(&target, checker->due, checker->due_count, sizeof *due, compare_offset)
                   : NULL;
  if (!due || due->record.opcode != record->opcode || due->is_found) {
    mcap_report(checker, rule_of(record->opcode), record->offset,
                "the %s record points at offset %" PRIu64 ", where %s",
                mcap_layout_of(record->opcode)->name, target,
                due && due->is_found ? "another one points too" : "no such record starts");
    return;
  }
  due->is_found = true;
  mcap_record wanted = due->record;
  // An empty map says that messages are not indexed, and that is always allowed.
  if (record->opcode == MCAP_CHUNK_INDEX && record->chunk_index.message_index_offsets.size == 0) {
    wanted.chunk_index.message_index_offsets.size = 0;
  }
  compare(checker, record, &wanted);
}

static void check_channel_counts(mcap_checker *checker, const mcap_record *record) {
  costep_bytes counts = record->statistics.channel_message_counts;
  uint64_t total = 0;
  for (size_t at = 0; at < counts.size; at += MCAP_ID_ENTRY_SIZE) {
    uint16_t id = load_u16(counts.data + at);
    uint64_t stated = load_u64(counts.data + at + MCAP_U16);
    const mcap_listed_channel *channel = mcap_catalog_channel(&checker->seen, id);
    uint64_t found = channel ? channel->message_count : 0;
    total += found;
    if (stated != found) {
      mcap_report(checker, "mcap.statistics", record->offset,
                  "the Statistics record gives channel %d %" PRIu64
                  " messages, but it has %" PRIu64,
                  id, stated, found);
    }
  }
  if (counts.size > 0 && total < checker->totals.message_count) {
    mcap_report(checker, "mcap.statistics", record->offset,
                "the Statistics record leaves out a channel that has messages");
  }
}

// This waits for the footer, since the summary may still define channels that were never used.
static costep_status check_statistics(mcap_checker *checker, costep_error *err) {
  const mcap_group *group = &checker->groups[MCAP_STATISTICS];
  if (group->start == 0 || checker->has_lost_chunk) {
    return COSTEP_OK;
  }
  mcap_record record;
  TRY(mcap_read_record(checker->in, group->start, &record, err));
  mcap_record due = {MCAP_STATISTICS, .statistics = checker->totals};
  // Writers differ on whether to count definitions that only the summary has. Either will do.
  if (record.statistics.schema_count != checker->totals.schema_count) {
    due.statistics.schema_count = checker->seen.schema_count;
  }
  if (record.statistics.channel_count != checker->totals.channel_count) {
    due.statistics.channel_count = checker->seen.channel_count;
  }
  due.statistics.channel_message_counts = record.statistics.channel_message_counts;
  compare(checker, &record, &due);
  check_channel_counts(checker, &record);
  checker->seen.has_counts = record.statistics.channel_message_counts.size > 0;
  if (checker->seen.has_counts && checker->groups[MCAP_CHANNEL].start > group->start) {
    findings_warn(checker->findings, "mcap.summary.order", mcap_offset_text(group->start).text,
                  "the Statistics record comes before the channels that it counts");
  }
  return COSTEP_OK;
}

// The specification demands these copies, but its own conformance files go without them.
static void check_copies(mcap_checker *checker, uint64_t offset) {
  const mcap_facts *facts = checker->facts;
  for (size_t i = 0; i < checker->seen.channel_count; i++) {
    const mcap_listed_channel *channel = &checker->seen.channels[i];
    uint64_t schema_id = channel->record.schema_id;
    bool is_indexed = facts->has_chunk_indexes && channel->message_count > 0;
    if (((is_indexed || checker->seen.has_counts) &&
         !facts->summary_has_channel[channel->record.id]) ||
        (is_indexed && schema_id != 0 && !facts->summary_has_schema[schema_id])) {
      findings_warn(checker->findings, "mcap.summary.definitions", mcap_offset_text(offset).text,
                    "the summary lacks the channel '%s' or its schema",
                    (const char *)channel->record.topic.data);
    }
  }
}

// A file may do without a kind of index, but not have it for only some of the records.
static void check_completeness(mcap_checker *checker) {
  for (size_t i = 0; i < checker->due_count; i++) {
    const mcap_record *due = &checker->due[i].record;
    if (!checker->due[i].is_found && checker->groups[due->opcode].start != 0) {
      mcap_report(checker, rule_of(due->opcode), due->offset,
                  "the summary has no %s for this record", mcap_layout_of(due->opcode)->name);
    }
  }
  if (checker->facts->has_chunk_indexes && checker->facts->loose_messages > 0) {
    findings_warn(checker->findings, "mcap.unindexed_message",
                  mcap_offset_text(checker->facts->first_loose_offset).text,
                  "a message lies outside chunks, where readers that use the index miss it");
  }
}

static costep_status check_footer(mcap_checker *checker, const mcap_record *record,
                                  costep_error *err) {
  const mcap_footer *footer = &record->footer;
  uint64_t offsets = checker->groups[MCAP_SUMMARY_OFFSET].start;
  uint64_t start = record->offset;
  for (size_t opcode = 0; opcode < COUNT_OF(checker->groups); opcode++) {
    uint64_t other = checker->groups[opcode].start;
    start = other != 0 && other < start ? other : start;
  }
  // For a section without records, writers give 0 or the place where it would be.
  bool is_empty = start == (offsets ? offsets : record->offset);
  bool has_data_end = checker->seen.data_end_offset != 0;
  if (has_data_end && footer->summary_start != start && !(is_empty && footer->summary_start == 0)) {
    mcap_report(checker, "mcap.footer", record->offset,
                "the footer puts the summary at %" PRIu64 ", but it is at %" PRIu64,
                footer->summary_start, start);
  }
  if (footer->summary_offset_start != offsets &&
      (offsets || footer->summary_offset_start != record->offset)) {
    mcap_report(checker, "mcap.footer", record->offset,
                "the footer puts the summary offsets at %" PRIu64 ", but they are at %" PRIu64,
                footer->summary_offset_start, offsets);
  }
  costep_error fault;
  uint64_t end = record->offset + MCAP_FOOTER_SIZE - MCAP_U32;
  costep_status status = has_data_end
                             ? mcap_crc_check_range(checker->in, start, end, footer->summary_crc,
                                                    "the summary", &fault)
                             : COSTEP_OK;
  TRY(findings_add_damage(checker->findings, "mcap.crc.summary", status, &fault, err));
  TRY(check_statistics(checker, err));
  check_copies(checker, start);
  check_completeness(checker);
  return COSTEP_OK;
}

static void check_group_offset(mcap_checker *checker, const mcap_record *record) {
  const mcap_summary_offset *stated = &record->summary_offset;
  const mcap_group *group = &checker->groups[stated->group_opcode];
  if (stated->group_length != group->end - group->start ||
      (stated->group_length > 0 && stated->group_start != group->start)) {
    mcap_report(checker, "mcap.summary_offset", record->offset,
                "the %s records are not where this SummaryOffset says",
                mcap_layout_of((uint8_t)stated->group_opcode)->name);
  }
}

static void join_group(mcap_checker *checker, const mcap_record *record) {
  mcap_group *group = &checker->groups[record->opcode];
  const char *name = mcap_layout_of(record->opcode)->name;
  if ((group->start != 0 && group->end != record->offset) ||
      (checker->groups[MCAP_SUMMARY_OFFSET].start != 0 && record->opcode != MCAP_SUMMARY_OFFSET)) {
    mcap_report(checker, "mcap.summary.grouping", record->offset,
                "this %s record is apart from its group in the summary", name);
  } else if (group->start != 0 && record->opcode == MCAP_STATISTICS) {
    mcap_report(checker, "mcap.statistics", record->offset, "there is a second Statistics record");
  }
  group->start = group->start ? group->start : record->offset;
  group->end = record->offset + record->size;
}

costep_status mcap_check_summary_record(mcap_checker *checker, const mcap_record *record,
                                        costep_error *err) {
  TRY(mcap_check_content(checker, record, err));
  if (record->opcode == MCAP_FOOTER) {
    return check_footer(checker, record, err);
  }
  join_group(checker, record);
  switch (record->opcode) {
  case MCAP_SCHEMA:
    checker->facts->summary_has_schema[record->schema.id] = true;
    break;
  case MCAP_CHANNEL:
    checker->facts->summary_has_channel[record->channel.id] = true;
    break;
  case MCAP_CHUNK_INDEX:
    checker->facts->has_chunk_indexes = true;
    check_index(checker, record, record->chunk_index.chunk_start_offset);
    break;
  case MCAP_ATTACHMENT_INDEX:
    check_index(checker, record, record->attachment_index.offset);
    break;
  case MCAP_METADATA_INDEX:
    check_index(checker, record, record->metadata_index.offset);
    break;
  case MCAP_SUMMARY_OFFSET:
    check_group_offset(checker, record);
    break;
  default:
    if (record->opcode != MCAP_STATISTICS && record->opcode < MCAP_KNOWN_OPCODES) {
      mcap_report(checker, "mcap.placement", record->offset, "the summary holds a %s record",
                  mcap_layout_of(record->opcode)->name);
    }
  }
  return COSTEP_OK;
}
