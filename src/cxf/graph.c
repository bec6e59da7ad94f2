// The part of JSON-LD's expansion that CXF needs. This is the one place that meets jansson.
#include "cxf/graph.h"

#include <ctype.h>
#include <jansson.h>
#include <stdlib.h>

#include "base/number.h"

enum { DEEPEST_NESTING = 200, DEEPEST_DEFINITION = 8 };

enum { PARSE_FLAGS = JSON_REJECT_DUPLICATES | JSON_DECODE_INT_AS_REAL };

// Beside the terms, what a key can mean.
enum { KEY_UNKNOWN = CXF_TERM_COUNT, KEY_KEYWORD, KEY_GRAPH, KEY_REVERSE };

// One local context, and those around it.
typedef struct context {
  json_t *definitions;
  const struct context *outer;
} context;

typedef struct expander {
  cxf_graph *graph;
  buffer iri;
  size_t blank_count;
  int depth;
  bool has_aliases;  // Some context gives a keyword another name.
  const context *keys_scope;
  name_index keys;  // What each key has meant in that scope.
  const cxf_node *culprit;
  costep_error *err;
} expander;

// Some documents use these without a context, or with one that we would have to fetch.
static const struct {
  const char *prefix;
  const char *iri;
} customary_prefixes[] = {
    {"S231", CXF_STANDARD_IRI}, {"S231P", CXF_STANDARD_IRI}, {"qudt", CXF_QUDT_IRI},
    {"unit", CXF_UNIT_IRI},     {"q", CXF_QUANTITY_IRI},     {"modelica", CXF_MODELICA_IRI},
};

static const char *definition_of(const context *scope, const char *name, size_t length) {
  for (; scope; scope = scope->outer) {
    json_t *found = json_object_getn(scope->definitions, name, length);
    if (found) {
      return json_string_value(json_is_object(found) ? json_object_get(found, "@id") : found);
    }
  }
  return NULL;
}

static const char *prefix_of(const context *scope, const char *name, size_t length) {
  const char *iri = definition_of(scope, name, length);
  for (size_t i = 0; !iri && i < COUNT_OF(customary_prefixes); i++) {
    const char *prefix = customary_prefixes[i].prefix;
    if (strlen(prefix) == length && memcmp(prefix, name, length) == 0) {
      iri = customary_prefixes[i].iri;
    }
  }
  return iri;
}

// Keys and types are looked up among the terms and in @vocab; ids are not.
static void add_iri(buffer *out, const context *scope, const char *text, bool is_word, int depth) {
  bool may_look = depth < DEEPEST_DEFINITION && text[0] != '@';
  const char *term = is_word && may_look ? definition_of(scope, text, strlen(text)) : NULL;
  size_t length = strcspn(text, ":#[");
  if (term && strcmp(term, text) != 0) {
    add_iri(out, scope, term, true, depth + 1);
    return;
  }
  if (may_look && text[length] == ':') {
    bool is_full = strncmp(text + length, "://", 3) == 0;
    const char *prefix = is_full ? NULL : prefix_of(scope, text, length);
    if (prefix) {
      add_iri(out, scope, prefix, false, depth + 1);
      text += length + 1;
    }
  } else if (may_look) {
    const char *vocabulary = is_word ? definition_of(scope, "@vocab", strlen("@vocab")) : NULL;
    const char *base = definition_of(scope, "@base", strlen("@base"));
    const char *slash = base && text[0] != '#' ? strrchr(base, '/') : NULL;
    if (vocabulary) {
      add_iri(out, scope, vocabulary, false, depth + 1);
    } else if (base) {
      buffer_add(out, base, slash ? (size_t)(slash + 1 - base) : strcspn(base, "#"));
    }
  }
  buffer_add_string(out, text);
}

// The result lasts until the next call.
static const char *expand(expander *x, const context *scope, const char *text, bool is_word) {
  x->iri.size = 0;
  add_iri(&x->iri, scope, text, is_word, 0);
  return buffer_string(&x->iri);
}

// Only ASCII is decoded, so the text stays valid UTF-8.
static void decode_percents(buffer *text) {
  size_t kept = 0;
  for (size_t i = 0; i < text->size; i++) {
    uint8_t byte = text->data[i];
    if (byte == '%' && i + 2 < text->size && isxdigit(text->data[i + 1]) &&
        isxdigit(text->data[i + 2])) {
      long code = strtol((char[]){(char)text->data[i + 1], (char)text->data[i + 2], 0}, NULL, 16);
      if (code > 0 && code < 0x80) {
        byte = (uint8_t)code;
        i += 2;
      }
    }
    text->data[kept++] = byte;
  }
  text->size = kept;
}

