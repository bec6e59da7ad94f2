// Holds each element against the grammar. Importers that validate refuse any of these faults.
#include <ctype.h>
#include <stdio.h>

#include "base/number.h"
#include "fmi/checker.h"
#include "fmi/grammar.h"
#include "fmi/xml.h"

enum { DEEPEST = 8 };  // The grammar nests less.

typedef struct open_element {
  char name[32];
  size_t line;
  const char *children;  // All that it may have. NULL if they are not looked at.
  const char *next;      // Those that may still come.
  bool has_begun_next;   // The first of those has come, and may come again.
} open_element;

typedef struct walk {
  fmi_checker *checker;
  open_element open[DEEPEST];
  size_t depth;
} walk;

#define report(self, rule, line, subject, ...)                                                     \
  fmi_report((self)->checker, (fmi_fault){COSTEP_ERROR, rule, line, subject}, __VA_ARGS__)

static bool is(costep_bytes word, const char *text) {
  return bytes_equal(word, bytes_of_string(text));
}

// Attributes

static bool is_integer(costep_bytes word, bool may_be_negative) {
  size_t sign = word.size > 0 && (word.data[0] == '+' || (may_be_negative && word.data[0] == '-'));
  size_t end = sign;
  while (end < word.size && isdigit(word.data[end])) {
    end++;
  }
  return end == word.size && end > sign;
}

static bool is_bool(const char *text) {
  return fmi_names_include(bytes_of_string("true|false|1|0"), xml_trimmed(text));
}

static bool is_int(const char *text) {
  return is_integer(xml_trimmed(text), true);
}

static bool is_natural(const char *text) {
  return is_integer(xml_trimmed(text), false);
}

static bool are_naturals(const char *text) {
  costep_bytes item = xml_next_item(&text);
  while (is_integer(item, false)) {
    item = xml_next_item(&text);
  }
  return item.size == 0;
}

static bool is_real(const char *text) {
  costep_bytes word = xml_trimmed(text);
  return number_parse_double((const char *)word.data, word.size, &(double){0});
}

// Fractions and a zone may follow.
static bool is_time(const char *text) {
  static const char shape[] = "0000-00-00T00:00:00";
  costep_bytes word = xml_trimmed(text);
  bool fits = word.size >= strlen(shape);
  for (size_t i = 0; fits && i < word.size; i++) {
    char found = isdigit(word.data[i]) ? '0' : (char)word.data[i];
    fits = i < strlen(shape) ? found == shape[i] : strchr("0.Z+-:", found) != NULL;
  }
  return fits;
}

static const struct kind {
  const char *name;
  bool (*fits)(const char *text);
  const char *wanted;
} kinds[] = {
    {":bool", is_bool, "true or false"},
    {":int", is_int, "an integer"},
    {":nat", is_natural, "a natural number"},
    {":nats", are_naturals, "natural numbers"},
    {":real", is_real, "a number"},
    {":time", is_time, "a time like 2020-12-31T23:59:00Z"},
};

typedef struct attribute_rule {
  costep_bytes name;
  costep_bytes kind;  // With its ":" or "=".
  bool is_required;
} attribute_rule;

static bool next_attribute(const char **list, attribute_rule *rule) {
  costep_bytes item = xml_next_item(list);
  rule->is_required = item.size > 0 && item.data[0] == '!';
  const uint8_t *name = item.data + rule->is_required;
  rule->name = (costep_bytes){name, strcspn((const char *)name, ":= ")};
  rule->kind =
      (costep_bytes){name + rule->name.size, item.size - rule->is_required - rule->name.size};
  return item.size > 0;
}

static void check_value(walk *self, const xml_element *element, const char *const *pair,
                        costep_bytes kind) {
  costep_bytes wanted = {0};
  if (kind.size > 0 && kind.data[0] == '=') {
    costep_bytes words = {kind.data + 1, kind.size - 1};
    wanted = fmi_names_include(words, bytes_of_string(pair[1])) ? wanted : words;
  }
  for (size_t i = 0; kind.size > 0 && i < COUNT_OF(kinds); i++) {
    if (is(kind, kinds[i].name) && !kinds[i].fits(pair[1])) {
      wanted = bytes_of_string(kinds[i].wanted);
    }
  }
  if (wanted.size > 0) {
    report(self, "fmi.schema.value", element->line, pair[0], "<%s> has %s=\"%.80s\" but needs %.*s",
           element->name, pair[0], pair[1], (int)wanted.size, (const char *)wanted.data);
  }
}

static void check_attribute(walk *self, const xml_element *element, const char *const *pair,
                            const char *list) {
  for (attribute_rule rule; next_attribute(&list, &rule);) {
    if (is(rule.name, pair[0]) || is(rule.name, "*")) {
      check_value(self, element, pair, rule.kind);
      return;
    }
  }
  report(self, "fmi.schema.attribute", element->line, pair[0],
         "<%s> has the attribute %s, which FMI %d does not allow there", element->name, pair[0],
         self->checker->description->version);
}

