// The part of JSON-LD's expansion that CXF needs.
#include "base/number.h"
#include "cxf/graph.h"
#include "cxf/iri.h"
#include "cxf/json_text.h"

enum { DEEPEST_NESTING = 200, MOST_CONTEXTS = 200, LONGEST_IRI = 4096 };
enum { STEPS_OF_CONTEXT = 8, STEPS_OF_IRI = 20 };

// Beside the terms, what a key can mean.
enum { KEY_UNKNOWN = CXF_TERM_COUNT, KEY_KEYWORD, KEY_GRAPH, KEY_REVERSE };

typedef struct expander {
  cxf_graph *graph;
  cdl_library *library;
  buffer iri;
  size_t blank_count;
  size_t subject_cursor, link_cursor;
  int depth;
  bool has_aliases;  // Some context gives a keyword another name.
  const cxf_context *keys_scope;
  name_index keys;          // What each key has meant in that scope.
  const json_piece *piece;  // The innermost of those being added.
  bool is_reported;
  const cxf_node *culprit;
  costep_error *err;
} expander;

// The library's report knows the real reason.
static costep_status status_of(const expander *x, bool goes_on) {
  return goes_on && !x->library->report.is_out_of_memory ? COSTEP_OK : costep_fail_memory(x->err);
}

static uint64_t steps_of(const cxf_context *scope) {
  return scope ? scope->count * STEPS_OF_CONTEXT : 0;
}

// Leaves the result in `x->iri`.
static costep_status expand(expander *x, const cxf_context *scope, const char *text, bool is_word) {
  x->iri.size = 0;
  cxf_add_iri(&x->iri, scope, text, is_word);
  buffer_string(&x->iri);
  if (x->iri.size > LONGEST_IRI) {
    return costep_fail(x->err, COSTEP_LIMIT, "'%.40s...' is longer than the limit of %d bytes",
                       buffer_string(&x->iri), LONGEST_IRI);
  }
  cdl_spend(x->library, STEPS_OF_IRI + steps_of(scope) + x->iri.size / 2);
  return status_of(x, !x->iri.failed);
}

// A link's text is this name, and must outlive the graph like any other. Mostly the id ends in it.
static const char *lasting_local_name(expander *x, const char *id, const char *iri) {
  const char *local = cxf_local_name(iri);
  size_t length = strlen(local);
  const char *end = id + strlen(id);
  return (size_t)(end - id) >= length && memcmp(end - length, local, length) == 0
             ? end - length
             : cdl_keep(x->library, local, length);
}

static costep_status node_named(expander *x, const cxf_context *scope, const char *id, bool is_word,
                                size_t *cursor, cxf_node **found) {
  cxf_graph *graph = x->graph;
  TRY(expand(x, scope, id, is_word));
  cxf_decode_percents(&x->iri);
  const char *iri = buffer_string(&x->iri);
  *found = cxf_graph_find(graph, iri, x->iri.size, cursor);
  if (*found) {
    return COSTEP_OK;
  }
  cxf_node *node = CDL_NEW_IN(x->library, &graph->node_memory, cxf_node, 1);
  iri = cdl_keep_in(x->library, &graph->memory, iri, x->iri.size);
  id = cdl_keep(x->library, id, strlen(id));
  if (!node || !cdl_index_in(x->library, &graph->memory, &graph->by_iri, iri, graph->node_count) ||
      !CDL_APPEND_IN(x->library, &graph->memory, graph->nodes, graph->node_count, node)) {
    return costep_fail_memory(x->err);
  }
  *node = (cxf_node){.id = id,
                     .iri = iri,
                     .local = lasting_local_name(x, id, iri),
                     .number = graph->node_count - 1};
  *found = node;
  return COSTEP_OK;
}

// The member whose key is `keyword`, or an alias of it.
static json_t *member(const expander *x, const cxf_context *scope, json_t *object,
                      const char *keyword) {
  json_t *value = json_object_get(object, keyword);
  for (void *at = x->has_aliases ? json_object_iter(object) : NULL;
       at && !value && cdl_spend(x->library, steps_of(scope));
       at = json_object_iter_next(object, at)) {
    const char *key = json_object_iter_key(at);
    const char *alias = key[0] == '@' ? NULL : cxf_definition_of(scope, key, strlen(key));
    value = alias && strcmp(alias, keyword) == 0 ? json_object_iter_value(at) : NULL;
  }
  return value;
}

