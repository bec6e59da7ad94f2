// Properties as JSON, in either dialect.
#include "base/number.h"
#include "base/text.h"
#include "cxf/node_writer.h"

#define XSD_IRI "http://www.w3.org/2001/XMLSchema#"

bool cxf_writer_goes_on(cxf_writer *writer) {
  buffer *out = writer->out;
  if (out->size >= OUTPUT_PIECE && !out->failed) {
    if (cdl_spend(writer->library, out->size / 2) && writer->status == COSTEP_OK) {
      writer->status = output_flush(writer->file, writer->err);
    }
    out->size = 0;
  }
  return writer->status == COSTEP_OK && cdl_expect_memory(writer->library, !out->failed) &&
         !writer->library->report.is_out_of_memory;
}

// A byte may become six, and the buffer grows by half.
static void add_text(cxf_writer *writer, const char *text) {
  costep_bytes bytes = bytes_of_string(text);
  if (cdl_affords(writer->library, 2 * writer->out->size + 9 * bytes.size)) {
    buffer_add_json_string(writer->out, bytes);
  }
}

static bool is_word(char character) {
  return ((character | ' ') >= 'a' && (character | ' ') <= 'z') ||
         (character >= '0' && character <= '9') || character == '_';
}

// The chapter keeps the brackets of "A[1]" as they are. modelica-json encodes them.
static void add_id(const cxf_writer *writer, buffer *out, const char *id) {
  const char *plain = writer->is_chapter ? ".-+*,():'[]" : ".-+*,():'";
  bool is_quoted = false;
  bool has_hash = false;
  buffer_add_string(out, writer->is_chapter ? "\"" : "\"ex:");
  for (const char *at = id; *at; at++) {
    is_quoted ^= *at == '\'';
    if (*at == '#' && !is_quoted && !has_hash) {
      has_hash = true;
      buffer_add_char(out, writer->is_chapter ? '#' : '.');
    } else if (is_word(*at) || (strchr(plain, *at) && (has_hash || *at != ':'))) {
      buffer_add_char(out, *at);
    } else if (*at & 0x80) {
      size_t length = utf8_character_length((costep_bytes){(const uint8_t *)at, strnlen(at, 4)});
      buffer_add(out, length > 0 ? at : "_", length > 0 ? length : 1);
      at += length > 0 ? length - 1 : 0;
    } else if (*at != ' ' || is_quoted || (at > id && is_word(at[-1]) && is_word(at[1]))) {
      buffer_printf(out, "%%%02X", (unsigned)*at);
    }
  }
  buffer_add_char(out, '"');
}

static void close_property(cxf_writer *writer) {
  buffer_add_string(writer->out, writer->key && writer->value_count > 1 ? "\n      ]" : "");
  writer->key = NULL;
}

// The first value of a property stands alone until a second makes a list of it.
static buffer *open_value(cxf_writer *writer, cxf_term term) {
  static const char list_start[] = "[\n        ";
  buffer *out = writer->out;
  const char *key = cxf_term_key(term);
  if (key != writer->key) {
    close_property(writer);
    buffer_add_string(out, ",\n      \"");
    buffer_add_string(out, key);
    buffer_add_string(out, "\": ");
    writer->key = key;
    writer->value_start = out->size;
    writer->value_count = 0;
  } else {
    size_t length = sizeof list_start - 1;
    if (writer->value_count == 1 && !out->failed && buffer_room(out, length)) {
      uint8_t *first = out->data + writer->value_start;
      memmove(first + length, first, out->size - writer->value_start);
      memcpy(first, list_start, length);
      out->size += length;
    }
    buffer_add_string(out, ",\n        ");
    cxf_writer_goes_on(writer);
  }
  writer->value_count++;
  return out;
}