static const char *local_name(const char *iri) {
  const char *hash = strrchr(iri, '#');
  if (hash) {
    return hash + 1;
  }
  const char *local = iri;
  for (const char *at = iri; *at && *at != '[' && *at != '\''; at++) {
    local = *at == '/' || *at == ':' ? at + 1 : local;
  }
  return local;
}

static costep_status node_named(expander *x, const context *scope, const char *id, bool is_word,
                                cxf_node **found) {
  cxf_graph *graph = x->graph;
  expand(x, scope, id, is_word);
  decode_percents(&x->iri);
  const char *iri = buffer_string(&x->iri);
  TRY(buffer_status(&x->iri, x->err));
  size_t number = name_index_get(&graph->by_iri, iri);
  if (number != NAME_NOT_FOUND) {
    *found = graph->nodes[number];
    return COSTEP_OK;
  }
  cxf_node *node = ARENA_NEW(&graph->memory, cxf_node, 1);
  iri = arena_string(&graph->memory, iri);
  id = arena_string(graph->lasting, id);
  if (!node || !iri || !id ||
      !name_index_put(&graph->by_iri, &graph->memory, iri, graph->node_count) ||
      !ARENA_APPEND(&graph->memory, graph->nodes, graph->node_count, node)) {
    return costep_fail_memory(x->err);
  }
  *node =
      (cxf_node){.id = id, .iri = iri, .local = local_name(iri), .number = graph->node_count - 1};
  *found = node;
  return COSTEP_OK;
}

// The member whose key is `keyword`, or an alias of it.
static json_t *member(const expander *x, const context *scope, json_t *object,
                      const char *keyword) {
  json_t *value = json_object_get(object, keyword);
  void *first = x->has_aliases ? json_object_iter(object) : NULL;
  for (void *at = first; at && !value; at = json_object_iter_next(object, at)) {
    const char *key = json_object_iter_key(at);
    const char *alias = key[0] == '@' ? NULL : definition_of(scope, key, strlen(key));
    value = alias && strcmp(alias, keyword) == 0 ? json_object_iter_value(at) : NULL;
  }
  return value;
}

static costep_status enter_context(expander *x, json_t *local, const context **scope) {
  for (size_t i = 0; i < json_array_size(local); i++) {
    TRY(enter_context(x, json_array_get(local, i), scope));
  }
  if (json_is_null(local)) {
    *scope = NULL;
  } else if (json_is_string(local) && !x->graph->remote_context) {
    x->graph->remote_context = arena_string(&x->graph->memory, json_string_value(local));
    return x->graph->remote_context ? COSTEP_OK : costep_fail_memory(x->err);
  } else if (json_is_object(local)) {
    context *inner = ARENA_NEW(&x->graph->memory, context, 1);
    if (!inner) {
      return costep_fail_memory(x->err);
    }
    *inner = (context){local, *scope};
    *scope = inner;
    for (void *at = json_object_iter(local); at; at = json_object_iter_next(local, at)) {
      const char *key = json_object_iter_key(at);
      const char *meaning = definition_of(inner, key, strlen(key));
      x->has_aliases |= meaning && meaning[0] == '@';
    }
  }
  return COSTEP_OK;
}

static costep_status add_statement(expander *x, cxf_node *subject, cxf_value value) {
  if (value.term == CXF_TYPE) {
    unsigned traits = value.node ? cxf_traits_of(value.node->iri) : 0;
    subject->traits |= traits;
    subject->type = traits || subject->type ? subject->type : value.node;
    x->graph->uses_standard |= traits != 0;
    return COSTEP_OK;
  }
  x->graph->uses_standard = true;
  return value.text && ARENA_APPEND(&x->graph->memory, subject->values, subject->value_count, value)
             ? COSTEP_OK
             : costep_fail_memory(x->err);
}

static cxf_value_kind kind_of_text(const char *datatype) {
  static const char *const numeric[] = {"double", "decimal", "float", "integer",
                                        "int",    "long",    "Real",  "Integer"};
  for (size_t i = 0; datatype && i < COUNT_OF(numeric); i++) {
    if (strcmp(local_name(datatype), numeric[i]) == 0) {
      return CXF_NUMBER;
    }
  }
  return CXF_TEXT;
}

static costep_status add_literal(expander *x, cxf_node *subject, cxf_term term, json_t *literal,
                                 const char *datatype) {
  cxf_value value = {.term = term};
  if (json_is_string(literal)) {
    value.kind = kind_of_text(datatype);
    value.text = arena_string(x->graph->lasting, json_string_value(literal));
  } else if (json_is_boolean(literal)) {
    value.kind = CXF_BOOLEAN;
    value.text = json_is_true(literal) ? "true" : "false";
  } else if (json_is_number(literal)) {
    value.kind = CXF_NUMBER;
    value.text = arena_string(x->graph->lasting, number_text(json_number_value(literal)).text);
  } else {
    return COSTEP_OK;
  }
  return add_statement(x, subject, value);
}