static costep_status enter_context(expander *x, json_t *local, const cxf_context **scope) {
  for (size_t i = 0; i < json_array_size(local); i++) {
    TRY(enter_context(x, json_array_get(local, i), scope));
  }
  if (json_is_null(local)) {
    *scope = NULL;
  } else if (json_is_string(local) && !x->graph->remote_context) {
    x->graph->remote_context =
        cdl_keep(x->library, json_string_value(local), json_string_length(local));
  } else if (json_is_object(local)) {
    cxf_context *inner = CDL_NEW_IN(x->library, &x->graph->memory, cxf_context, 1);
    if (!inner) {
      return costep_fail_memory(x->err);
    }
    *inner = (cxf_context){local, *scope, *scope ? (*scope)->count + 1 : 1};
    if (inner->count > MOST_CONTEXTS) {
      return costep_fail(x->err, COSTEP_LIMIT, "more than %d contexts hold at once", MOST_CONTEXTS);
    }
    *scope = inner;
    for (void *at = json_object_iter(local); at; at = json_object_iter_next(local, at)) {
      const char *key = json_object_iter_key(at);
      const char *meaning = cxf_definition_of(inner, key, strlen(key));
      x->has_aliases |= meaning && meaning[0] == '@';
    }
  }
  return COSTEP_OK;
}

static costep_status reserve_values(expander *x, cxf_node *node, uint32_t more) {
  if (node->value_capacity - node->value_count >= more) {
    return COSTEP_OK;
  }
  uint32_t capacity = 2 * node->value_count + more;
  cxf_value *values = CDL_NEW_IN(x->library, &x->graph->memory, cxf_value, capacity);
  if (!values) {
    return costep_fail_memory(x->err);
  }
  if (node->value_count > 0) {
    memcpy(values, node->values, node->value_count * sizeof *values);
  }
  node->values = values;
  node->value_capacity = capacity;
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
  TRY(reserve_values(x, subject, 1));
  subject->values[subject->value_count++] = value;
  subject->terms |= (uint64_t)1 << value.term;
  return COSTEP_OK;
}

static cxf_value_kind kind_of_text(const char *datatype) {
  static const char *const numeric[] = {"double", "decimal", "float", "integer",
                                        "int",    "long",    "Real",  "Integer"};
  for (size_t i = 0; datatype && i < COUNT_OF(numeric); i++) {
    if (strcmp(cxf_local_name(datatype), numeric[i]) == 0) {
      return CXF_NUMBER;
    }
  }
  return CXF_TEXT;
}

static costep_status add_literal(expander *x, cxf_node *subject, cxf_term term, json_t *literal,
                                 const char *datatype) {
  printed_number number =
      json_is_real(literal) ? number_text(json_real_value(literal)) : (printed_number){0};
  const char *text = json_is_real(literal)      ? number.text
                     : json_is_boolean(literal) ? (json_is_true(literal) ? "true" : "false")
                                                : json_string_value(literal);
  if (!text) {
    return COSTEP_OK;
  }
  cxf_value_kind kind = json_is_boolean(literal) ? CXF_BOOLEAN
                        : json_is_real(literal)  ? CXF_NUMBER
                                                 : kind_of_text(datatype);
  text = cdl_keep(x->library, text, strlen(text));
  return add_statement(x, subject, (cxf_value){term, kind, text, NULL});
}

static costep_status add_node(expander *x, const cxf_context *scope, json_t *object,
                              cxf_node **node);

static costep_status add_values(expander *x, const cxf_context *scope, cxf_node *subject,
                                cxf_term term, json_t *json) {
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
    TRY(node_named(x, scope, json_string_value(json), term == CXF_TYPE, &x->link_cursor, &target));
  } else {
    return add_literal(x, subject, term, json, NULL);
  }
  return add_statement(x, subject, (cxf_value){term, CXF_LINK, target->local, target});
}

static costep_status add_left_out(expander *x, const cxf_context *scope);

static costep_status add_nodes(expander *x, const cxf_context *scope, json_t *json) {
  if (json == x->piece->stand_in) {
    return add_left_out(x, scope);
  }
  if (json_is_array(json)) {
    for (size_t i = 0; i < json_array_size(json); i++) {
      TRY(add_nodes(x, scope, json_array_get(json, i)));
    }
    return COSTEP_OK;
  }
  cxf_node *node = NULL;
  return json_is_object(json) ? add_node(x, scope, json, &node)
                              : costep_fail(x->err, COSTEP_MALFORMED,
                                            "the graph holds something that is not a JSON object");
}

