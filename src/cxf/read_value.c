// From the properties of a node to expressions, attributes and annotations.
#include <math.h>

#include "base/number.h"
#include "cxf/reader.h"
#include "cxf/repair.h"

enum { LONGEST_QUOTE = 200 };

typedef struct loss_search {
  const cxf_site *site;
  bool is_lost;
} loss_search;

static bool is_member(const cxf_site *site, const char *name) {
  const cdl_class *owner = site->scope;
  return cxf_find_declaration(site->reader->library, &owner, name) != NULL;
}

static const cdl_expression *inspect_reference(void *context, const cdl_expression *reference) {
  loss_search *search = context;
  const char *name = cxf_plain_name(reference);
  search->is_lost |= name && strcmp(name, "undefined") == 0 && !is_member(search->site, name);
  for (size_t i = 1; i + 1 < reference->count; i++) {
    if (strcmp(reference->operands[i - 1]->text, "Types") == 0) {
      cdl_library *library = search->site->reader->library;
      cxf_supply_type(library, search->site->scope, cxf_dotted_name(library, reference, i + 1));
    }
  }
  return reference;
}

// open-control-engine writes the logical operators as C does.
static const cdl_expression *parse_with_c_operators(const cxf_site *site, const char *text) {
  static const char *const words[][2] = {
      {"!=", "<>"}, {"!", " not "}, {"&&", " and "}, {"||", " or "}};
  buffer changed = {0};
  for (const char *at = text; *at && cdl_text_has_room(&changed);) {
    size_t i = 0;
    while (i < COUNT_OF(words) && !string_starts_with(at, words[i][0])) {
      i++;
    }
    bool is_operator = i < COUNT_OF(words);
    buffer_add(&changed, is_operator ? words[i][1] : at, is_operator ? strlen(words[i][1]) : 1);
    at += is_operator ? strlen(words[i][0]) : 1;
  }
  cdl_library *library = site->reader->library;
  const cdl_expression *parsed =
      cdl_expression_parse(library, cdl_keep_buffer(library, &changed), site->place, NULL);
  buffer_free(&changed);
  return parsed;
}

// Modelica text, or NULL after a report.
static const cdl_expression *read_expression(const cxf_site *site, const char *text,
                                             const char *what) {
  cdl_library *library = site->reader->library;
  costep_error why = {0};
  const cdl_expression *expression = cdl_expression_parse(library, text, site->place, &why);
  if (!expression && !strchr(text, '"') && strpbrk(text, "!&|") &&
      cdl_spend(library, 4 * strlen(text))) {
    expression = parse_with_c_operators(site, text);
  }
  // These are what JavaScript prints for a missing value, and for a tree.
  loss_search search = {site, !expression &&
                                  (strstr(text, "[object Object]") || strstr(text, "undefined"))};
  cxf_rewrite(library, expression, inspect_reference, &search);
  if (search.is_lost) {
    cdl_report_add(&library->report, CDL_BROKEN, "cxf.expression.lost", site->place,
                   "the tool that wrote this file lost the %s, and left '%.*s'; translate the CDL "
                   "source again",
                   what, LONGEST_QUOTE, text);
  } else if (!expression) {
    cdl_report_add(&library->report, CDL_BROKEN, "cxf.expression.garbled", site->place,
                   "the %s '%.*s' is no expression: %s", what, LONGEST_QUOTE, text, why.message);
  }
  return search.is_lost ? NULL : expression;
}

// modelica-json takes the quotes off, so a text and a reference look alike.
static const cdl_expression *read_string(const cxf_site *site, const char *text) {
  cdl_library *library = site->reader->library;
  const cdl_expression *parsed = cdl_expression_parse(library, text, site->place, NULL);
  bool is_expression =
      parsed && (strchr(text, '"') ||
                 (parsed->form == CDL_REFERENCE && is_member(site, parsed->operands[0]->text)));
  return is_expression ? parsed : cxf_string(library, text, site->place);
}

static const cdl_expression *read_item(const cxf_site *site, const cxf_value *value,
                                       bool is_string) {
  cdl_library *library = site->reader->library;
  const char *text = value->text;
  double number = 0;
  if (value->node) {
    const cxf_node *type = value->node->type;
    text = type ? cdl_printf(library, "%s.%s", type->local, cdl_last_name(text)) : text;
  }
  if (is_string) {
    return read_string(site, value->node ? cdl_printf(library, "%s", text) : text);
  }
  if (value->kind == CXF_NUMBER && number_parse_double(text, strlen(text), &number) &&
      isfinite(number)) {
    return cxf_number(library, number, site->place);
  }
  return read_expression(site, text, value->term == CXF_CONDITION ? "condition" : "value");
}

