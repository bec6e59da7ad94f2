// Reads rule files in the form of qc-osi-trace. This is the only file that meets libyaml.
#include <yaml.h>

#include "base/file.h"
#include "base/observer.h"
#include "osi/rules.h"

// Aliases let a small file stand for a huge or endless tree, so the visits are limited too.
enum { LARGEST_FILE = 1 << 20, MOST_DEPTH = 64, MOST_VISITS = 1 << 18, LONGEST_WORD = 200 };

// libyaml's time grows with the square of the depth, and of the number of anchors or directives.
enum { MOST_ANCHORS = 1000 };

typedef struct reader {
  osi_rules *rules;
  const char *path;
  const char *text;
  size_t size;
  buffer left_out;  // The warning about the rules that do not fit the schema.
  size_t left_out_count;
  yaml_document_t document;
  size_t visits;
  int depth;
  const yaml_node_t *node;  // The last that was looked at, and the place of any failure.
  costep_error *err;
} reader;

static costep_status visit(reader *in, int index, const yaml_node_t **node) {
  *node = in->node = yaml_document_get_node(&in->document, index);
  if (++in->visits > MOST_VISITS || in->depth > MOST_DEPTH) {
    return costep_fail(in->err, COSTEP_LIMIT, "it goes past the limit of %d items or %d levels",
                       MOST_VISITS, MOST_DEPTH);
  }
  return COSTEP_OK;
}

static costep_status expect(reader *in, const yaml_node_t *node, yaml_node_type_t type,
                            const char *wanted) {
  in->node = node;
  return node->type == type ? COSTEP_OK
                            : costep_fail(in->err, COSTEP_MALFORMED, "expected %s", wanted);
}

static bool is_nothing(const yaml_node_t *node) {
  if (node->type != YAML_SCALAR_NODE || node->data.scalar.style != YAML_PLAIN_SCALAR_STYLE) {
    return false;
  }
  const char *text = (const char *)node->data.scalar.value;
  return !*text || strcmp(text, "~") == 0 || strcmp(text, "null") == 0 ||
         strcmp(text, "Null") == 0 || strcmp(text, "NULL") == 0;
}

static costep_status read_word(reader *in, const yaml_node_t *node, const char **word) {
  TRY(expect(in, node, YAML_SCALAR_NODE, "a name or a value"));
  if (is_nothing(node) || node->data.scalar.length > LONGEST_WORD) {
    return costep_fail(in->err, COSTEP_MALFORMED, "expected a name or a value of up to %d bytes",
                       LONGEST_WORD);
  }
  *word = arena_string(&in->rules->memory, (const char *)node->data.scalar.value);
  return *word ? COSTEP_OK : costep_fail_memory(in->err);
}

static costep_status read_pair(reader *in, const yaml_node_pair_t *pair, const char **key,
                               const yaml_node_t **value) {
  const yaml_node_t *key_node = NULL;
  TRY(visit(in, pair->value, value));
  TRY(visit(in, pair->key, &key_node));
  return read_word(in, key_node, key);
}

#define EACH_PAIR(pair, node)                                                                      \
  for (const yaml_node_pair_t *(pair) = (node)->data.mapping.pairs.start;                          \
       (pair) < (node)->data.mapping.pairs.top; (pair)++)

#define EACH_ITEM(item, node)                                                                      \
  for (const yaml_node_item_t *(item) = (node)->data.sequence.items.start;                         \
       (item) < (node)->data.sequence.items.top; (item)++)

static costep_status find_verb(const reader *in, const char *name, osi_verb *verb) {
  suggestion guess = {.typed = name};
  for (*verb = 0; *verb < OSI_VERB_COUNT; ++*verb) {
    if (strcmp(name, osi_verbs[*verb].name) == 0) {
      return COSTEP_OK;
    }
    suggestion_consider(&guess, osi_verbs[*verb].name);
  }
  error_set(in->err, COSTEP_MALFORMED, "'%s' is no verb of a rule", name);
  suggestion_append(&guess, in->err);
  return COSTEP_MALFORMED;
}

static costep_status add_operand(reader *in, const yaml_node_t *node, osi_test *test) {
  const char **operand = ARENA_PUSH(&in->rules->memory, test->operands, test->operand_count);
  return operand ? read_word(in, node, operand) : costep_fail_memory(in->err);
}