void cxf_open_node(cxf_writer *writer, const char *id) {
  buffer_add_string(writer->out, writer->node_count++ > 0 ? ",\n" : "\n");
  buffer_add_string(writer->out, "    {\n      \"@id\": ");
  add_id(writer, writer->out, id);
}

void cxf_close_node(cxf_writer *writer) {
  close_property(writer);
  buffer_add_string(writer->out, "\n    }");
}

void cxf_put_json(cxf_writer *writer, cxf_term term, const char *json) {
  if (json) {
    buffer_add_string(open_value(writer, term), json);
  }
}

void cxf_put_text(cxf_writer *writer, cxf_term term, const char *text) {
  if (text) {
    open_value(writer, term);
    add_text(writer, text);
  }
}

void cxf_put_count(cxf_writer *writer, cxf_term term, size_t count) {
  buffer_add_unsigned(open_value(writer, term), count);
}

void cxf_put_link(cxf_writer *writer, cxf_term term, const char *id) {
  buffer *out = open_value(writer, term);
  buffer_add_string(out, term == CXF_TYPE ? "" : "{\"@id\": ");
  add_id(writer, out, id);
  buffer_add_string(out, term == CXF_TYPE ? "" : "}");
}

static void put_prefixed(cxf_writer *writer, cxf_term term, const char *prefix, const char *name) {
  buffer_printf(open_value(writer, term), term == CXF_TYPE ? "\"%s:%s\"" : "{\"@id\": \"%s:%s\"}",
                prefix, name);
}

void cxf_put_standard(cxf_writer *writer, cxf_term term, const char *name) {
  put_prefixed(writer, term, "S231", name);
}

// CXF-Core.jsonld defines the elementary blocks and their types in the standard's namespace.
void cxf_put_class(cxf_writer *writer, cxf_term term, const cdl_class *definition) {
  if (definition->is_built_in && writer->is_chapter) {
    cxf_put_standard(writer, term, definition->full_name);
  } else {
    cxf_put_link(writer, term, definition->full_name);
  }
}

static void put_number(cxf_writer *writer, cxf_term term, double number, bool is_real) {
  printed_number printed = number_text(number);
  bool is_whole = !strpbrk(printed.text, ".e");
  buffer *out = open_value(writer, term);
  if (writer->is_chapter || is_whole) {
    buffer_add_string(out, printed.text);
    buffer_add_string(out, is_whole && is_real && writer->is_chapter ? ".0" : "");
  } else {
    buffer_printf(out, "{\"@value\": \"%s\", \"@type\": \"" XSD_IRI "%s\"}", printed.text,
                  strchr(printed.text, 'e') ? "double" : "decimal");
  }
}

// modelica-json leaves the quotes of a String out. We do so where it cannot be taken for more.
static bool may_go_unquoted(const cxf_writer *writer, const cdl_expression *value) {
  return !writer->is_chapter && value->form == CDL_STRING_LITERAL && !strchr(value->text, '"') &&
         strchr(value->text, ' ') && !strchr(value->text, '[') &&
         !cdl_expression_parse(writer->library, value->text, value->place, NULL);
}

void cxf_put_value(cxf_writer *writer, cxf_term term, const cdl_expression *value, cdl_type type) {
  double number = 0;
  if (!value) {
    return;
  }
  if (cxf_is_number(value, &number)) {
    put_number(writer, term, number, type == CDL_REAL);
  } else if (value->form == CDL_BOOLEAN_LITERAL && term != CXF_CONDITION) {
    cxf_put_json(writer, term, value->integer ? "true" : "false");
  } else if (type == CDL_STRING && may_go_unquoted(writer, value)) {
    cxf_put_text(writer, term, value->text);
  } else {
    buffer_clear(&writer->text);
    cdl_expression_print(value, &writer->text);
    cxf_put_text(writer, term, cdl_text_of(writer->library, &writer->text));
  }
}

static bool is_plain_unit(const char *text) {
  bool is_plain = is_word(*text);
  for (; *text; text++) {
    is_plain &= is_word(*text) || strchr("/.()-", *text);
  }
  return is_plain;
}