// A list of values is an array, row by row if the node gives its sizes as numbers.
static cdl_shape shape_of_list(const cxf_site *site, size_t count) {
  cdl_component sized = {0};
  cxf_read_dimensions(site, &sized);
  cdl_shape shape = {.count = (uint32_t)count};
  double product = 1;
  double size = 0;
  while (shape.rank < sized.rank && shape.rank < CDL_MOST_DIMENSIONS &&
         cxf_is_number(sized.dimensions[shape.rank], &size) && size >= 1 && size <= (double)count) {
    shape.sizes[shape.rank++] = (uint32_t)size;
    product *= floor(size);
  }
  if (shape.rank != sized.rank || product != (double)count) {
    shape = (cdl_shape){.rank = 1, .count = shape.count, .sizes = {shape.count}};
  }
  return shape;
}

const cdl_expression *cxf_read_value(const cxf_site *site, cxf_term term, bool is_string) {
  cdl_library *library = site->reader->library;
  const cxf_value *first = cxf_next(site->node, term, NULL);
  if (!first) {
    return NULL;
  }
  bool is_array = term == CXF_VALUE && cxf_is_true(site->node, CXF_IS_ARRAY);
  bool is_list = is_array && first->kind != CXF_TEXT;
  CXF_EACH(value, site->node, term) {
    is_list = is_list || strcmp(value->text, first->text) != 0;
  }
  if (!is_list) {
    return read_item(site, first, is_string);
  }
  if (term != CXF_VALUE) {
    cdl_report_add(&library->report, CDL_BROKEN, "cxf.value.several", site->place,
                   "%s has several values", cxf_term_key(term));
    return NULL;
  }
  const cdl_expression **items = NULL;
  size_t count = 0;
  CXF_EACH(value, site->node, term) {
    if (!CDL_APPEND_IN(library, &library->memory, items, count,
                       read_item(site, value, is_string))) {
      return NULL;
    }
  }
  cdl_shape shape = shape_of_list(site, count);
  return cxf_nest(library, items, &shape, site->place);
}

// A unit that QUDT lacks stands in some namespace as it is, like S231:1/s.
static const cdl_expression *read_text_attribute(const cxf_site *site,
                                                 const cxf_attribute *attribute) {
  if (cxf_has(site->node, attribute->expression_term)) {
    return cxf_read_value(site, attribute->expression_term, false);
  }
  const cxf_value *value = cxf_next(site->node, attribute->term, NULL);
  value = value ? value : cxf_next(site->node, attribute->qudt_term, NULL);
  if (!value) {
    return NULL;
  }
  cdl_library *library = site->reader->library;
  bool is_qudt = value->node && strstr(value->node->iri, "qudt.org/vocab/unit");
  const char *unit = is_qudt ? cxf_unit_of_qudt(value->text) : NULL;
  const char *text = unit          ? unit
                     : value->node ? cdl_printf(library, "%s", value->text)
                                   : value->text;
  return cxf_string(library, text, site->place);
}

static bool lists(const cxf_node *node, cxf_term term, const char *word) {
  CXF_EACH(value, node, term) {
    if (strcmp(value->text, word) == 0) {
      return true;
    }
  }
  return false;
}

void cxf_read_modifier(const cxf_site *site, bool is_string, cdl_modifier *modifier) {
  const cxf_node *node = site->node;
  modifier->place = site->place;
  modifier->value = cxf_read_value(site, CXF_VALUE, is_string);
  modifier->is_each = lists(node, CXF_EACH_OF, "value");
  for (size_t i = 0; i < CXF_ATTRIBUTE_COUNT; i++) {
    const cxf_attribute *attribute = &cxf_attributes[i];
    const cdl_expression *value =
        attribute->qudt_term == CXF_TYPE
            ? cxf_read_value(site, attribute->term, is_string && attribute->term == CXF_START)
            : read_text_attribute(site, attribute);
    cdl_modifier *added = value ? cdl_modifier_add(site->reader->library, modifier, attribute->name,
                                                   value, site->place)
                                : NULL;
    if (added) {
      added->is_each = lists(node, CXF_EACH_OF, attribute->name);
      added->is_final = lists(node, CXF_FINAL_OF, attribute->name);
    }
  }
}

