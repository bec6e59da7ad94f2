// The interface of logic, with units and defaults.
#include <math.h>

#include "base/number.h"
#include "base/text.h"
#include "toolkit/logic.h"

enum { WIDEST_CELL = 32, CELL_COUNT = 5 };

static const struct {
  cdl_role role;
  const char *key;
} sections[] = {
    {CDL_ROLE_PARAMETER, "parameters"}, {CDL_ROLE_INPUT, "inputs"}, {CDL_ROLE_OUTPUT, "outputs"}};

// A public parameter or connector. Text that there is none of is NULL.
typedef struct entry {
  const cdl_member *member;
  const char *type;
  const char *sizes;
  const char *expression;  // Of the default.
  const char *condition;
  cdl_value value;
  cdl_attributes attributes;
  bool is_final;
} entry;

static const char *printed(cdl_library *library, const cdl_expression *const *expressions,
                           size_t count) {
  buffer text = {0};
  for (size_t i = 0; i < count && expressions[i] && !library->report.is_out_of_memory; i++) {
    buffer_add_string(&text, i > 0 ? "," : "");
    cdl_expression_print(expressions[i], &text);
  }
  const char *kept = text.size > 0 || text.failed ? cdl_keep_buffer(library, &text) : NULL;
  buffer_free(&text);
  return kept;
}

static entry describe(cdl_netlist *netlist, const cdl_member *member) {
  cdl_library *library = netlist->library;
  const cdl_field *field = member->field;
  entry made = {.member = member,
                .type = field->type == CDL_ENUMERATED ? field->definition->full_name
                                                      : cdl_type_name(field->type),
                .sizes = printed(library, field->dimensions, field->rank),
                .condition = printed(library, &field->declaration->condition, 1),
                .attributes = cdl_attributes_of(netlist, netlist->top, member, 0)};
  const cdl_expression *given = cdl_note_value(field->declaration->notes, "__cdl", "default");
  if (field->role == CDL_ROLE_PARAMETER) {
    cdl_binding binding = cdl_binding_of(netlist, netlist->top, member, NULL);
    given = binding.expression;
    made.is_final = binding.is_final || field->declaration->is_final ||
                    field->declaration->variability == CDL_CONSTANT;
    made.value = cdl_member_value(member);
  } else if (field->role == CDL_ROLE_INPUT && (given || made.condition)) {
    cdl_scalar *fallback = CDL_NEW(library, cdl_scalar, 1);
    if (fallback) {
      *fallback = cdl_input_default(netlist, netlist->top, member, 0);
      made.value = (cdl_value){.type = field->type, .shape = {.count = 1}, .items = fallback};
    }
  }
  made.expression = printed(library, &given, 1);
  return made;
}

static bool is_listed(const cdl_member *member, cdl_role role) {
  return member->field->role == role && !member->field->is_protected;
}

static const char *kind_of(const logic_source *source) {
  const cdl_class *root = source->root;
  return root->kind == CDL_ENUMERATION                                  ? "enumeration"
         : root->kind != CDL_BLOCK && root->kind != CDL_MODEL           ? cdl_kind_name(root->kind)
         : source->unit_count > 0 && source->units[0].options.component ? "model"
         : root->elementary                                             ? "elementary block"
         : root->is_extension                                           ? "extension block"
                                                                        : "composite block";
}

static const char *format_of(const cdl_class *root) {
  return root->place.id ? "CXF" : "CDL";
}

// The netlist whose interface is shown, if the source stands for just one block.
static cdl_netlist *only_netlist(const logic_source *source) {
  return source->root->kind != CDL_PACKAGE && source->unit_count == 1 ? source->units[0].netlist
                                                                      : NULL;
}

// What a package, an enumeration or a model with exports holds. NULL after the last.
static const char *member_name(const logic_source *source, size_t index) {
  const cdl_class *root = source->root;
  if (root->kind == CDL_ENUMERATION) {
    return index < root->literal_count ? root->literals[index].name : NULL;
  }
  if (index < source->unit_count) {
    const logic_unit *unit = &source->units[index];
    return root->kind == CDL_PACKAGE ? unit->definition->full_name : unit->options.component;
  }
  index -= source->unit_count;
  return root->kind == CDL_PACKAGE && index < root->component_count ? root->components[index].name
                                                                    : NULL;
}

static void add_json_text(buffer *out, const char *key, const char *text) {
  buffer_printf(out, ", \"%s\": %s", key, text && *text ? "" : "null");
  if (text && *text) {
    buffer_add_json_string(out, bytes_of_string(text));
  }
}