static void put_text_attribute(cxf_writer *writer, const cxf_attribute *attribute,
                               const cdl_expression *value) {
  if (value->form != CDL_STRING_LITERAL) {
    cxf_put_value(writer, attribute->expression_term, value, CDL_UNKNOWN);
    return;
  }
  bool is_quantity = attribute->term == CXF_QUANTITY;
  const char *qudt = is_quantity ? (cxf_qudt_has_quantity(value->text) ? value->text : NULL)
                                 : cxf_qudt_of_unit(value->text);
  if (writer->is_chapter || !qudt) {
    cxf_put_text(writer, attribute->term, value->text);
  }
  // The other two are what modelica-json writes where QUDT has no name.
  if (qudt) {
    put_prefixed(writer, attribute->qudt_term, is_quantity ? "q" : "unit", qudt);
  } else if (!writer->is_chapter && strcmp(value->text, "PressureDifference") == 0) {
    put_prefixed(writer, attribute->qudt_term, "q", "Pressure");
  } else if (!writer->is_chapter && !is_quantity && is_plain_unit(value->text)) {
    put_prefixed(writer, attribute->qudt_term, "S231", value->text);
  }
}

void cxf_put_modifier(cxf_writer *writer, const cdl_modifier *modifier, cdl_type type) {
  cxf_put_value(writer, CXF_VALUE, modifier->value, type);
  cxf_put_json(writer, CXF_IS_FINAL, modifier->is_final ? "true" : NULL);
  const cdl_modifier *given[CXF_ATTRIBUTE_COUNT] = {0};
  for (size_t i = 0; i < CXF_ATTRIBUTE_COUNT && type != CDL_UNKNOWN; i++) {
    const cxf_attribute *attribute = &cxf_attributes[i];
    given[i] = cdl_modifier_find(modifier, attribute->name);
    given[i] = given[i] && given[i]->value ? given[i] : NULL;
    if (given[i] && attribute->qudt_term != CXF_TYPE) {
      put_text_attribute(writer, attribute, given[i]->value);
    } else if (given[i]) {
      cxf_put_value(writer, attribute->term, given[i]->value, type);
    }
  }
  cxf_put_text(writer, CXF_EACH_OF, modifier->is_each ? "value" : NULL);
  for (size_t i = 0; i < CXF_ATTRIBUTE_COUNT; i++) {
    cxf_put_text(writer, CXF_EACH_OF, given[i] && given[i]->is_each ? given[i]->name : NULL);
  }
  for (size_t i = 0; i < CXF_ATTRIBUTE_COUNT && writer->is_chapter; i++) {
    cxf_put_text(writer, CXF_FINAL_OF, given[i] && given[i]->is_final ? given[i]->name : NULL);
  }
}

static void put_scratch(cxf_writer *writer, cxf_term term) {
  cxf_put_text(writer, term, writer->text.size > 0 ? buffer_string(&writer->text) : NULL);
  cdl_expect_buffer(writer->library, &writer->text);
  buffer_clear(&writer->text);
}

// Yields false if the note holds more than "info=...,revisions=..." can.
static bool put_documentation(cxf_writer *writer, const cdl_note *note) {
  static const char *const keys[] = {"info", "revisions"};
  const cdl_modifier *parsed = cdl_note_parse(writer->library, note);
  size_t taken = 0;
  for (size_t i = 0; i < COUNT_OF(keys); i++) {
    const cdl_modifier *part = cdl_modifier_find(parsed, keys[i]);
    if (part && part->value && part->value->form == CDL_STRING_LITERAL) {
      buffer_printf(&writer->text, "%s%s=%s", taken++ > 0 ? "," : "", keys[i], part->value->text);
    }
  }
  bool fits = parsed && taken == parsed->child_count;
  writer->text.size = fits ? writer->text.size : 0;
  put_scratch(writer, CXF_DOCUMENTATION);
  return fits;
}