static costep_status add_node(expander *x, const context *scope, json_t *object, cxf_node **node);

static costep_status add_values(expander *x, const context *scope, cxf_node *subject, cxf_term term,
                                json_t *json) {
  if (json_is_array(json)) {
    for (size_t i = 0; i < json_array_size(json); i++) {
      TRY(add_values(x, scope, subject, term, json_array_get(json, i)));
    }
    return COSTEP_OK;
  }
  cxf_node *target = NULL;
  if (json_is_object(json)) {
    json_t *literal = member(x, scope, json, "@value");
    json_t *items = member(x, scope, json, "@list");
    items = items ? items : member(x, scope, json, "@set");
    if (literal) {
      return add_literal(x, subject, term, literal,
                         json_string_value(member(x, scope, json, "@type")));
    }
    if (items) {
      return add_values(x, scope, subject, term, items);
    }
    TRY(add_node(x, scope, json, &target));
  } else if (json_is_string(json) && cxf_term_takes_links(term)) {
    TRY(node_named(x, scope, json_string_value(json), term == CXF_TYPE, &target));
  } else {
    return add_literal(x, subject, term, json, NULL);
  }
  return add_statement(x, subject, (cxf_value){term, CXF_LINK, target->local, target});
}

static costep_status add_nodes(expander *x, const context *scope, json_t *json) {
  for (size_t i = 0; i < json_array_size(json); i++) {
    TRY(add_nodes(x, scope, json_array_get(json, i)));
  }
  if (json_is_array(json)) {
    return COSTEP_OK;
  }
  cxf_node *node = NULL;
  return json_is_object(json) ? add_node(x, scope, json, &node)
                              : costep_fail(x->err, COSTEP_MALFORMED,
                                            "the graph holds something that is not a JSON object");
}

static costep_status look_up_key(expander *x, const context *scope, const char *key,
                                 size_t *meaning) {
  if (scope != x->keys_scope) {
    x->keys_scope = scope;
    x->keys = (name_index){0};
  }
  *meaning = name_index_get(&x->keys, key);
  if (*meaning != NAME_NOT_FOUND) {
    return COSTEP_OK;
  }
  const char *iri = expand(x, scope, key, true);
  *meaning = strcmp(iri, "@graph") == 0 || strcmp(iri, "@included") == 0 ? KEY_GRAPH
             : strcmp(iri, "@reverse") == 0                              ? KEY_REVERSE
             : strcmp(iri, "@type") == 0                                 ? CXF_TYPE
             : iri[0] == '@'                                             ? KEY_KEYWORD
                                                                         : cxf_term_of(iri);
  TRY(buffer_status(&x->iri, x->err));
  key = arena_string(&x->graph->memory, key);
  return key && name_index_put(&x->keys, &x->graph->memory, key, *meaning)
             ? COSTEP_OK
             : costep_fail_memory(x->err);
}

static costep_status add_property(expander *x, const context *scope, cxf_node *subject,
                                  const char *key, json_t *json) {
  size_t meaning = KEY_UNKNOWN;
  TRY(look_up_key(x, scope, key, &meaning));
  if (meaning == KEY_GRAPH) {
    return add_nodes(x, scope, json);
  }
  if (meaning == KEY_REVERSE) {
    x->culprit = subject;
    return costep_fail(x->err, COSTEP_UNSUPPORTED, "@reverse is not supported");
  }
  subject->is_described |= meaning != KEY_KEYWORD;
  return meaning < CXF_TERM_COUNT ? add_values(x, scope, subject, (cxf_term)meaning, json)
                                  : COSTEP_OK;
}

static costep_status add_node(expander *x, const context *scope, json_t *object, cxf_node **node) {
  if (++x->depth > DEEPEST_NESTING) {
    return costep_fail(x->err, COSTEP_LIMIT, "nodes are nested more than %d deep", DEEPEST_NESTING);
  }
  TRY(enter_context(x, json_object_get(object, "@context"), &scope));
  json_t *given = member(x, scope, object, "@id");
  if (given && !json_is_string(given)) {
    x->culprit = x->graph->node_count > 0 ? x->graph->nodes[x->graph->node_count - 1] : NULL;
    return costep_fail(x->err, COSTEP_MALFORMED, "the next @id is not a string");
  }
  const char *id = given ? json_string_value(given)
                         : arena_printf(&x->graph->memory, "_:unnamed%zu", ++x->blank_count);
  TRY(id ? node_named(x, scope, id, false, node) : costep_fail_memory(x->err));
  for (void *at = json_object_iter(object); at; at = json_object_iter_next(object, at)) {
    TRY(add_property(x, scope, *node, json_object_iter_key(at), json_object_iter_value(at)));
  }
  x->depth--;
  return COSTEP_OK;
}

