// Checks a file against the MCAP specification, in one pass over all of it.
#ifndef COSTEP_MCAP_CHECK_H
#define COSTEP_MCAP_CHECK_H

#include "base/findings.h"
#include "mcap/record.h"

// What formats that build on MCAP may ask more of.
typedef struct mcap_facts {
  bool is_whole;  // The check came to the footer. Otherwise the rest tells little.
  bool has_chunk_indexes;
  uint64_t loose_messages;  // Those outside chunks.
  uint64_t first_loose_offset;
  bool summary_has_schema[MCAP_ID_COUNT];
  bool summary_has_channel[MCAP_ID_COUNT];
} mcap_facts;

typedef struct mcap_check_options {
  const costep_observer *observer;
  // Is given each message that is not damaged, in file order.
  costep_status (*visit)(void *context, const mcap_message *message, costep_error *err);
  void *context;
} mcap_check_options;

// `in` is a plain file, and `facts` is zeroed. Faults of the file are findings, not failures.
costep_status mcap_check(input *in, const mcap_check_options *options, costep_findings *findings,
                         mcap_facts *facts, costep_error *err);

#endif
