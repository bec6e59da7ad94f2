// Logic as the page draws it: a tree of instances with their values, and once for each class its
// parts and connections with the graphics that its source gives them.
#include <math.h>

#include "base/observer.h"
#include "report/json.h"
#include "report/page.h"

enum { MOST_INSTANCES = 20000, MOST_ELEMENTS = 32, LONGEST_TEXT = 400 };

typedef struct drawing {
  cdl_netlist *netlist;
  const cdl_layout **classes;
  size_t class_count;
  size_t *instance_count;
  buffer *out;
  buffer text;
  arena memory;
} drawing;

static void put_expression(drawing *self, const char *key, const cdl_expression *expression) {
  if (!expression) {
    return;
  }
  buffer_clear(&self->text);
  cdl_expression_print(expression, &self->text);
  if (self->text.size > LONGEST_TEXT) {
    self->text.size = LONGEST_TEXT;
    buffer_add_string(&self->text, "...");
  }
  put_text(self->out, key, buffer_string(&self->text));
  self->out->failed |= self->text.failed;
}

// ---- Graphics

// Arrays are flattened, and what is no plain number becomes null.
static void put_each_number(buffer *out, const cdl_expression *from, double sign) {
  if (from->form == CDL_ARRAY || from->form == CDL_NEGATE) {
    for (size_t i = 0; i < from->count; i++) {
      put_each_number(out, from->operands[i], from->form == CDL_NEGATE ? -sign : sign);
    }
  } else {
    put_number(out, NULL,
               from->form == CDL_INTEGER_LITERAL ? sign * (double)from->integer
               : from->form == CDL_REAL_LITERAL  ? sign * from->real
                                                 : NAN);
  }
}

static void put_numbers(buffer *out, const cdl_modifier *graphic, const char *key) {
  const cdl_modifier *found = cdl_modifier_find(graphic, key);
  if (found && found->value) {
    put_open(out, key, '[');
    put_each_number(out, found->value, 1);
    put_close(out, ']');
  }
}

static const cdl_modifier *graphic_of(drawing *self, const cdl_note *notes, const char *name) {
  const cdl_note *note = cdl_note_find(notes, name);
  return note ? cdl_note_parse(self->netlist->library, note) : NULL;
}

// ---- Classes

static void put_field(drawing *self, const cdl_field *field) {
  static const char *const roles[] = {
      [CDL_ROLE_NONE] = "unknown", [CDL_ROLE_PARAMETER] = "parameter",
      [CDL_ROLE_INPUT] = "input",  [CDL_ROLE_OUTPUT] = "output",
      [CDL_ROLE_BLOCK] = "block",  [CDL_ROLE_RECORD] = "record"};
  buffer *out = self->out;
  const cdl_component *declared = field->declaration;
  const char *elementary = field->definition ? field->definition->elementary : NULL;
  put_open(out, NULL, '{');
  put_text(out, "name", field->name);
  put_text(out, "role", roles[field->role]);
  put_text(out, "type",
           cdl_is_connector(field) ? cdl_type_name(field->type)
           : elementary            ? elementary
                                   : declared->class_name);
  put_text(out, "description", declared->description);
  put_flag(out, "isProtected", field->is_protected);
  put_expression(self, "condition", declared->condition);
  const cdl_modifier *place =
      cdl_modifier_find(graphic_of(self, declared->notes, "Placement"), "transformation");
  put_numbers(out, place, "extent");
  put_numbers(out, place, "origin");
  put_numbers(out, place, "rotation");
  put_close(out, '}');
}

static void put_wire(drawing *self, const cdl_connection *connection) {
  buffer *out = self->out;
  put_open(out, NULL, '{');
  put_open(out, "ends", '[');
  for (size_t i = 0; i < COUNT_OF(connection->ends); i++) {
    const cdl_expression *end = connection->ends[i];
    put_open(out, NULL, '[');
    for (size_t part = 0; end && end->form == CDL_REFERENCE && part < end->count; part++) {
      put_text(out, NULL, end->operands[part]->text);
    }
    put_close(out, ']');
  }
  put_close(out, ']');
  put_expression(self, "first", connection->ends[0]);
  put_expression(self, "second", connection->ends[1]);
  const cdl_modifier *line = graphic_of(self, connection->notes, "Line");
  put_numbers(out, line, "points");
  put_numbers(out, line, "origin");
  put_close(out, '}');
}

