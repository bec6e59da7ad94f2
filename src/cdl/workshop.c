// Memory, complaints and names, for all the files that elaborate.
#include "cdl/workshop.h"

#include <stdarg.h>
#include <stdio.h>

void complain(cdl_netlist *netlist, complaint about, const char *format, ...) {
  if (netlist->workshop->is_quiet || netlist->workshop->has_halted) {
    return;
  }
  char message[sizeof(costep_error)];
  va_list arguments;
  va_start(arguments, format);
  vsnprintf(message, sizeof message, format, arguments);
  va_end(arguments);
  cdl_place place = about.place;
  bool is_built_in = !place.file && !place.id && place.line > 0;
  if (is_built_in && about.instance && about.instance->parent) {
    place = member_holding(about.instance)->field->declaration->place;
  }
  cdl_report_add_about(&netlist->library->report, about.subject ? about.subject : "",
                       (cdl_problem){about.grade, about.rule, place, message, 1});
}

bool complained_before(cdl_netlist *netlist, complaint about) {
  return cdl_report_repeat(&netlist->library->report, about.subject ? about.subject : "",
                           (cdl_problem){about.grade, about.rule, about.place, "", 1});
}

static bool print_path_from(const cdl_instance *viewer, const cdl_instance *instance, buffer *out) {
  if (instance == viewer || !instance->parent) {
    return false;
  }
  const cdl_member *member = member_holding(instance);
  buffer_add_string(out, print_path_from(viewer, instance->parent, out) ? "." : "");
  buffer_add_string(out, member->field->name);
  cdl_print_subscripts(member->shape, instance->element, out);
  return true;
}

void cdl_print_path(const cdl_netlist *netlist, const cdl_instance *instance, buffer *out) {
  print_path_from(netlist->top, instance, out);
}

cdl_phrase name_from(const cdl_netlist *netlist, const cdl_instance *viewer,
                     const cdl_instance *instance, const cdl_member *member, size_t element) {
  buffer name = {0};
  bool has_path = print_path_from(viewer ? viewer : netlist->top, instance, &name);
  if (member) {
    buffer_printf(&name, "%s%s", has_path ? "." : "", member->field->name);
    cdl_print_subscripts(element == SIZE_MAX ? NULL : member->shape, element, &name);
  } else if (!has_path) {
    buffer_add_string(&name, instance->layout->definition->name);
  }
  cdl_spend(netlist->library, 50 + name.size);
  cdl_phrase phrase;
  size_t cut = name.size < sizeof phrase.text ? 0 : name.size - sizeof phrase.text + sizeof "...";
  const char *whole = cdl_text_of(netlist->library, &name);
  snprintf(phrase.text, sizeof phrase.text, "%s%s", cut ? "..." : "", *whole ? whole + cut : "");
  buffer_free(&name);
  return phrase;
}

cdl_member *cdl_instance_member(const cdl_instance *instance, const char *name) {
  const cdl_field *field = cdl_layout_field(instance->layout, name);
  return field ? &instance->members[field - instance->layout->fields] : NULL;
}

bool cdl_instance_is_extension(const cdl_instance *instance) {
  const cdl_class *definition = instance->layout->definition;
  if (definition->elementary || definition->is_extension || !instance->parent) {
    return definition->is_extension;
  }
  return member_holding(instance)->field->is_extension;
}

bool cdl_instance_is_leaf(const cdl_instance *instance) {
  return instance->layout->definition->elementary || instance->layout->is_foreign ||
         cdl_instance_is_extension(instance);
}
