#include "fmi/xml.h"

#include <expat.h>
#include <stdio.h>

#include "base/names.h"
#include "base/text_stream.h"

// expat keeps a whole tag or comment in memory, and every name that it has met.
enum {
  DEEPEST = 200,
  MOST_ELEMENTS = 10000000,
  LARGEST_FILE_MIB = 512,
  LARGEST_TAG_MIB = 16,
  MOST_NAMES_MIB = 8,
};

typedef struct reading {
  XML_Parser parser;
  xml_visitor *visit;
  void *context;
  costep_error *err;
  costep_status status;
  size_t line;  // Of the element that failed.
  size_t skipped_lines;
  size_t depth;
  const char *open_names[DEEPEST + 1];
  size_t element_count;
  size_t fed_size;
  size_t unfinished_size;  // Of the tag or comment in which the last piece ended.
  name_index names;        // Of elements and attributes. The number of each is its address.
  arena memory;
  xml_form *form;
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

static size_t current_line(const reading *state) {
  return state->skipped_lines + XML_GetCurrentLineNumber(state->parser);
}

static void stop_on_failure(reading *state, costep_status status) {
  if (status != COSTEP_OK) {
    state->status = status;
    state->line = current_line(state);
    XML_StopParser(state->parser, XML_FALSE);
  }
}

// Replaces the name by a copy that lasts.
static costep_status keep_name(reading *state, const char **name) {
  size_t address = name_index_get(&state->names, *name);
  if (address != NAME_NOT_FOUND) {
    *name = (const char *)address;
    return COSTEP_OK;
  }
  *name = arena_string(&state->memory, *name);
  if (!*name || !name_index_put(&state->names, &state->memory, *name, (uintptr_t)*name)) {
    return costep_fail_memory(state->err);
  }
  return state->memory.total >> 20 < MOST_NAMES_MIB
             ? COSTEP_OK
             : costep_fail(state->err, COSTEP_LIMIT,
                           "has more different names of elements and attributes than the limit of "
                           "%d MiB holds",
                           MOST_NAMES_MIB);
}

static costep_status open_element(reading *state, const char *name, const char **attributes) {
  if (state->depth == DEEPEST) {
    return costep_fail(state->err, COSTEP_LIMIT, "elements nest deeper than the limit of %d",
                       DEEPEST);
  }
  if (++state->element_count > MOST_ELEMENTS) {
    return costep_fail(state->err, COSTEP_LIMIT, "has more elements than the limit of %d",
                       MOST_ELEMENTS);
  }
  for (const char **pair = attributes; *pair; pair += 2) {
    TRY(keep_name(state, &(const char *){*pair}));
  }
  TRY(keep_name(state, &name));
  const char *colon = strrchr(name, ':');
  xml_element element = {.name = colon ? colon + 1 : name,
                         .written_name = name,
                         .parent = state->open_names[state->depth],
                         .depth = state->depth,
                         .line = current_line(state),
                         .attributes = attributes};
  state->open_names[++state->depth] = element.name;
  return state->visit(state->context, &element, state->err);
}

static void on_start(void *user, const char *name, const char **attributes) {
  stop_on_failure(user, open_element(user, name, attributes));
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

static void on_attribute_list(void *user, const char *element, const char *name, const char *type,
                              const char *fallback, int is_required) {
  (void)name, (void)type, (void)fallback, (void)is_required;
  reading *state = user;
  stop_on_failure(state, costep_fail(state->err, COSTEP_UNSUPPORTED,
                                     "declares attributes for <%s>; a DTD is not read", element));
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
  return costep_fail(err, COSTEP_MALFORMED, "%s:%zu:%lu: broken XML: %s", shown_name,
                     current_line(state), XML_GetCurrentColumnNumber(state->parser) + 1,
                     is_cut ? "the file ends inside an element" : XML_ErrorString(code));
}

// Editors leave blank lines above the XML declaration, where XML allows none.
static size_t skip_leading_space(reading *state, const char *text) {
  size_t size = strspn(text, spaces);
  if (size == 0 || !string_starts_with(text + size, "<?xml")) {
    return 0;
  }
  for (size_t i = 0; i < size; i++) {
    state->skipped_lines += text[i] == '\n';
  }
  state->form->has_space_before_declaration = true;
  return size;
}

// expat goes over an unfinished tag again with each piece, so pieces grow with such a tag.
static costep_status read_piece(const reading *state, text_stream *stream, buffer *piece,
                                costep_error *err) {
  size_t room = ((size_t)LARGEST_TAG_MIB << 20) - state->unfinished_size;
  buffer_clear(piece);
  do {
    TRY(text_stream_read(stream, piece, err));
  } while (!stream->has_ended && piece->size < state->unfinished_size && piece->size < room);
  buffer_string(piece);
  return buffer_status(piece, err);
}

static costep_status parse_piece(reading *state, const char *text, size_t size, bool is_last,
                                 const char *shown_name, costep_error *err) {
  if (XML_Parse(state->parser, text, (int)size, is_last) != XML_STATUS_OK) {
    return explain(state, shown_name, err);
  }
  state->fed_size += size;
  XML_Index finished = XML_GetCurrentByteIndex(state->parser);
  state->unfinished_size =
      finished < 0 ? state->unfinished_size + size : state->fed_size - (size_t)finished;
  if (!is_last && state->unfinished_size >> 20 >= LARGEST_TAG_MIB) {
    return costep_fail(err, COSTEP_LIMIT,
                       "%s:%zu: a tag or comment is longer than the limit of %d MiB", shown_name,
                       current_line(state), LARGEST_TAG_MIB);
  }
  return state->fed_size >> 20 < LARGEST_FILE_MIB
             ? COSTEP_OK
             : costep_fail(err, COSTEP_LIMIT, "%s:%zu: the file is larger than the limit of %d MiB",
                           shown_name, current_line(state), LARGEST_FILE_MIB);
}

static costep_status feed(reading *state, text_stream *stream, buffer *piece,
                          const char *shown_name, costep_error *err) {
  stream->path = shown_name;
  for (bool is_first = true; !stream->has_ended; is_first = false) {
    TRY(read_piece(state, stream, piece, err));
    const char *text = buffer_string(piece);
    size_t skipped = is_first ? skip_leading_space(state, text) : 0;
    TRY(parse_piece(state, text + skipped, piece->size - skipped, stream->has_ended, shown_name,
                    err));
  }
  const text_decoder *decoder = &stream->decoder;
  state->form->is_utf8 = decoder->encoding == TEXT_UTF8 && !decoder->is_in_code_page;
  return COSTEP_OK;
}

static void on_declaration(void *user, const char *version, const char *encoding,
                           int stands_alone) {
  (void)version, (void)stands_alone;
  xml_form *form = ((reading *)user)->form;
  snprintf(form->declared_encoding, sizeof form->declared_encoding, "%s", encoding ? encoding : "");
}

// The stream makes UTF-8 of any encoding, so expat is told to pass over the declared one.
costep_status xml_read_with_form(const char *path, const char *shown_name, xml_visitor *visit,
                                 void *context, xml_form *form, costep_error *err) {
  *form = (xml_form){0};
  reading state = {.parser = XML_ParserCreate("UTF-8"),
                   .visit = visit,
                   .context = context,
                   .err = err,
                   .open_names = {""},
                   .form = form};
  if (!state.parser) {
    return costep_fail_memory(err);
  }
  XML_SetUserData(state.parser, &state);
  XML_SetElementHandler(state.parser, on_start, on_end);
  XML_SetXmlDeclHandler(state.parser, on_declaration);
  XML_SetEntityDeclHandler(state.parser, on_entity);
  XML_SetAttlistDeclHandler(state.parser, on_attribute_list);

  text_stream stream;
  buffer piece = {0};
  costep_status status = text_stream_open(&stream, path, err);
  if (status == COSTEP_OK) {
    status = feed(&state, &stream, &piece, shown_name, err);
  }
  buffer_free(&piece);
  text_stream_close(&stream);
  XML_ParserFree(state.parser);
  arena_free(&state.memory);
  return status;
}

costep_status xml_read(const char *path, const char *shown_name, xml_visitor *visit, void *context,
                       costep_error *err) {
  xml_form unwanted;
  return xml_read_with_form(path, shown_name, visit, context, &unwanted, err);
}
