// What an SSP package or file holds, flattened as a run would see it.
#include "toolkit/ssp.h"

#include <math.h>

#include "base/number.h"
#include "base/text.h"
#include "ssp/ssp.h"

// Both forms list the same rows. A row's cells are members in JSON, and words in a line of text.
typedef struct listing {
  buffer *out;
  bool as_json;
  const char *section;
  size_t row_count;
  size_t cell_count;
} listing;

// `lead` stands before the text in a line. A cell without text is null, or left out of the line.
static void add_cell(listing *list, const char *key, const char *lead, const char *text) {
  if (list->as_json) {
    buffer_printf(list->out, "%s\"%s\": ", list->cell_count++ ? ", " : "", key);
    if (text) {
      buffer_add_json_string(list->out, bytes_of_string(text));
    } else {
      buffer_add_string(list->out, "null");
    }
  } else if (text) {
    buffer_add_string(list->out, lead);
    buffer_add_printable(list->out, text);
  }
}

static void add_plain_cell(listing *list, const char *key, const char *json, const char *words) {
  if (list->as_json) {
    buffer_printf(list->out, "%s\"%s\": %s", list->cell_count++ ? ", " : "", key, json);
  } else {
    buffer_add_string(list->out, words);
  }
}

static void add_number(listing *list, const char *key, const char *lead, double number,
                       const char *unit) {
  add_plain_cell(list, key, isnan(number) ? "null" : number_text(number).text, "");
  if (!list->as_json && !isnan(number)) {
    buffer_printf(list->out, "%s%s%s", lead, number_text(number).text, unit);
  }
}

static void begin_section(listing *list, const char *name) {
  list->section = name;
  list->row_count = 0;
  if (list->as_json) {
    buffer_printf(list->out, ",\n \"%s\": [", name);
  }
}

static void begin_row(listing *list) {
  if (list->as_json) {
    buffer_add_string(list->out, list->row_count ? "},\n  {" : "\n  {");
  } else {
    buffer_printf(list->out, "\n%-13s", list->row_count ? "" : list->section);
  }
  list->row_count++;
  list->cell_count = 0;
}

static void end_section(listing *list) {
  buffer_add_string(list->out, !list->as_json ? "" : list->row_count ? "}]" : "]");
}

// The sections

static void list_heading(listing *list, const ssp_system *system) {
  static const char *const formats[] = {
      [SSP_STRUCTURE] = "ssd", [SSP_VALUES] = "ssv", [SSP_MAPPING] = "ssm"};
  const ssp_node *top = system->top;
  buffer_add_string(list->out, list->as_json ? "{" : "");
  add_cell(list, "format", "format       ",
           top->document->location.package ? "ssp" : formats[system->content]);
  add_cell(list, "version", " ", ssp_attribute(top, "version"));
  add_cell(list, "name", "\nname         ", ssp_attribute(top, "name"));
  add_cell(list, "tool", "\ntool         ", ssp_attribute(top, "generationTool"));
  add_number(list, "start_s", "\nstart        ", system->start_s, " s");
  add_number(list, "stop_s", "\nstop         ", system->stop_s, " s");
  add_number(list, "step_s", "\nstep         ", system->step_s, " s");
}

static void list_components(listing *list, const ssp_system *system) {
  begin_section(list, "components");
  for (size_t i = 0; i < system->component_count; i++) {
    const ssp_element *each = system->components[i];
    begin_row(list);
    add_cell(list, "name", "", each->name);
    add_cell(list, "source", ": ", each->source);
    add_plain_cell(list, "found", each->location.path ? "true" : "false",
                   each->location.path ? "" : " (not found)");
    add_number(list, "step_s", ", every ", each->step_s, " s");
  }
  end_section(list);
}

static void list_connectors(listing *list, const ssp_element *root) {
  begin_section(list, "connectors");
  for (size_t i = 0; i < root->connector_count; i++) {
    const ssp_connector *each = root->connectors[i];
    if (!each->binary) {
      begin_row(list);
      add_cell(list, "name", "", each->name);
      add_cell(list, "kind", ": ", ssp_kind_names[each->kind]);
      add_cell(list, "type", ", ", each->type.name);
      add_cell(list, "unit", " in ", each->type.unit.name);
    }
  }
  end_section(list);
}

