// Finds the field rules that one frame breaks, in one pass over its bytes.
#ifndef COSTEP_OSI_FIELD_WALK_H
#define COSTEP_OSI_FIELD_WALK_H

#include "osi/rules.h"

// What to do at a message of one type.
typedef struct osi_type_plan {
  const osi_rule **rules;
  size_t rule_count;
  const proto_field *id;  // Set if messages of the type are things with an id.
  bool is_ground_truth;
} osi_type_plan;

// A value that a test looked at.
typedef struct osi_site {
  const osi_rule *rule;
  const osi_test *test;
  const proto_type *type;  // Of the message that holds the field.
  costep_bytes message;
  size_t index;             // In a repeated field, or PROTO_EVERY_ELEMENT for the field as a whole.
  uint64_t value;           // As stored. Or an id, or a length.
  bool lacks_value;         // An Identifier is there, but is empty.
  const proto_type *other;  // What else has this id, if anything.
} osi_site;

typedef struct osi_tally {
  uint64_t count;
  osi_site first;
} osi_tally;

// Start with `rules`, `tallies` and `plans` set, and the rest zeroed.
typedef struct osi_walk {
  const osi_rules *rules;
  const osi_type_plan *plans;  // For each type of the schema.
  osi_tally *tallies;          // For each rule, in this frame.
  buffer broken;               // The numbers, as size_t, of the rules whose tally is not zero.
  buffer holders;              // Of ids.
  buffer claims;               // Sites that are to be unique.
  buffer references;           // Sites that are to refer to something.
  uint32_t ground_truth_count;
  uint32_t scope;  // The number of the GroundTruth that the walk is in, or 0.
  bool is_normal;
  bool has_too_many_ids;
} osi_walk;

// Fills the tallies. Returns false if the frame is damaged or, unless it `is_normal`, if it has to
// be put into normal form first. Any other failure shows in osi_walk_status.
bool osi_walk_frame(osi_walk *walk, const proto_type *type, costep_bytes frame, bool is_normal);

costep_status osi_walk_status(const osi_walk *walk, costep_error *err);
void osi_walk_free(osi_walk *walk);

// ---- Between the walk and the settling of ids

#define OSI_NO_CLAIM SIZE_MAX

typedef struct osi_holder {
  uint64_t id;
  const proto_type *type;  // NULL for a claim by a field that is not a thing's own id.
  uint32_t scope;
  uint32_t order;
  size_t claim;  // Its place in `claims`, or OSI_NO_CLAIM if no rule asks it to be unique.
} osi_holder;

void osi_walk_note(osi_walk *walk, const osi_site *site);

// Notes the claims and references that fail. `is_world` says that the frame is meant to hold
// everything that it refers to.
void osi_settle_ids(osi_walk *walk, bool is_world);

// After a walk: whether the frame holds a thing of this type with this id.
bool osi_frame_holds(const osi_walk *walk, const proto_type *type, uint64_t id);

#endif