static void put_class(drawing *self, const cdl_layout *layout) {
  buffer *out = self->out;
  put_open(out, NULL, '{');
  put_text(out, "name", layout->definition->full_name);
  put_text(out, "description", layout->definition->description);
  put_open(out, "fields", '[');
  for (size_t i = 0; i < layout->field_count; i++) {
    put_field(self, &layout->fields[i]);
  }
  put_close(out, ']');
  put_open(out, "wires", '[');
  for (size_t i = 0; i < layout->lineage_count; i++) {
    for (size_t j = 0; j < layout->lineage[i]->connection_count; j++) {
      put_wire(self, &layout->lineage[i]->connections[j]);
    }
  }
  put_close(out, ']');
  put_close(out, '}');
}

static size_t number_of_class(drawing *self, const cdl_layout *layout) {
  size_t number = 0;
  while (number < self->class_count && self->classes[number] != layout) {
    number++;
  }
  self->out->failed |= number == self->class_count &&
                       !ARENA_APPEND(&self->memory, self->classes, self->class_count, layout);
  return number;
}

// ---- Instances

static void put_instance(drawing *self, const char *key, const cdl_instance *instance);

static void put_parameter(drawing *self, const cdl_instance *instance, const cdl_member *member) {
  if (member->has_value) {
    cdl_value value = cdl_member_value(member);
    put_expression(self, "value",
                   cdl_value_expression(self->netlist->library, &value, (cdl_place){0}));
  }
  cdl_binding binding = cdl_binding_of(self->netlist, instance, member, NULL);
  put_expression(self, "written", binding.expression);
  put_flag(self->out, "isGiven", binding.expression && binding.scope != instance);
}

static void put_member(drawing *self, const cdl_instance *instance, const cdl_member *member) {
  buffer *out = self->out;
  cdl_role role = member->field->role;
  size_t count = member->shape ? member->shape->count : 1;
  put_open(out, NULL, '{');
  put_flag(out, "isRemoved", member->presence == CDL_REMOVED);
  if (member->shape && member->shape->rank > 0) {
    put_open(out, "sizes", '[');
    for (size_t i = 0; i < member->shape->rank; i++) {
      put_number(out, NULL, member->shape->sizes[i]);
    }
    put_close(out, ']');
  }
  if (member->presence != CDL_REMOVED && role == CDL_ROLE_PARAMETER) {
    put_parameter(self, instance, member);
  }
  if (member->shape && count > 0 &&
      (role == CDL_ROLE_PARAMETER || cdl_is_connector(member->field))) {
    const char *unit = cdl_attributes_of(self->netlist, instance, member, 0).unit;
    put_text(out, "unit", unit && *unit ? unit : NULL);
  }
  if (member->presence != CDL_REMOVED && role == CDL_ROLE_BLOCK && member->instances) {
    put_open(out, "instances", '[');
    for (size_t i = 0; i < count && i < MOST_ELEMENTS && *self->instance_count < MOST_INSTANCES;
         i++) {
      put_instance(self, NULL, &member->instances[i]);
    }
    put_close(out, ']');
  }
  put_close(out, '}');
}

static void put_instance(drawing *self, const char *key, const cdl_instance *instance) {
  if (!instance->layout || !instance->members) {
    return;
  }
  ++*self->instance_count;
  put_open(self->out, key, '{');
  put_number(self->out, "class", (double)number_of_class(self, instance->layout));
  put_open(self->out, "members", '[');
  for (size_t i = 0; i < instance->layout->field_count; i++) {
    put_member(self, instance, &instance->members[i]);
  }
  put_close(self->out, ']');
  put_close(self->out, '}');
}

void page_add_diagram(report_page *page, const char *name, cdl_netlist *netlist) {
  if (!netlist || !netlist->top || page->instance_count >= MOST_INSTANCES) {
    return;
  }
  drawing self = {
      .netlist = netlist, .out = &page->diagrams, .instance_count = &page->instance_count};
  put_open(self.out, NULL, '{');
  put_text(self.out, "name", name);
  put_instance(&self, "top", netlist->top);
  put_open(self.out, "classes", '[');
  for (size_t i = 0; i < self.class_count; i++) {
    put_class(&self, self.classes[i]);
  }
  put_close(self.out, ']');
  put_close(self.out, '}');
  if (page->instance_count >= MOST_INSTANCES) {
    observer_warn(page->options->observer, "%s: only the first %d blocks are shown", name,
                  MOST_INSTANCES);
  }
  buffer_free(&self.text);
  arena_free(&self.memory);
}