static double position_of(size_t index) {
  return index == SSP_WHOLE ? NAN : (double)index + 1;
}

static void list_wires(listing *list, const ssp_system *system) {
  begin_section(list, "connections");
  for (const ssp_wire *each = system->wires; each < system->wires + system->wire_count; each++) {
    begin_row(list);
    add_cell(list, "from", "", each->from->full_name);
    add_number(list, "from_element", "[", position_of(each->from_index), "]");
    add_cell(list, "to", " -> ", each->to->full_name);
    add_number(list, "to_element", "[", position_of(each->to_index), "]");
    add_plain_cell(list, "osmp_triple", each->is_folded ? "true" : "false",
                   each->is_folded ? " (three integers)" : "");
  }
  end_section(list);
}

static void add_parameter(listing *list, const char *owner, const ssp_assignment *given) {
  const ssp_parameter *parameter = given->parameter;
  buffer name = {0};
  buffer text = {0};
  buffer_printf(&name, "%s%s%s", owner, *owner ? "." : "", given->name);
  for (size_t i = 0; i < parameter->item_count; i++) {
    buffer_printf(&text, "%s%s", i ? " " : "", parameter->items[i]);
  }
  begin_row(list);
  add_cell(list, "name", "", buffer_string(&name));
  add_cell(list, "value", " = ", buffer_string(&text));
  add_cell(list, "unit", " ", parameter->type.unit.name);
  add_cell(list, "transformation", ", through a ",
           given->mapping.kind ? ssp_transformation_names[given->mapping.kind] : NULL);
  list->out->failed |= name.failed || text.failed;
  buffer_free(&name);
  buffer_free(&text);
}

// Only the values that are not overruled.
static void add_parameters_of(listing *list, const ssp_element *element) {
  arena memory = {0};
  name_index last = {0};
  for (size_t i = 0; i < element->assignment_count; i++) {
    list->out->failed |= !name_index_put(&last, &memory, element->assignments[i].name, i);
  }
  for (size_t i = 0; i < element->assignment_count; i++) {
    if (name_index_get(&last, element->assignments[i].name) == i) {
      add_parameter(list, element->name, &element->assignments[i]);
    }
  }
  arena_free(&memory);
  for (size_t i = 0; i < element->connector_count; i++) {
    if (element->connectors[i]->value.parameter) {
      add_parameter(list, element->name, &element->connectors[i]->value);
    }
  }
}

static void list_parameters(listing *list, const ssp_system *system) {
  begin_section(list, "parameters");
  for (size_t i = 0; i < system->element_count; i++) {
    add_parameters_of(list, system->elements[i]);
  }
  for (size_t i = 0; system->content == SSP_VALUES && i < system->bound_count; i++) {
    add_parameter(list, "", &system->bound[i]);
  }
  end_section(list);
}

static void list_mapping(listing *list, const ssp_system *system) {
  begin_section(list, "entries");
  for (size_t i = 0; i < system->bound_count; i++) {
    const ssp_transformation *mapping = &system->bound[i].mapping;
    begin_row(list);
    add_cell(list, "source", "", ssp_attribute(mapping->node, "source"));
    add_cell(list, "target", " -> ", system->bound[i].name);
    add_cell(list, "transformation", ", through a ",
             mapping->kind ? ssp_transformation_names[mapping->kind] : NULL);
  }
  end_section(list);
}

static void list_all(listing *list, const ssp_system *system) {
  list_heading(list, system);
  if (system->root) {
    list_components(list, system);
    list_connectors(list, system->root);
    list_wires(list, system);
  }
  if (system->content == SSP_MAPPING) {
    list_mapping(list, system);
  } else {
    list_parameters(list, system);
  }
  buffer_add_string(list->out, list->as_json ? "}\n" : "\n");
}

costep_status ssp_info(const char *path, const costep_info_options *options, buffer *text,
                       costep_error *err) {
  ssp_system system;
  costep_status status =
      ssp_read(&system, path, &(ssp_options){.observer = options->observer}, err);
  if (status == COSTEP_OK && !system.top) {
    status = ssp_faults_enforce(&system.faults, options->observer, err);
  } else if (status == COSTEP_OK) {
    list_all(&(listing){.out = text, .as_json = options->as_json}, &system);
  }
  ssp_close(&system);
  return status;
}
