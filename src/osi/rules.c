// Ties a rule to the schema, and gives it the name that qc-osi-trace gives it.
#include "osi/rules.h"

#include "base/ascii.h"
#include "base/number.h"
#include "proto/path.h"

const osi_verb_words osi_verbs[OSI_VERB_COUNT] = {
    [OSI_IS_GREATER_THAN] = {"is_greater_than", "greater than"},
    [OSI_IS_AT_LEAST] = {"is_greater_than_or_equal_to", "at least"},
    [OSI_IS_LESS_THAN] = {"is_less_than", "less than"},
    [OSI_IS_AT_MOST] = {"is_less_than_or_equal_to", "at most"},
    [OSI_IS_EQUAL_TO] = {"is_equal_to", "equal to"},
    [OSI_IS_DIFFERENT_TO] = {"is_different_to", "other than"},
    [OSI_IS_COUNTRY_CODE] = {"is_iso_country_code", "a numeric country code of ISO 3166-1"},
    [OSI_IS_SET] = {"is_set", "set"},
    [OSI_MINIMUM_LENGTH] = {"minimum_length", "a list of at least"},
    [OSI_MAXIMUM_LENGTH] = {"maximum_length", "a list of at most"},
    [OSI_IS_UNIQUE] = {"is_globally_unique", "unique"},
    [OSI_REFERS_TO] = {"refers_to", "the id of a"},
    [OSI_FIRST_ELEMENT] = {"first_element", ""},
    [OSI_LAST_ELEMENT] = {"last_element", ""},
    [OSI_CHECK_IF] = {"check_if", ""},
};

// ---- Names

static void add_lowered(buffer *name, char joint, const char *word, char dot) {
  buffer_add_char(name, joint);
  for (; *word; word++) {
    buffer_add_char(name, *word == '.' ? dot : *word >= 'A' && *word <= 'Z' ? *word | 0x20 : *word);
  }
}

// That checker is written in Python, and its names show it: a bool is "True", and only a lone
// string is put in lower case.
static void name_operands(buffer *name, const osi_test *test) {
  for (size_t i = 0; i < test->operand_count; i++) {
    const char *word = test->operands[i];
    word = ascii_alike(word, "true") ? "True" : ascii_alike(word, "false") ? "False" : word;
    if (test->is_list || word != test->operands[i]) {
      buffer_printf(name, "_%s", word);
    } else {
      add_lowered(name, '_', word, '_');
    }
  }
}

static void name_tests(buffer *name, osi_tests tests, char joint) {
  for (size_t i = 0; i < tests.count; i++, joint = '_') {
    const osi_test *test = &tests.items[i];
    if (test->subject && (i == 0 || test->subject != test[-1].subject)) {
      add_lowered(name, '_', test->subject, '_');
    }
    buffer_printf(name, "%c%s", joint, osi_verbs[test->verb].name);
    name_operands(name, test);
    for (size_t k = 0; k < test->conditions.count; k++) {
      const osi_test *condition = &test->conditions.items[k];
      buffer_printf(name, "_%s", osi_verbs[condition->verb].name);
      name_operands(name, condition);
      buffer_add_string(name, "_target_this");
      add_lowered(name, '_', condition->subject, '_');
    }
    buffer_add_string(name, test->verb == OSI_CHECK_IF ? "_do_check" : "");
    name_tests(name, test->checks, '_');
  }
}

static const char *make_name(arena *memory, const char *message, const char *field,
                             osi_tests tests) {
  buffer name = {0};
  buffer_add_string(&name, "osirules");
  add_lowered(&name, '.', message, '.');
  add_lowered(&name, '.', field, '.');
  name_tests(&name, tests, '.');
  const char *made = name.failed ? NULL : arena_copy(memory, name.data, name.size);
  buffer_free(&name);
  return made;
}

// ---- Tying tests to fields

static costep_status find_type(const osi_rules *rules, const char *name, const proto_type **type,
                               costep_error *err) {
  char full[PROTO_LONGEST_NAME + sizeof "osi3."] = "osi3.";
  strncat(full, name, PROTO_LONGEST_NAME);
  *type = proto_find_type(rules->schema, full);
  return *type ? COSTEP_OK : costep_schema_type(rules->schema, name, type, err);
}