// types = word | [word...]
static costep_status read_types(reader *in, const yaml_node_t *node, osi_test *test) {
  test->is_list = node->type == YAML_SEQUENCE_NODE &&
                  node->data.sequence.items.start < node->data.sequence.items.top;
  if (!test->is_list) {
    return add_operand(in, node, test);
  }
  EACH_ITEM(item, node) {
    const yaml_node_t *type = NULL;
    TRY(visit(in, *item, &type));
    TRY(add_operand(in, type, test));
  }
  return COSTEP_OK;
}

typedef enum role { AS_CHECK, AS_CONDITION } role;

static costep_status read_list(reader *in, const yaml_node_t *node, role as, osi_tests *tests);

// element = {field: list...}
static costep_status read_element(reader *in, const yaml_node_t *node, osi_tests *tests) {
  TRY(expect(in, node, YAML_MAPPING_NODE, "the element's fields, each with its rules"));
  EACH_PAIR(pair, node) {
    const char *field = NULL;
    const yaml_node_t *list = NULL;
    size_t first = tests->count;
    TRY(read_pair(in, pair, &field, &list));
    if (strchr(field, '.')) {
      return costep_fail(in->err, COSTEP_MALFORMED, "expected a field's name, and not a path");
    }
    TRY(read_list(in, list, AS_CHECK, tests));
    for (size_t i = first; i < tests->count; i++) {
      tests->items[i].subject = field;
    }
  }
  return COSTEP_OK;
}

static costep_status read_test(reader *in, const char *verb, const yaml_node_t *value, role as,
                               osi_tests *tests) {
  osi_test *test = ARENA_PUSH(&in->rules->memory, tests->items, tests->count);
  if (!test) {
    return costep_fail_memory(in->err);
  }
  TRY(find_verb(in, verb, &test->verb));
  if (as == AS_CONDITION && test->verb >= OSI_IS_UNIQUE) {
    return costep_fail(in->err, COSTEP_MALFORMED, "%s cannot be a condition", verb);
  }
  switch (test->verb) {
  case OSI_IS_SET:
  case OSI_IS_UNIQUE:
  case OSI_IS_COUNTRY_CODE:
    return is_nothing(value) ? COSTEP_OK
                             : costep_fail(in->err, COSTEP_MALFORMED, "%s takes no value", verb);
  case OSI_REFERS_TO:
    return read_types(in, value, test);
  case OSI_FIRST_ELEMENT:
  case OSI_LAST_ELEMENT:
    return read_element(in, value, &test->checks);
  case OSI_CHECK_IF:
    return read_list(in, value, AS_CONDITION, &test->conditions);
  default:
    return add_operand(in, value, test);
  }
}

// Gives each test of an item what stood beside it: a condition its target, check_if its do_check.
static costep_status complete_item(reader *in, osi_tests item, role as, const char *target,
                                   osi_tests checks) {
  if (as == AS_CONDITION && (!target || !string_starts_with(target, "this."))) {
    return costep_fail(in->err, COSTEP_MALFORMED, "a condition needs a target like 'this.type'");
  }
  size_t conditionals = 0;
  for (size_t i = 0; i < item.count; i++) {
    item.items[i].subject = target ? target + strlen("this.") : NULL;
    if (item.items[i].verb == OSI_CHECK_IF) {
      item.items[i].checks = checks;
      conditionals++;
    }
  }
  if (item.count == 0 || conditionals != (checks.count > 0)) {
    return costep_fail(in->err, COSTEP_MALFORMED, "%s",
                       item.count == 0 && checks.count == 0 ? "the rule has no verb"
                                                            : "check_if and do_check go together");
  }
  return COSTEP_OK;
}

// item = verb | {(verb: value | "target": path | "do_check": list)...}
static costep_status read_item(reader *in, const yaml_node_t *node, role as, osi_tests *tests) {
  static const yaml_node_t nothing = {
      .type = YAML_SCALAR_NODE,
      .data.scalar = {.value = (yaml_char_t *)"", .style = YAML_PLAIN_SCALAR_STYLE}};
  size_t first = tests->count;
  const char *key = NULL;
  const char *target = NULL;
  osi_tests checks = {0};
  if (node->type != YAML_MAPPING_NODE) {
    TRY(read_word(in, node, &key));
    costep_status status = read_test(in, key, &nothing, as, tests);
    in->node = node;
    TRY(status);
  } else {
    EACH_PAIR(pair, node) {
      const yaml_node_t *value = NULL;
      TRY(read_pair(in, pair, &key, &value));
      if (as == AS_CONDITION && strcmp(key, "target") == 0) {
        TRY(read_word(in, value, &target));
      } else if (strcmp(key, "do_check") == 0) {
        TRY(read_list(in, value, AS_CHECK, &checks));
      } else {
        TRY(read_test(in, key, value, as, tests));
      }
    }
  }
  in->node = node;
  osi_tests item = {0};
  if (tests->items) {
    item = (osi_tests){tests->items + first, tests->count - first};
  }
  return complete_item(in, item, as, target, checks);
}