static void report_broken_json(const cxf_graph *graph, const json_error_t *fault) {
  // Where jansson runs out of memory, it mostly says nothing at all.
  if (!fault->text[0] || json_error_code(fault) == json_error_out_of_memory) {
    graph->report->is_out_of_memory = true;
    return;
  }
  cdl_place place = {.file = graph->path,
                     .line = fault->line > 0 ? (uint32_t)fault->line : 1,
                     .column = fault->column > 0 ? (uint32_t)fault->column : 1};
  cdl_report_add(graph->report, CDL_BROKEN, "cxf.json", place, "broken JSON: %s", fault->text);
}

// Steps over white space, and over the token if it is next.
static bool take_token(costep_bytes *rest, const char *token) {
  while (rest->size > 0 && rest->data[0] && strchr(" \t\r\n", rest->data[0])) {
    *rest = (costep_bytes){rest->data + 1, rest->size - 1};
  }
  size_t length = strlen(token);
  bool is_next = bytes_start_with(*rest, token, length);
  *rest = is_next ? (costep_bytes){rest->data + length, rest->size - length} : *rest;
  return is_next;
}

// The next object or array, or NULL.
static json_t *take_value(costep_bytes *rest) {
  json_error_t end = {0};
  json_t *json =
      json_loadb((const char *)rest->data, rest->size, PARSE_FLAGS | JSON_DISABLE_EOF_CHECK, &end);
  *rest =
      json ? (costep_bytes){rest->data + end.position, rest->size - (size_t)end.position} : *rest;
  return json;
}

// usual = "{" "@context" ":" value "," "@graph" ":" "[" value {"," value} "]" "}"
//
// A tree of JSON takes ten times the room of its text, so a document of the usual shape is parsed
// one node at a time. Yields false, having done part of the work, if anything is out of the usual.
static bool add_usual_document(expander *x, costep_bytes rest) {
  bool is_usual = rest.size > 0 && take_token(&rest, "{") && take_token(&rest, "\"@context\"") &&
                  take_token(&rest, ":");
  json_t *definitions = is_usual ? take_value(&rest) : NULL;
  const context *scope = NULL;
  is_usual = definitions && enter_context(x, definitions, &scope) == COSTEP_OK &&
             take_token(&rest, ",") && take_token(&rest, "\"@graph\"") && take_token(&rest, ":") &&
             take_token(&rest, "[");
  for (bool has_more = is_usual; has_more; has_more = is_usual && take_token(&rest, ",")) {
    json_t *node = take_value(&rest);
    is_usual = node && add_nodes(x, scope, node) == COSTEP_OK;
    json_decref(node);
  }
  json_decref(definitions);
  return is_usual && take_token(&rest, "]") && take_token(&rest, "}") && take_token(&rest, "") &&
         rest.size == 0;
}

bool cxf_graph_parse(cxf_graph *graph, costep_bytes text) {
  costep_error err;
  expander x = {.graph = graph, .err = &err};
  bool is_done = add_usual_document(&x, text);
  buffer_free(&x.iri);
  if (is_done) {
    return true;
  }
  cxf_graph_free(graph);
  *graph = (cxf_graph){.path = graph->path, .report = graph->report, .lasting = graph->lasting};
  x = (expander){.graph = graph, .err = &err};
  json_error_t fault = {0};
  json_t *json =
      json_loadb(text.data ? (const char *)text.data : "", text.size, PARSE_FLAGS, &fault);
  if (!json) {
    report_broken_json(graph, &fault);
    return false;
  }
  costep_status status = add_nodes(&x, NULL, json);
  if (status == COSTEP_NO_MEMORY) {
    graph->report->is_out_of_memory = true;
  } else if (status != COSTEP_OK) {
    cdl_report_add(graph->report, CDL_BROKEN, "cxf.json-ld", cxf_place_of(graph, x.culprit), "%s",
                   err.message);
  }
  buffer_free(&x.iri);
  json_decref(json);
  return status == COSTEP_OK;
}

void cxf_graph_free(cxf_graph *graph) {
  arena_free(&graph->memory);
}

const cxf_value *cxf_next(const cxf_node *node, cxf_term term, const cxf_value *after) {
  for (size_t i = after ? (size_t)(after - node->values) + 1 : 0; i < node->value_count; i++) {
    if (node->values[i].term == term) {
      return &node->values[i];
    }
  }
  return NULL;
}

const char *cxf_text(const cxf_node *node, cxf_term term) {
  const cxf_value *value = cxf_next(node, term, NULL);
  return value ? value->text : NULL;
}

bool cxf_is_true(const cxf_node *node, cxf_term term) {
  const char *text = cxf_text(node, term);
  return text && strcmp(text, "true") == 0;
}