static bool parse_bound(const proto_field *field, const char *text, long double *bound) {
  size_t length = strlen(text);
  const proto_enum_value *named =
      field->enumeration ? proto_enum_named(field->enumeration, text, length) : NULL;
  uint64_t large = 0;
  int64_t whole = 0;
  double real = 0;
  if (named || ascii_alike(text, "true") || ascii_alike(text, "false")) {
    *bound = named ? named->number : length == strlen("true");
  } else if (number_parse_unsigned(text, length, &large)) {
    *bound = (long double)large;
  } else if (number_parse_signed(text, length, &whole)) {
    *bound = (long double)whole;
  } else if (number_parse_double(text, length, &real)) {
    *bound = field->kind == PROTO_FLOAT ? (float)real : real;
  } else {
    return false;
  }
  return true;
}

static bool suits(osi_verb verb, const proto_field *field) {
  switch (verb) {
  case OSI_IS_EQUAL_TO:
  case OSI_IS_DIFFERENT_TO:
    return !field->message;
  case OSI_IS_UNIQUE:
  case OSI_REFERS_TO:
    return osi_is_identifier(field) || field->family == COSTEP_FIELD_UNSIGNED;
  case OSI_FIRST_ELEMENT:
  case OSI_LAST_ELEMENT:
    return field->message;
  default:
    return verb > OSI_IS_COUNTRY_CODE || field->family < COSTEP_FIELD_STRING;
  }
}

static costep_status tie_subject(osi_rules *rules, const proto_type **type, osi_test *test,
                                 costep_error *err) {
  const costep_path *path = NULL;
  TRY(proto_path_compile(&rules->memory, *type, test->subject, &path, err));
  test->field = proto_path_leaf(path);
  test->route = ARENA_NEW(&rules->memory, const proto_field *, path->step_count);
  if (!test->route) {
    return costep_fail_memory(err);
  }
  for (size_t i = 0; i < path->step_count; i++) {
    const proto_step *step = &path->steps[i];
    bool is_leaf = i + 1 == path->step_count;
    if (step->index != PROTO_EVERY_ELEMENT || (!is_leaf && step->field->is_repeated)) {
      return costep_fail(err, COSTEP_USAGE, "'%s' leads into a list", test->subject);
    }
    if (!is_leaf) {
      test->route[test->route_length++] = step->field;
      *type = step->field->message;
    }
  }
  return COSTEP_OK;
}

static costep_status tie_operands(osi_rules *rules, osi_test *test, costep_error *err) {
  const char *verb = osi_verbs[test->verb].name;
  if (test->verb == OSI_REFERS_TO) {
    test->targets = ARENA_NEW(&rules->memory, const proto_type *, test->operand_count);
    if (!test->targets) {
      return costep_fail_memory(err);
    }
    for (size_t i = 0; i < test->operand_count; i++) {
      TRY(find_type(rules, test->operands[i], &test->targets[i], err));
      if (!proto_field_named(test->targets[i], "id", 2)) {
        return costep_fail(err, COSTEP_USAGE, "%s has no id to refer to", test->targets[i]->name);
      }
    }
    return COSTEP_OK;
  }
  bool is_text = test->verb <= OSI_IS_DIFFERENT_TO && test->field->wire == WIRE_LENGTH;
  if (test->operand_count > 0 && !is_text &&
      !parse_bound(test->field, test->operands[0], &test->bound)) {
    return costep_fail(err, COSTEP_USAGE, "%s needs a number, and not '%s'", verb,
                       test->operands[0]);
  }
  return COSTEP_OK;
}