// list = [item...]
static costep_status read_list(reader *in, const yaml_node_t *node, role as, osi_tests *tests) {
  TRY(expect(in, node, YAML_SEQUENCE_NODE, "a list of rules"));
  in->depth++;
  EACH_ITEM(item, node) {
    const yaml_node_t *rule = NULL;
    TRY(visit(in, *item, &rule));
    TRY(read_item(in, rule, as, tests));
  }
  in->depth--;
  return COSTEP_OK;
}

static void note_left_out(reader *in, size_t line, const char *message, const char *field,
                          const char *reason) {
  enum { MOST_LISTED = 100 };
  if (in->left_out_count == 0) {
    buffer_printf(&in->left_out, "line %zu: a rule for %s.%s is left out: %s", line, message, field,
                  reason);
  } else if (in->left_out_count < MOST_LISTED) {
    buffer_printf(&in->left_out, "%s %zu",
                  in->left_out_count == 1 ? "\n  Also left out: line" : ",", line);
  } else if (in->left_out_count == MOST_LISTED) {
    buffer_add_string(&in->left_out, " and more");
  }
  in->left_out_count++;
}

static costep_status read_rules(reader *in, const yaml_node_t *node, const char *message,
                                const char *field) {
  TRY(expect(in, node, YAML_SEQUENCE_NODE, "a list of rules, each after a dash"));
  EACH_ITEM(item, node) {
    osi_rule rule = {.severity = COSTEP_ERROR, .until = OSI_NEWEST_RULES};
    const yaml_node_t *written = NULL;
    TRY(visit(in, *item, &written));
    TRY(read_item(in, written, AS_CHECK, &rule.tests));
    // Only the first reason is told, and finding what was meant takes time.
    costep_error fault;
    costep_status status =
        osi_rules_add(in->rules, message, field, rule, in->left_out_count > 0 ? NULL : &fault);
    if (status == COSTEP_NO_MEMORY) {
      return costep_fail_memory(in->err);
    }
    if (status != COSTEP_OK) {
      note_left_out(in, written->start_mark.line + 1, message, field, fault.message);
    }
  }
  return COSTEP_OK;
}

// message = {(Name: message | field: [item...] | field: nothing)...}
static costep_status read_message(reader *in, const yaml_node_t *node, const char *message) {
  TRY(expect(in, node, YAML_MAPPING_NODE, "message types, each with its fields"));
  in->depth++;
  EACH_PAIR(pair, node) {
    const char *key = NULL;
    const yaml_node_t *value = NULL;
    TRY(read_pair(in, pair, &key, &value));
    if (is_nothing(value)) {
      continue;
    }
    if (message && (value->type != YAML_MAPPING_NODE || (*key >= 'a' && *key <= 'z'))) {
      TRY(read_rules(in, value, message, key));
      continue;
    }
    if (message && strlen(message) + strlen(key) >= PROTO_LONGEST_NAME) {
      return costep_fail(in->err, COSTEP_LIMIT, "a type's name is past the limit of %d bytes",
                         PROTO_LONGEST_NAME);
    }
    const char *inner = message ? arena_printf(&in->rules->memory, "%s.%s", message, key) : key;
    if (!inner) {
      return costep_fail_memory(in->err);
    }
    TRY(read_message(in, value, inner));
  }
  in->depth--;
  return COSTEP_OK;
}

static costep_status fail_parsing(const yaml_parser_t *parser, costep_error *err) {
  if (parser->error == YAML_MEMORY_ERROR || !parser->problem) {
    return costep_fail_memory(err);
  }
  if (parser->error == YAML_READER_ERROR) {
    return costep_fail(err, COSTEP_MALFORMED, "it is not YAML in UTF-8: %s", parser->problem);
  }
  bool is_at_tab = parser->buffer.pointer < parser->buffer.last && *parser->buffer.pointer == '\t';
  return costep_fail(err, COSTEP_MALFORMED, "line %zu: it is not YAML: %s",
                     parser->problem_mark.line + 1,
                     is_at_tab ? "indent with spaces, and not with tabs" : parser->problem);
}