// Yields false if the standard has no property for it.
static bool put_note(cxf_writer *writer, const cdl_note *note) {
  if (strcmp(note->name, "Placement") == 0) {
    buffer_add(&writer->text, note->text.data, note->text.size);
    put_scratch(writer, CXF_GRAPHICS);
    return true;
  }
  const uint8_t *open = memchr(note->text.data, '(', note->text.size);
  const uint8_t *last = note->text.data + note->text.size - 1;
  bool is_icon = strcmp(note->name, "Icon") == 0;
  if ((is_icon || strcmp(note->name, "Diagram") == 0) && open && *last == ')') {
    buffer_add(&writer->text, open + 1, (size_t)(last - open - 1));
    put_scratch(writer, is_icon ? CXF_ICON : CXF_DIAGRAM);
    return true;
  }
  return strcmp(note->name, "Documentation") == 0 && put_documentation(writer, note);
}

static void add_note(buffer *out, const cdl_note *note) {
  buffer_add_string(out, out->size > 0 ? ", " : "");
  buffer_add(out, note->text.data, note->text.size);
}

void cxf_put_notes(cxf_writer *writer, const cdl_note *notes, cdl_type type) {
  static const char *const standard[] = {"default",    "generatePointlist", "controlledDevice",
                                         "hasFmuPath", "extensionBlock",    NULL};
  if (!notes) {
    return;
  }
  buffer others = {0};
  buffer_clear(&writer->text);
  for (const cdl_note *note = notes; note; note = note->next) {
    bool is_first = cdl_note_find(notes, note->name) == note;
    if (strcmp(note->name, "__cdl") != 0 && !(is_first && put_note(writer, note))) {
      add_note(&others, note);
    }
  }
  cxf_put_value(writer, CXF_DEFAULT, cdl_note_value(notes, "__cdl", "default"), type);
  cxf_put_value(writer, CXF_POINT_LIST, cdl_note_value(notes, "__cdl", "generatePointlist"),
                CDL_BOOLEAN);
  const cdl_expression *device = cdl_note_value(notes, "__cdl", "controlledDevice");
  cxf_put_text(writer, CXF_DEVICE,
               device && device->form == CDL_STRING_LITERAL ? device->text : NULL);
  buffer_clear(&writer->text);
  cxf_print_vendor_notes(notes, standard, &writer->text);
  put_scratch(writer, CXF_VENDOR_ANNOTATION);
  cxf_put_text(writer, CXF_ANNOTATION, others.size > 0 ? buffer_string(&others) : NULL);
  cdl_expect_buffer(writer->library, &others);
  buffer_free(&others);
}

void cxf_put_connection(cxf_writer *writer, const char *id, const cdl_connection *connection) {
  if (!writer->is_chapter || (!connection->notes && !connection->description)) {
    return;
  }
  buffer *out = open_value(writer, CXF_CONNECTION);
  buffer_printf(out, "{\"%s\": {\"@id\": ", cxf_term_key(CXF_CONNECTION_TO));
  add_id(writer, out, id);
  buffer_add_char(out, '}');
  buffer_clear(&writer->text);
  for (const cdl_note *note = connection->notes; note; note = note->next) {
    add_note(&writer->text, note);
  }
  const char *texts[] = {connection->description,
                         connection->notes ? buffer_string(&writer->text) : NULL};
  const cxf_term terms[] = {CXF_DESCRIPTION, CXF_ANNOTATION};
  for (size_t i = 0; i < COUNT_OF(terms); i++) {
    if (texts[i]) {
      buffer_printf(out, ", \"%s\": ", cxf_term_key(terms[i]));
      add_text(writer, texts[i]);
    }
  }
  buffer_add_char(out, '}');
  cdl_expect_buffer(writer->library, &writer->text);
}