const cdl_modifier *cxf_read_modification(const cxf_site *site, const char *text) {
  cdl_library *library = site->reader->library;
  cdl_note *note = NULL;
  cdl_notes_add(library, &note, cdl_printf(library, "a%s", text), site->place);
  const cdl_modifier *parsed = note ? cdl_note_parse(library, note) : NULL;
  if (!parsed) {
    cdl_report_add(&library->report, CDL_BROKEN, "cxf.expression.garbled", site->place,
                   "'%.*s' is no list of modifiers", LONGEST_QUOTE, text);
  }
  return parsed;
}

static bool is_one_part(const cdl_expression *expression) {
  return expression && expression->form == CDL_REFERENCE && expression->count == 1;
}

const cdl_expression *cxf_read_subscripts(const cxf_site *site, const char *text) {
  cdl_library *library = site->reader->library;
  const cdl_expression *parsed =
      read_expression(site, cdl_printf(library, "a%s", text), "subscript in");
  if (parsed && !is_one_part(parsed)) {
    cdl_report_add(&library->report, CDL_BROKEN, "cxf.expression.garbled", site->place,
                   "'%.*s' is no list of subscripts", LONGEST_QUOTE, text);
  }
  return is_one_part(parsed) ? parsed->operands[0] : NULL;
}

// The same for text without its brackets, but text that is no such list is not reported.
static const cdl_expression *parse_sizes(const cxf_site *site, const char *text, size_t length) {
  cdl_library *library = site->reader->library;
  const char *reference = cdl_printf(library, "a[%.*s]", (int)length, text);
  return is_one_part(cdl_expression_parse(library, reference, site->place, NULL))
             ? cxf_read_subscripts(site, reference + 1)
             : NULL;
}

// sizeOfDimensions may lack each ":", which the label still has.
static const cdl_expression *find_sizes(const cxf_site *site, size_t rank) {
  const char *text = cxf_text(site->node, CXF_SIZES);
  size_t length = text ? strlen(text) : 0;
  const cdl_expression *sizes = NULL;
  if (length > 2 && text[0] == '(' && text[length - 1] == ')') {
    sizes = parse_sizes(site, text + 1, length - 2);
  }
  sizes = sizes || !text ? sizes : parse_sizes(site, text, length);
  const char *label = cxf_text(site->node, CXF_LABEL);
  const char *bracket = label ? strchr(label, '[') : NULL;
  if ((!sizes || sizes->count < rank) && bracket && strlen(bracket) > 2) {
    const cdl_expression *labelled = parse_sizes(site, bracket + 1, strlen(bracket) - 2);
    sizes = labelled ? labelled : sizes;
  }
  if (!sizes && text) {
    read_expression(site, text, "size");
  }
  return sizes;
}

void cxf_read_dimensions(const cxf_site *site, cdl_component *component) {
  cdl_library *library = site->reader->library;
  const char *stated = cxf_text(site->node, CXF_RANK);
  uint64_t rank = cxf_is_true(site->node, CXF_IS_ARRAY);
  if (stated &&
      (!number_parse_unsigned(stated, strlen(stated), &rank) || rank > CDL_MOST_DIMENSIONS)) {
    cdl_report_add(&library->report, CDL_BROKEN, "cxf.dimensions", site->place,
                   "numberDimensions is %s, and should be at most %d", stated, CDL_MOST_DIMENSIONS);
    return;
  }
  const cdl_expression *sizes =
      rank > 0 || cxf_has(site->node, CXF_SIZES) ? find_sizes(site, rank) : NULL;
  size_t given = sizes ? sizes->count : 0;
  for (size_t i = 0; i < (given > rank ? given : rank); i++) {
    size_t open = given < rank ? rank - given : 0;
    const cdl_expression *size = i < open || !sizes
                                     ? cdl_expression_new(library, CDL_COLON, site->place, NULL, 0)
                                     : sizes->operands[i - open];
    if (size) {
      CDL_APPEND(library, component->dimensions, component->rank, size);
    }
  }
}

