// The state that the two halves of the check share. check.c goes through the data section and notes
// what the summary would have to say; check_summary.c compares.
#ifndef COSTEP_MCAP_CHECKER_H
#define COSTEP_MCAP_CHECKER_H

#include "mcap/catalog.h"
#include "mcap/check.h"

// The index record that a chunk, attachment or metadata record calls for.
typedef struct mcap_due_index {
  mcap_record record;  // Its `offset` is that of what it indexes.
  bool is_found;
} mcap_due_index;

typedef struct mcap_group {
  uint64_t start;  // 0 if the summary has no record with this opcode.
  uint64_t end;
} mcap_group;

typedef struct mcap_checker {
  input *in;
  const mcap_check_options *options;
  costep_findings *findings;
  mcap_facts *facts;
  mcap_catalog seen;  // Definitions so far, with the counts of their messages.
  mcap_statistics totals;
  bool has_lost_chunk;  // So counts and definitions may be missing through no fault of the rest.
  mcap_due_index *due;  // In file order.
  size_t due_count;

  mcap_codec codec;
  mcap_places places;
  buffer unpacked;
  buffer scratch;
  buffer sorted[2];  // The entries of maps. Running out of memory shows at the end of the check.

  mcap_group groups[UINT8_MAX + 1];
} mcap_checker;

typedef struct printed_offset {
  char text[32];
} printed_offset;

printed_offset mcap_offset_text(uint64_t offset);

#define mcap_report(checker, rule, offset, ...)                                                    \
  findings_error((checker)->findings, rule, mcap_offset_text(offset).text, __VA_ARGS__)

// The first field in which two records of one kind differ, or NULL. The order of a map's entries
// does not matter.
const mcap_field *mcap_first_difference(mcap_checker *checker, const mcap_record *a,
                                        const mcap_record *b);

// A key that the map has twice. Its data is NULL if there is none.
costep_bytes mcap_repeated_key(mcap_checker *checker, mcap_field_kind kind, costep_bytes map);

// What holds for a record anywhere: its strings, its maps and, for a definition, its id.
costep_status mcap_check_content(mcap_checker *checker, const mcap_record *record,
                                 costep_error *err);

// Takes each record after the Data End, up to and with the footer.
costep_status mcap_check_summary_record(mcap_checker *checker, const mcap_record *record,
                                        costep_error *err);

#endif