static void add_json_number(buffer *out, const char *key, double number) {
  buffer_printf(out, ", \"%s\": %s", key, isfinite(number) ? number_text(number).text : "null");
}

// Takes the items that it writes from `value`.
static void add_json_items(buffer *out, cdl_value *value, size_t level) {
  if (level < value->shape.rank) {
    buffer_add_char(out, '[');
    for (size_t i = 0; i < value->shape.sizes[level] && cdl_text_has_room(out); i++) {
      buffer_add_string(out, i > 0 ? ", " : "");
      add_json_items(out, value, level + 1);
    }
    buffer_add_char(out, ']');
    return;
  }
  cdl_scalar item = *value->items++;
  if (value->type == CDL_REAL) {
    buffer_add_string(out, isfinite(item.real) ? number_text(item.real).text : "null");
  } else if (value->type == CDL_INTEGER) {
    buffer_add_signed(out, item.integer);
  } else if (value->type == CDL_BOOLEAN) {
    buffer_add_string(out, item.integer ? "true" : "false");
  } else {
    const char *text = value->type == CDL_STRING
                           ? item.string
                           : value->enumeration->literals[item.integer - 1].name;
    buffer_add_json_string(out, bytes_of_string(text));
  }
}

static void add_json_entry(buffer *out, entry shown) {
  const cdl_member *member = shown.member;
  buffer_add_string(out, "{\"name\": ");
  buffer_add_json_string(out, bytes_of_string(member->field->name));
  add_json_text(out, "type", shown.type);
  buffer_add_string(out, member->shape || !shown.sizes ? ", \"dimensions\": ["
                                                       : ", \"dimensions\": null");
  for (size_t i = 0; member->shape && i < member->shape->rank; i++) {
    buffer_printf(out, "%s%u", i > 0 ? ", " : "", member->shape->sizes[i]);
  }
  buffer_add_string(out, member->shape || !shown.sizes ? "]" : "");
  add_json_text(out, "unit", shown.attributes.unit);
  add_json_text(out, "display_unit", shown.attributes.display_unit);
  add_json_text(out, "quantity", shown.attributes.quantity);
  add_json_number(out, "min", shown.attributes.min);
  add_json_number(out, "max", shown.attributes.max);
  buffer_add_string(out,
                    shown.value.type == CDL_UNKNOWN ? ", \"default\": null" : ", \"default\": ");
  if (shown.value.type != CDL_UNKNOWN) {
    add_json_items(out, &shown.value, 0);
  }
  add_json_text(out, "expression", shown.expression);
  add_json_text(out, "condition", shown.condition);
  buffer_printf(out, ", \"present\": %s, \"final\": %s",
                member->presence == CDL_UNDECIDED ? "null"
                : member->presence == CDL_PRESENT ? "true"
                                                  : "false",
                shown.is_final ? "true" : "false");
  add_json_text(out, "description", member->field->declaration->description);
  buffer_add_char(out, '}');
}

static void add_json(const logic_source *source, buffer *out) {
  cdl_netlist *netlist = only_netlist(source);
  buffer_printf(out, "{\"format\": \"%s\"", format_of(source->root));
  add_json_text(out, "name", source->root->full_name);
  add_json_text(out, "kind", kind_of(source));
  add_json_text(out, "description", source->root->description);
  add_json_number(out, "blocks", netlist ? (double)netlist->block_count : NAN);
  add_json_number(out, "start_s", netlist ? netlist->experiment.start_s : NAN);
  add_json_number(out, "stop_s", netlist ? netlist->experiment.stop_s : NAN);
  add_json_number(out, "tolerance", netlist ? netlist->experiment.tolerance : NAN);
  buffer_add_string(out, ",\n \"members\": [");
  for (size_t i = 0; member_name(source, i); i++) {
    buffer_add_string(out, i > 0 ? ", " : "");
    buffer_add_json_string(out, bytes_of_string(member_name(source, i)));
  }
  for (size_t n = 0; n < COUNT_OF(sections); n++) {
    buffer_printf(out, "],\n \"%s\": [", sections[n].key);
    const char *before = "\n  ";
    for (size_t i = 0; netlist && i < netlist->top->layout->field_count; i++) {
      if (is_listed(&netlist->top->members[i], sections[n].role) && cdl_text_has_room(out)) {
        buffer_add_string(out, before);
        add_json_entry(out, describe(netlist, &netlist->top->members[i]));
        before = ",\n  ";
      }
    }
  }
  buffer_add_string(out, "]}\n");
}

typedef struct row {
  const char *cells[CELL_COUNT];
} row;