// modelica-json closes a Placement after each of its arguments, and again at the end.
static const char *without_surplus_brackets(cxf_reader *reader, const char *text) {
  buffer_clear(&reader->text);
  for (size_t depth = 0; *text; text++) {
    if (*text != ')' || depth != 1 || !text[1]) {
      depth += (size_t)((*text == '(') - (*text == ')'));
      buffer_add_char(&reader->text, *text);
    }
  }
  return cdl_keep_buffer(reader->library, &reader->text);
}

// Graphics that are not Modelica are left out.
static void add_graphics(const cxf_site *site, cdl_note **notes, const char *name,
                         const char *text) {
  cdl_library *library = site->reader->library;
  if (text && text[0] != '{' && text[0] != '\0') {
    const char *whole = name ? cdl_printf(library, "%s(%s)", name, text) : text;
    if (!cdl_notes_add(library, notes, whole, site->place)) {
      cdl_notes_add(library, notes, without_surplus_brackets(site->reader, whole), site->place);
    }
  }
}

// The form is "info=<html>...</html>,revisions=<html>...</html>".
static void add_documentation(const cxf_site *site, cdl_note **notes, const char *text) {
  cdl_library *library = site->reader->library;
  buffer *out = &site->reader->text;
  text += string_starts_with(text, "info=") ? strlen("info=") : 0;
  const char *revisions =
      string_starts_with(text, "revisions=") ? text : strstr(text, ",revisions=");
  int length = (int)(revisions ? (size_t)(revisions - text) : strlen(text));
  buffer_clear(out);
  buffer_add_string(out, "Documentation(info=");
  cdl_print_string(cdl_printf(library, "%.*s", length, text), out);
  if (revisions) {
    buffer_add_string(out, ", revisions=");
    cdl_print_string(strchr(revisions, '=') + 1, out);
  }
  buffer_add_char(out, ')');
  cdl_notes_add(library, notes, cdl_keep_buffer(library, out), site->place);
}

static void add_vendor_note(const cxf_site *site, cdl_note **notes) {
  static const struct {
    const char *key;
    cxf_term term;
  } keys[] = {{"default", CXF_DEFAULT},
              {"generatePointlist", CXF_POINT_LIST},
              {"controlledDevice", CXF_DEVICE}};
  cdl_library *library = site->reader->library;
  buffer text = {0};
  for (size_t i = 0; i < COUNT_OF(keys); i++) {
    const char *given = cxf_text(site->node, keys[i].term);
    const cdl_expression *value =
        !given ? NULL
        : keys[i].term == CXF_DEVICE
            ? cxf_string(library, given, site->place)
            : read_item(site, cxf_next(site->node, keys[i].term, NULL), false);
    if (value) {
      buffer_printf(&text, "%s%s=", text.size > 0 ? ", " : "", keys[i].key);
      cdl_expression_print(value, &text);
    }
  }
  const char *rest = cxf_text(site->node, CXF_VENDOR_ANNOTATION);
  if (rest) {
    buffer_printf(&text, "%s%s", text.size > 0 ? ", " : "", rest);
  }
  if (cdl_expect_buffer(library, &text) && text.size > 0 &&
      !cdl_notes_add(library, notes,
                     cdl_printf(library, "__cdl(%s)", cdl_keep_buffer(library, &text)),
                     site->place)) {
    cdl_report_add(&library->report, CDL_DOUBT, "cxf.annotation", site->place,
                   "%s is garbled, and is left out", cxf_term_key(CXF_VENDOR_ANNOTATION));
  }
  buffer_free(&text);
}

void cxf_read_notes(const cxf_site *site, cdl_note **notes) {
  const cxf_node *node = site->node;
  cdl_library *library = site->reader->library;
  add_graphics(site, notes, NULL, cxf_text(node, CXF_GRAPHICS));
  add_graphics(site, notes, "Icon", cxf_text(node, CXF_ICON));
  add_graphics(site, notes, "Diagram", cxf_text(node, CXF_DIAGRAM));
  if (cxf_has(node, CXF_DOCUMENTATION)) {
    add_documentation(site, notes, cxf_text(node, CXF_DOCUMENTATION));
  }
  add_vendor_note(site, notes);
  const char *others = cxf_text(node, CXF_ANNOTATION);
  if (others && !cdl_notes_add(library, notes, others, site->place)) {
    cdl_report_add(&library->report, CDL_DOUBT, "cxf.annotation", site->place,
                   "%s is garbled, and is left out", cxf_term_key(CXF_ANNOTATION));
  }
}