static void check_attributes(walk *self, const xml_element *element, const char *list) {
  for (const char **pair = element->attributes; *pair; pair += 2) {
    if (!string_starts_with(pair[0], "xmlns") && !string_starts_with(pair[0], "xsi:")) {
      check_attribute(self, element, pair, list);
    }
  }
  for (attribute_rule rule; next_attribute(&list, &rule);) {
    char name[32];
    if (rule.is_required &&
        snprintf(name, sizeof name, "%.*s", (int)rule.name.size, (const char *)rule.name.data) &&
        !xml_attribute(element, name)) {
      report(self, "fmi.schema.attribute", element->line, name, "<%s> lacks the attribute %s",
             element->name, name);
    }
  }
}

// Children

typedef struct slot {
  costep_bytes names;
  bool is_required;
  bool repeats;
} slot;

static bool next_slot(const char **list, slot *found) {
  costep_bytes item = xml_next_item(list);
  char mark = item.size > 0 ? (char)item.data[item.size - 1] : '?';
  *found = (slot){{item.data, item.size - (item.size > 0 && !isalnum((unsigned char)mark))},
                  mark != '?' && mark != '*',
                  mark == '*' || mark == '+'};
  return item.size > 0;
}

// Where the slot for the name begins, or NULL.
static const char *find_slot(const char *list, const char *name, slot *found) {
  for (const char *start = list; next_slot(&list, found); start = list) {
    if (fmi_names_include(found->names, bytes_of_string(name))) {
      return start;
    }
  }
  return NULL;
}

// Passes over the slots before `end`, or over all.
static void pass_slots(walk *self, open_element *parent, const char *end) {
  for (slot passed; parent->next != end && next_slot(&parent->next, &passed);) {
    if (passed.is_required && !parent->has_begun_next) {
      const uint8_t *bar = memchr(passed.names.data, '|', passed.names.size);
      report(self, "fmi.schema.missing", parent->line, parent->name, "<%s> lacks <%.*s>%s",
             parent->name, (int)(bar ? (size_t)(bar - passed.names.data) : passed.names.size),
             (const char *)passed.names.data, bar ? " or the like" : "");
    }
    parent->has_begun_next = false;
  }
}

// Returns whether the parent may have such a child at all.
static bool place_child(walk *self, open_element *parent, const xml_element *child) {
  slot found;
  const char *start = find_slot(parent->children, child->written_name, &found);
  if (!start) {
    report(self, "fmi.schema.element", child->line, child->name, "<%s> is not allowed in <%s>",
           child->written_name, parent->name);
  } else if (start < parent->next) {
    report(self, "fmi.schema.order", child->line, child->name,
           "<%s> is out of order: it belongs earlier in <%s>", child->name, parent->name);
  } else if (start == parent->next && parent->has_begun_next && !found.repeats) {
    report(self, "fmi.schema.element", child->line, child->name, "<%s> is one too many in <%s>",
           child->name, parent->name);
  } else {
    pass_slots(self, parent, start);
    parent->has_begun_next = true;
  }
  return start != NULL;
}

static void close_down_to(walk *self, size_t depth) {
  while (self->depth > depth) {
    pass_slots(self, &self->open[--self->depth], NULL);
  }
}

static costep_status visit(void *context, const xml_element *element, costep_error *err) {
  walk *self = context;
  close_down_to(self, element->depth);
  if (element->depth > self->depth ||
      (self->depth > 0 && !place_child(self, &self->open[self->depth - 1], element))) {
    return COSTEP_OK;
  }
  const fmi_element_rule *rule =
      fmi_element_rule_for(self->checker->description->version, element->parent, element->name);
  check_attributes(self, element, rule->attributes);
  TRY(fmi_note_definition(self->checker, element, err));
  if (rule->children) {
    open_element *opened = &self->open[self->depth++];
    *opened =
        (open_element){.line = element->line, .children = rule->children, .next = rule->children};
    snprintf(opened->name, sizeof opened->name, "%s", element->name);
  }
  return COSTEP_OK;
}

// These are faults that costep's own reader forgives.
static void check_form(fmi_checker *self, const xml_form *form) {
  const char *declared = form->declared_encoding;
  if (form->has_space_before_declaration) {
    fmi_error(self, "fmi.xml.malformed", 1, "has white space before the XML declaration");
  }
  if (!form->is_utf8) {
    fmi_warn(self, "fmi.xml.encoding", 1, "is not saved as UTF-8, which FMI asks for");
  } else if (!fmi_names_include(bytes_of_string("UTF-8|utf-8|Utf-8"), bytes_of_string(declared))) {
    fmi_warn(self, "fmi.xml.encoding", 1, "declares %s encoding%s%s, but FMI asks for UTF-8",
             *declared ? "the" : "no", *declared ? " " : "", declared);
  }
}

costep_status fmi_check_schema(fmi_checker *self, const char *path, costep_error *err) {
  walk state = {.checker = self};
  xml_form form;
  TRY(xml_read_with_form(path, path, visit, &state, &form, err));
  check_form(self, &form);
  close_down_to(&state, 0);
  return COSTEP_OK;
}