static row row_of(cdl_library *library, entry shown) {
  const cdl_field *field = shown.member->field;
  const cdl_expression *literal = cdl_value_expression(library, &shown.value, (cdl_place){0});
  const char *value = literal ? printed(library, &literal, 1) : shown.expression;
  value = value && field->type == CDL_ENUMERATED && !shown.sizes && literal ? cdl_last_name(value)
                                                                            : value;
  const char *description = field->declaration->description;
  const char *condition =
      shown.condition ? cdl_printf(library, "(%sif %s) ",
                                   shown.member->presence == CDL_REMOVED ? "absent; only " : "",
                                   shown.condition)
                      : "";
  return (row){{shown.sizes ? cdl_printf(library, "%s[%s]", field->name, shown.sizes) : field->name,
                cdl_last_name(shown.type), shown.attributes.unit,
                value ? cdl_join(library, shown.is_final ? "final " : "= ", value, "")
                : field->role == CDL_ROLE_PARAMETER ? "no default"
                                                    : "",
                cdl_join(library, condition, description ? description : "", "")}};
}

static void add_table(const row *rows, size_t count, buffer *out) {
  size_t widths[CELL_COUNT] = {0};
  for (size_t i = 0; i < count * CELL_COUNT; i++) {
    size_t width = strlen(rows[i / CELL_COUNT].cells[i % CELL_COUNT]);
    size_t *widest = &widths[i % CELL_COUNT];
    *widest = width > *widest && width <= WIDEST_CELL ? width : *widest;
  }
  for (const row *line = rows; line < rows + count && cdl_text_has_room(out); line++) {
    size_t owed = 2;
    for (size_t i = 0; i < CELL_COUNT; i++) {
      size_t width = strlen(line->cells[i]);
      if (width > 0) {
        buffer_printf(out, "%*s", (int)owed, "");
        buffer_add_printable(out, line->cells[i]);
        owed = 0;
      }
      owed += (width < widths[i] ? widths[i] - width : 0) + (width + widths[i] > 0 ? 2 : 0);
    }
    buffer_add_char(out, '\n');
  }
}

static void add_line(buffer *out, const char *label, const char *text) {
  if (text && *text) {
    buffer_printf(out, "%-13s", label);
    buffer_add_printable(out, text);
    buffer_add_char(out, '\n');
  }
}

static void add_text(const logic_source *source, buffer *out) {
  cdl_library *library = source->library;
  cdl_netlist *netlist = only_netlist(source);
  add_line(out, "format", format_of(source->root));
  add_line(out, "name", source->root->full_name);
  add_line(out, "kind", kind_of(source));
  add_line(out, "description", source->root->description);
  for (size_t i = 0; member_name(source, i); i++) {
    bool is_model = source->root->kind == CDL_MODEL || source->root->kind == CDL_BLOCK;
    add_line(out, i > 0 ? "" : is_model ? "exports" : "members", member_name(source, i));
  }
  if (!netlist) {
    return;
  }
  add_line(out, "blocks", number_text((double)netlist->block_count).text);
  const cdl_experiment *experiment = &netlist->experiment;
  if (!isnan(experiment->stop_s)) {
    add_line(out, "experiment",
             cdl_printf(library, "from %s s to %s s",
                        number_text(isnan(experiment->start_s) ? 0 : experiment->start_s).text,
                        number_text(experiment->stop_s).text));
  }
  for (size_t n = 0; n < COUNT_OF(sections); n++) {
    row *rows = NULL;
    size_t count = 0;
    for (size_t i = 0; i < netlist->top->layout->field_count; i++) {
      if (is_listed(&netlist->top->members[i], sections[n].role)) {
        CDL_APPEND(library, rows, count,
                   row_of(library, describe(netlist, &netlist->top->members[i])));
      }
    }
    if (count > 0) {
      buffer_printf(out, "\n%s\n", sections[n].key);
      add_table(rows, count, out);
    }
  }
}

costep_status logic_info(const char *path, const costep_info_options *options, buffer *text,
                         costep_error *err) {
  logic_source source = {0};
  costep_status status = logic_source_open(path, &options->logic, &source, err);
  if (status == COSTEP_OK) {
    if (source.root && source.root->kind != CDL_PACKAGE) {
      logic_source_elaborate(&source, false);
    }
    status = cdl_report_conclude(&source.library->report, CDL_BROKEN, options->observer, err);
  }
  if (status == COSTEP_OK && source.root) {
    (options->as_json ? add_json : add_text)(&source, text);
    cdl_expect_buffer(source.library, text);
    status = cdl_report_status(&source.library->report, err);
  }
  logic_source_close(&source);
  return status;
}