static costep_status tie_tests(osi_rules *rules, const proto_type *outer, const proto_field *field,
                               osi_tests tests, costep_error *err) {
  for (size_t i = 0; i < tests.count; i++) {
    osi_test *test = &tests.items[i];
    const proto_type *type = outer;
    test->field = field;
    if (test->subject || !field) {
      TRY(tie_subject(rules, &type, test, err));
    }
    test->slot = (size_t)(test->field - type->fields);
    if (!suits(test->verb, test->field) || test->slot >= OSI_MOST_SLOTS) {
      return costep_fail(err, COSTEP_USAGE, "%s does not apply to %s, which is of type %s",
                         osi_verbs[test->verb].name, test->field->name,
                         test->field->message ? test->field->message->name
                                              : proto_kinds[test->field->kind].name);
    }
    TRY(tie_operands(rules, test, err));
    TRY(tie_tests(rules, type, NULL, test->conditions, err));
    TRY(test->verb == OSI_CHECK_IF
            ? tie_tests(rules, type, test->field, test->checks, err)
            : tie_tests(rules, test->field->message, NULL, test->checks, err));
  }
  return COSTEP_OK;
}

// ---- Rules that do not mean what they say

static bool is_conditional_is_set(const osi_rule *rule) {
  const osi_test *test = rule->tests.items;
  return rule->tests.count == 1 && test->verb == OSI_CHECK_IF && test->checks.count == 1 &&
         test->checks.items->verb == OSI_IS_SET;
}

// OSI writes "if the type is from 2 to 4" as two rules in a row, one for each end. Taken apart, one
// of them would always apply. Returns the first, if `rule` is the second.
static osi_rule *lower_half_of(const osi_rules *rules, const osi_rule *rule) {
  osi_rule *before = rules->count > 0 ? &rules->items[rules->count - 1] : NULL;
  if (!before || !is_conditional_is_set(before) || !is_conditional_is_set(rule) ||
      before->tests.items->field != rule->tests.items->field) {
    return NULL;
  }
  osi_tests lower = before->tests.items->conditions;
  osi_tests upper = rule->tests.items->conditions;
  bool is_range = lower.count == 1 && upper.count == 1 &&
                  lower.items->field == upper.items->field &&
                  lower.items->verb == OSI_IS_AT_LEAST && upper.items->verb == OSI_IS_AT_MOST &&
                  lower.items->bound <= upper.items->bound;
  return is_range ? before : NULL;
}

static costep_status append(osi_rules *rules, const osi_rule *rule, costep_error *err) {
  osi_rule *lower = lower_half_of(rules, rule);
  if (lower) {
    osi_tests *conditions = &lower->tests.items->conditions;
    osi_test both[] = {*conditions->items, *rule->tests.items->conditions.items};
    osi_test *copy = arena_copy(&rules->memory, both, sizeof both);
    if (!copy) {
      return costep_fail_memory(err);
    }
    *conditions = (osi_tests){copy, COUNT_OF(both)};
    return COSTEP_OK;
  }
  osi_rule *added = ARENA_PUSH(&rules->memory, rules->items, rules->count);
  if (!added || !name_index_put(&rules->names, &rules->memory, rule->name, rules->count - 1)) {
    return costep_fail_memory(err);
  }
  *added = *rule;
  // qc-osi-trace never fails such a rule, and OSI has some that no road can keep.
  if (is_conditional_is_set(rule) && rule->tests.items->field->is_repeated) {
    added->severity = COSTEP_WARNING;
  }
  return COSTEP_OK;
}

costep_status osi_rules_add(osi_rules *rules, const char *message, const char *field, osi_rule rule,
                            costep_error *err) {
  TRY(find_type(rules, message, &rule.type, err));
  const proto_field *subject = proto_field_named(rule.type, field, strlen(field));
  if (!subject) {
    proto_no_such_field(rule.type, field, strlen(field), COSTEP_USAGE, err);
    return COSTEP_USAGE;
  }
  TRY(tie_tests(rules, rule.type, subject, rule.tests, err));
  rule.name = make_name(&rules->memory, rule.type->in_file, field, rule.tests);
  if (!rule.name) {
    return costep_fail_memory(err);
  }
  bool is_new = name_index_get(&rules->names, rule.name) == NAME_NOT_FOUND;
  return is_new ? append(rules, &rule, err) : COSTEP_OK;
}
