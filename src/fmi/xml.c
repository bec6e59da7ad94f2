#include "fmi/xml.h"

#include <expat.h>
#include <stdio.h>

#include "base/text_stream.h"

enum { DEEPEST = 200, LONGEST_NAME = 48 };

typedef struct reading {
  XML_Parser parser;
  xml_visitor *visit;
  void *context;
  costep_error *err;
  costep_status status;
  size_t line;  // Of the element that failed.
  size_t depth;
  char open_names[DEEPEST + 1][LONGEST_NAME];
} reading;

const char *xml_attribute(const xml_element *element, const char *name) {
  for (const char **pair = element->attributes; *pair; pair += 2) {
    if (strcmp(pair[0], name) == 0) {
      return pair[1];
    }
  }
  return NULL;
}

static const char spaces[] = " \t\r\n";

costep_bytes xml_trimmed(const char *text) {
  costep_bytes word = bytes_of_string(text ? text + strspn(text, spaces) : "");
  while (word.size > 0 && strchr(spaces, word.data[word.size - 1])) {
    word.size--;
  }
  return word;
}

costep_bytes xml_next_item(const char **list) {
  const char *start = *list ? *list + strspn(*list, spaces) : "";
  *list = start + strcspn(start, spaces);
  return (costep_bytes){(const uint8_t *)start, (size_t)(*list - start)};
}

static void stop_on_failure(reading *state, costep_status status) {
  if (status != COSTEP_OK) {
    state->status = status;
    state->line = XML_GetCurrentLineNumber(state->parser);
    XML_StopParser(state->parser, XML_FALSE);
  }
}

static void on_start(void *user, const char *name, const char **attributes) {
  reading *state = user;
  const char *colon = strrchr(name, ':');
  xml_element element = {.name = colon ? colon + 1 : name,
                         .written_name = name,
                         .parent = state->open_names[state->depth],
                         .depth = state->depth,
                         .line = XML_GetCurrentLineNumber(state->parser),
                         .attributes = attributes};
  if (state->depth == DEEPEST) {
    stop_on_failure(state, costep_fail(state->err, COSTEP_LIMIT,
                                       "elements nest deeper than the limit of %d", DEEPEST));
    return;
  }
  size_t length = strnlen(element.name, LONGEST_NAME - 1);
  char *kept = memcpy(state->open_names[++state->depth], element.name, length);
  kept[length] = '\0';
  stop_on_failure(state, state->visit(state->context, &element, state->err));
}

static void on_end(void *user, const char *name) {
  (void)name;
  ((reading *)user)->depth--;
}

static void on_entity(void *user, const char *name, int is_parameter, const char *text, int length,
                      const char *base, const char *system_id, const char *public_id,
                      const char *notation) {
  (void)is_parameter, (void)text, (void)length, (void)base, (void)system_id, (void)public_id;
  (void)notation;
  reading *state = user;
  stop_on_failure(state, costep_fail(state->err, COSTEP_UNSUPPORTED,
                                     "declares the entity '%s'; entities are not read", name));
}

static costep_status explain(reading *state, const char *shown_name, costep_error *err) {
  enum XML_Error code = XML_GetErrorCode(state->parser);
  if (state->status != COSTEP_OK) {
    return costep_fail_within(err, state->status, "%s:%zu", shown_name, state->line);
  }
  if (code == XML_ERROR_NO_MEMORY) {
    return costep_fail_memory(err);
  }
  bool is_cut = code == XML_ERROR_NO_ELEMENTS && state->depth > 0;
  return costep_fail(err, COSTEP_MALFORMED, "%s:%lu:%lu: broken XML: %s", shown_name,
                     XML_GetCurrentLineNumber(state->parser),
                     XML_GetCurrentColumnNumber(state->parser) + 1,
                     is_cut ? "the file ends inside an element" : XML_ErrorString(code));
}

// Editors leave blank lines above the XML declaration, where XML allows none.
static size_t leading_space(const buffer *piece) {
  size_t size = 0;
  while (size < piece->size && piece->data[size] && strchr(spaces, piece->data[size])) {
    size++;
  }
  return bytes_start_with((costep_bytes){piece->data + size, piece->size - size}, "<?xml", 5) ? size
                                                                                              : 0;
}

static costep_status feed(reading *state, text_stream *stream, buffer *piece,
                          const char *shown_name, costep_error *err) {
  for (bool is_first = true; !stream->has_ended; is_first = false) {
    buffer_clear(piece);
    TRY(text_stream_read(stream, piece, err));
    size_t skipped = is_first && piece->size > 0 ? leading_space(piece) : 0;
    if (XML_Parse(state->parser, buffer_string(piece) + skipped, (int)(piece->size - skipped),
                  stream->has_ended) != XML_STATUS_OK) {
      return explain(state, shown_name, err);
    }
  }
  return COSTEP_OK;
}

// The bytes tell the encoding more reliably than the declaration, which is overruled.
costep_status xml_read(const char *path, const char *shown_name, xml_visitor *visit, void *context,
                       costep_error *err) {
  reading state = {
      .parser = XML_ParserCreate("UTF-8"), .visit = visit, .context = context, .err = err};
  if (!state.parser) {
    return costep_fail_memory(err);
  }
  XML_SetUserData(state.parser, &state);
  XML_SetElementHandler(state.parser, on_start, on_end);
  XML_SetEntityDeclHandler(state.parser, on_entity);

  text_stream stream;
  buffer piece = {0};
  costep_status status = text_stream_open(&stream, path, err);
  if (status == COSTEP_OK) {
    status = feed(&state, &stream, &piece, shown_name, err);
  }
  buffer_free(&piece);
  text_stream_close(&stream);
  XML_ParserFree(state.parser);
  return status;
}