static costep_status look_up_key(expander *x, const cxf_context *scope, const char *key,
                                 size_t *meaning) {
  if (scope != x->keys_scope) {
    x->keys_scope = scope;
    x->keys = (name_index){0};
  }
  *meaning = name_index_get(&x->keys, key);
  if (*meaning != NAME_NOT_FOUND) {
    return COSTEP_OK;
  }
  TRY(expand(x, scope, key, true));
  const char *iri = buffer_string(&x->iri);
  *meaning = strcmp(iri, "@graph") == 0 || strcmp(iri, "@included") == 0 ? KEY_GRAPH
             : strcmp(iri, "@reverse") == 0                              ? KEY_REVERSE
             : strcmp(iri, "@type") == 0                                 ? CXF_TYPE
             : iri[0] == '@'                                             ? KEY_KEYWORD
                                                                         : cxf_term_of(iri);
  key = cdl_keep_in(x->library, &x->graph->memory, key, strlen(key));
  return status_of(x, cdl_index_in(x->library, &x->graph->memory, &x->keys, key, *meaning));
}

static costep_status add_property(expander *x, const cxf_context *scope, cxf_node *subject,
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

static costep_status add_node(expander *x, const cxf_context *scope, json_t *object,
                              cxf_node **node) {
  if (++x->depth > DEEPEST_NESTING) {
    return costep_fail(x->err, COSTEP_LIMIT, "nodes are nested more than %d deep", DEEPEST_NESTING);
  }
  json_t *local = json_object_get(object, "@context");
  TRY(local ? enter_context(x, local, &scope) : COSTEP_OK);
  json_t *given = member(x, scope, object, "@id");
  if (given && !json_is_string(given)) {
    x->culprit = x->graph->node_count > 0 ? x->graph->nodes[x->graph->node_count - 1] : NULL;
    return costep_fail(x->err, COSTEP_MALFORMED, "the next @id is not a string");
  }
  bool is_link = given && json_object_size(object) == 1;
  const char *id =
      given ? json_string_value(given) : cdl_printf(x->library, "_:unnamed%zu", ++x->blank_count);
  TRY(node_named(x, scope, id, false, is_link ? &x->link_cursor : &x->subject_cursor, node));
  TRY(is_link ? COSTEP_OK : reserve_values(x, *node, (uint32_t)json_object_size(object)));
  for (void *at = json_object_iter(object); at; at = json_object_iter_next(object, at)) {
    TRY(add_property(x, scope, *node, json_object_iter_key(at), json_object_iter_value(at)));
  }
  x->depth--;
  return COSTEP_OK;
}

static costep_status add_left_out(expander *x, const cxf_context *scope) {
  const json_piece *outer = x->piece;
  costep_status status = COSTEP_OK;
  for (json_text rest = outer->left_out; status == COSTEP_OK && json_text_has_more(&rest);) {
    json_piece piece = json_text_take_next(&rest);
    x->piece = &piece;
    x->is_reported = !piece.value;
    status = piece.value ? add_nodes(x, scope, piece.value) : COSTEP_MALFORMED;
    x->piece = outer;
    json_piece_free(piece);
  }
  return status;
}

// An object that holds only a context and a graph is no node itself.
static costep_status add_document(expander *x, json_t *root) {
  json_t *local = json_object_get(root, "@context");
  json_t *nodes = json_object_get(root, "@graph");
  if (!local || !nodes || json_object_size(root) > 2) {
    return add_nodes(x, NULL, root);
  }
  const cxf_context *scope = NULL;
  TRY(enter_context(x, local, &scope));
  return add_nodes(x, scope, nodes);
}

bool cxf_graph_parse(cxf_graph *graph, const char *text, size_t length) {
  cdl_library *library = graph->library;
  json_piece document =
      json_text_take_document((json_text){library, graph->path, text, text, text + length});
  costep_error err;
  expander x = {.graph = graph,
                .library = library,
                .piece = &document,
                .is_reported = !document.value,
                .err = &err};
  costep_status status = document.value ? add_document(&x, document.value) : COSTEP_MALFORMED;
  if (status != COSTEP_OK && !x.is_reported &&
      cdl_expect_memory(library, status != COSTEP_NO_MEMORY)) {
    cdl_report_add(&library->report, CDL_BROKEN, "cxf.json-ld", cxf_place_of(graph, x.culprit),
                   "%s", err.message);
  }
  json_piece_free(document);
  buffer_free(&x.iri);
  return status == COSTEP_OK;
}