static bool has_anchor(const yaml_event_t *event) {
  return (event->type == YAML_SCALAR_EVENT && event->data.scalar.anchor) ||
         (event->type == YAML_SEQUENCE_START_EVENT && event->data.sequence_start.anchor) ||
         (event->type == YAML_MAPPING_START_EVENT && event->data.mapping_start.anchor);
}

// Comes before libyaml builds a tree.
static costep_status check_limits(yaml_parser_t *parser, reader *in) {
  int depth = 0;
  int anchors = 0;
  for (const char *at = in->text; anchors <= MOST_ANCHORS && (at = strstr(at, "%TAG")); at++) {
    anchors++;
  }
  int documents = 0;
  for (yaml_event_type_t type = YAML_NO_EVENT; type != YAML_STREAM_END_EVENT;) {
    yaml_event_t event;
    if (!yaml_parser_parse(parser, &event)) {
      return fail_parsing(parser, in->err);
    }
    type = event.type;
    size_t line = event.start_mark.line + 1;
    anchors += has_anchor(&event);
    yaml_event_delete(&event);
    if (anchors > MOST_ANCHORS) {
      return costep_fail(in->err, COSTEP_LIMIT,
                         "line %zu: it has more anchors and tags than the limit of %d", line,
                         MOST_ANCHORS);
    }
    depth += type == YAML_SEQUENCE_START_EVENT || type == YAML_MAPPING_START_EVENT;
    depth -= type == YAML_SEQUENCE_END_EVENT || type == YAML_MAPPING_END_EVENT;
    documents += type == YAML_DOCUMENT_START_EVENT;
    if (depth > MOST_DEPTH || documents > 1) {
      return costep_fail(in->err, COSTEP_LIMIT,
                         "line %zu: a rule file is one document, of up to %d levels", line,
                         MOST_DEPTH);
    }
  }
  return COSTEP_OK;
}

static costep_status read_document(yaml_parser_t *parser, reader *in) {
  if (!yaml_parser_load(parser, &in->document)) {
    return fail_parsing(parser, in->err);
  }
  const yaml_node_t *root = yaml_document_get_root_node(&in->document);
  costep_status status = root ? read_message(in, root, NULL) : COSTEP_OK;
  if (status != COSTEP_OK) {
    error_add_place(in->err, status, "line %zu", in->node->start_mark.line + 1);
  }
  yaml_document_delete(&in->document);
  if (status == COSTEP_OK && in->rules->count == 0) {
    return costep_fail(in->err, COSTEP_MALFORMED, "it holds no rule that can be applied");
  }
  return status;
}

static costep_status parse(reader *in, costep_status (*pass)(yaml_parser_t *, reader *)) {
  yaml_parser_t parser;
  if (!yaml_parser_initialize(&parser)) {
    return costep_fail_memory(in->err);
  }
  yaml_parser_set_input_string(&parser, (const unsigned char *)in->text, in->size);
  costep_status status = pass(&parser, in);
  yaml_parser_delete(&parser);
  return costep_fail_within(in->err, status, "%s", in->path);
}

costep_status osi_rules_add_file(osi_rules *rules, const char *path,
                                 const costep_observer *observer, costep_error *err) {
  reader in = {.rules = rules, .path = path, .err = err};
  buffer content = {0};
  costep_status status = file_load_text(path, LARGEST_FILE, &content, err);
  in.text = buffer_string(&content);
  in.size = content.size;
  if (status == COSTEP_OK) {
    status = buffer_status(&content, err);
  }
  if (status == COSTEP_OK) {
    status = parse(&in, check_limits);
  }
  if (status == COSTEP_OK) {
    status = parse(&in, read_document);
  }
  const char *left_out = in.left_out_count > 0 ? buffer_string(&in.left_out) : NULL;
  if (in.left_out.failed) {
    status = costep_fail_memory(err);
  } else if (left_out) {
    observer_warn(observer, "%s: %s", path, left_out);
  }
  buffer_free(&in.left_out);
  buffer_free(&content);
  return status;
}
