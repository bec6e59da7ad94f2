#include "cxf/iri.h"

#include <ctype.h>
#include <stdlib.h>

#include "cxf/vocabulary.h"

enum { DEEPEST_DEFINITION = 8 };

// Some documents use these without a context, or with one that we would have to fetch.
static const struct {
  const char *prefix;
  const char *iri;
} customary_prefixes[] = {
    {"S231", CXF_STANDARD_IRI}, {"S231P", CXF_STANDARD_IRI}, {"qudt", CXF_QUDT_IRI},
    {"unit", CXF_UNIT_IRI},     {"q", CXF_QUANTITY_IRI},     {"modelica", CXF_MODELICA_IRI},
};

const char *cxf_definition_of(const cxf_context *scope, const char *name, size_t length) {
  for (; scope; scope = scope->outer) {
    const json_t *found = json_object_getn(scope->definitions, name, length);
    if (found) {
      return json_string_value(json_is_object(found) ? json_object_get(found, "@id") : found);
    }
  }
  return NULL;
}

static const char *prefix_of(const cxf_context *scope, const char *name, size_t length) {
  const char *iri = cxf_definition_of(scope, name, length);
  for (size_t i = 0; !iri && i < COUNT_OF(customary_prefixes); i++) {
    const char *prefix = customary_prefixes[i].prefix;
    if (strlen(prefix) == length && memcmp(prefix, name, length) == 0) {
      iri = customary_prefixes[i].iri;
    }
  }
  return iri;
}

static void add_iri(buffer *out, const cxf_context *scope, const char *text, bool is_word,
                    int depth) {
  bool may_look = depth < DEEPEST_DEFINITION && text[0] != '@';
  const char *term = is_word && may_look ? cxf_definition_of(scope, text, strlen(text)) : NULL;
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
    const char *vocabulary = is_word ? cxf_definition_of(scope, "@vocab", strlen("@vocab")) : NULL;
    const char *base = cxf_definition_of(scope, "@base", strlen("@base"));
    const char *slash = base && text[0] != '#' ? strrchr(base, '/') : NULL;
    if (vocabulary) {
      add_iri(out, scope, vocabulary, false, depth + 1);
    } else if (base) {
      buffer_add(out, base, slash ? (size_t)(slash + 1 - base) : strcspn(base, "#"));
    }
  }
  buffer_add_string(out, text);
}

void cxf_add_iri(buffer *out, const cxf_context *scope, const char *text, bool is_word) {
  add_iri(out, scope, text, is_word, 0);
}

void cxf_decode_percents(buffer *text) {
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

const char *cxf_local_name(const char *iri) {
  const char *local = iri;
  bool has_hash = false;
  bool is_quoted = false;
  bool has_subscripts = false;
  for (const char *at = iri; *(at += strcspn(at, "#/:['")); at++) {
    // An apostrophe elsewhere belongs to the namespace.
    is_quoted ^= *at == '\'' && (is_quoted || at == local || at[-1] == '.');
    has_subscripts |= *at == '[' && !is_quoted;
    if (!is_quoted && (*at == '#' || (*at != '\'' && !has_hash && !has_subscripts))) {
      local = at + 1;
      has_hash |= *at == '#';
    }
  }
  return local;
}
