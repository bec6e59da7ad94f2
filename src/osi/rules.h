// OSI's field rules: what they say, and where they come from. field_check.h applies them.
#ifndef COSTEP_OSI_RULES_H
#define COSTEP_OSI_RULES_H

#include "proto/schema.h"

typedef enum osi_verb {
  OSI_IS_GREATER_THAN,  // The six comparisons come first.
  OSI_IS_AT_LEAST,
  OSI_IS_LESS_THAN,
  OSI_IS_AT_MOST,
  OSI_IS_EQUAL_TO,
  OSI_IS_DIFFERENT_TO,
  OSI_IS_COUNTRY_CODE,
  OSI_IS_SET,
  OSI_MINIMUM_LENGTH,
  OSI_MAXIMUM_LENGTH,
  OSI_IS_UNIQUE,
  OSI_REFERS_TO,
  OSI_FIRST_ELEMENT,
  OSI_LAST_ELEMENT,
  OSI_CHECK_IF,
  OSI_VERB_COUNT,
} osi_verb;

typedef struct osi_verb_words {
  const char *name;    // In rule files and in the names of rules.
  const char *demand;  // In findings: "must be ...".
} osi_verb_words;

extern const osi_verb_words osi_verbs[OSI_VERB_COUNT];

typedef struct osi_tests {
  struct osi_test *items;
  size_t count;
} osi_tests;

// One verb, applied to one field.
typedef struct osi_test {
  osi_verb verb;
  // The field's name; for a condition, a path. NULL stands for the field of the test around it.
  const char *subject;
  const char **operands;  // As written: one value, or the types that may be referred to.
  size_t operand_count;
  bool is_list;          // The operands were written as a list.
  osi_tests conditions;  // Of check_if. All must hold.
  osi_tests checks;      // Of check_if, on the same field, or on the fields of an element.

  // osi_rules_add fills in the rest.
  const proto_field *field;
  size_t slot;                // The field's position in its message type.
  const proto_field **route;  // The sub-messages on a condition's way to its field.
  size_t route_length;
  long double bound;  // Holds every 64-bit integer and every double.
  const proto_type **targets;
} osi_test;

// Types with more fields than this can have rules only on the first so many. OSI has none.
enum { OSI_MOST_SLOTS = 64 };

typedef struct osi_rule {
  const char *name;  // "osirules.groundtruth.version.is_set"
  const proto_type *type;
  osi_tests tests;
  costep_severity severity;
  // The first and the last OSI 3 release that has it, by minor version.
  uint32_t since;
  uint32_t until;
} osi_rule;

enum { OSI_OLDEST_RULES = 2, OSI_NEWEST_RULES = 8 };

// Start with only `schema` set, and free with arena_free(&rules.memory).
typedef struct osi_rules {
  const costep_schema *schema;
  osi_rule *items;
  size_t count;
  name_index names;
  arena memory;
} osi_rules;

// Adds a rule for a field of a message type, which is named without "osi3.". The tests must be in
// the set's memory. Returns COSTEP_USAGE, and adds nothing, if they do not fit the schema.
costep_status osi_rules_add(osi_rules *rules, const char *message, const char *field, osi_rule rule,
                            costep_error *err);

// The rules that the standard states, for all its releases.
costep_status osi_rules_add_built_in(osi_rules *rules, costep_error *err);

// The rules of a file in the YAML form of qc-osi-trace, to apply to every release. A rule that does
// not fit the schema is left out with a warning.
costep_status osi_rules_add_file(osi_rules *rules, const char *path,
                                 const costep_observer *observer, costep_error *err);

bool osi_is_country_code(long double number);

static inline bool osi_is_identifier(const proto_field *field) {
  return field->message && strcmp(field->message->name, "osi3.Identifier") == 0;
}

#endif
