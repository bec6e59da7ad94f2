// What an FMU says about itself, for people and as JSON.
#include <math.h>

#include "base/number.h"
#include "base/observer.h"
#include "base/text.h"
#include "osmp/variables.h"
#include "toolkit/fmu.h"

enum { WIDEST_COLUMN = 40 };

typedef struct survey {
  const fmi_description *description;
  bool is_bare;
  fmi_contents contents;
  osmp_variables messages;
  const osmp_variable **message_of;  // For each variable, the one that it is part of, or NULL.
  buffer *out;
} survey;

static const struct {
  const char *key;
  const char *label;
  size_t offset;
} experiment_fields[] = {
    {"start_s", "start", offsetof(fmi_description, start_s)},
    {"stop_s", "stop", offsetof(fmi_description, stop_s)},
    {"step_s", "step", offsetof(fmi_description, step_s)},
    {"tolerance", "tolerance", offsetof(fmi_description, tolerance)},
};

static double experiment_value(const fmi_description *description, size_t index) {
  return *(const double *)((const char *)description + experiment_fields[index].offset);
}

// A size is a number, or the name of the variable that decides it.
static void add_dimension(const survey *self, const fmi_dimension *dimension, bool as_json) {
  const fmi_variable *decider =
      dimension->has_reference ? fmi_variable_at(self->description, dimension->reference) : NULL;
  if (!decider) {
    buffer_add_unsigned(self->out, dimension->size);
  } else if (as_json) {
    buffer_add_json_string(self->out, bytes_of_string(decider->name));
  } else {
    buffer_add_printable(self->out, decider->name);
  }
}

static void add_dimensions(const survey *self, const fmi_variable *array, bool as_json) {
  buffer_add_char(self->out, '[');
  for (size_t i = 0; i < array->dimension_count; i++) {
    buffer_add_string(self->out, i > 0 ? ", " : "");
    add_dimension(self, &array->dimensions[i], as_json);
  }
  buffer_add_char(self->out, ']');
}

// JSON

static void add_member(buffer *out, const char *before, const char *key, const char *text) {
  buffer_printf(out, "%s\"%s\": %s", before, key, text ? "" : "null");
  if (text) {
    buffer_add_json_string(out, bytes_of_string(text));
  }
}

static void add_strings(buffer *out, const char *key, const char *const *items, size_t count) {
  buffer_printf(out, ", \"%s\": [", key);
  for (size_t i = 0; i < count; i++) {
    buffer_add_string(out, i > 0 ? ", " : "");
    buffer_add_json_string(out, bytes_of_string(items[i]));
  }
  buffer_add_char(out, ']');
}

static void add_json_variable(const survey *self, const fmi_variable *variable) {
  buffer *out = self->out;
  add_member(out, "{", "name", variable->name);
  add_member(out, ", ", "type", fmi_type_name(self->description, variable));
  add_member(out, ", ", "causality", fmi_causality_name(variable));
  add_member(out, ", ", "variability", fmi_variability_name(variable->variability));
  buffer_printf(out, ", \"value_reference\": %u, \"dimensions\": ", variable->reference);
  add_dimensions(self, variable, true);
  add_member(out, ", ", "start", variable->start);
  add_member(out, ", ", "unit", variable->unit);
  add_member(out, ", ", "description", variable->summary);
  add_strings(out, "aliases", variable->aliases, variable->alias_count);
  buffer_add_char(out, '}');
}

static void add_json_osmp(const survey *self) {
  buffer *out = self->out;
  add_member(out, ",\n ", "osmp_version", self->description->osmp_version);
  add_member(out, ", ", "osi_version", self->description->osi_version);
  buffer_add_string(out, ", \"binary_variables\": [");
  for (size_t i = 0; i < self->messages.count; i++) {
    const osmp_variable *each = &self->messages.items[i];
    add_member(out, i > 0 ? ",\n  {" : "\n  {", "name", each->name);
    add_member(out, ", ", "causality",
               fmi_causality_name(&self->description->variables[each->legs[0]]));
    add_member(out, ", ", "mime_type", each->mime_type);
    add_member(out, ", ", "osi_type", each->osi_type);
    add_member(out, ", ", "osi_version", each->osi_version);
    buffer_add_char(out, '}');
  }
  buffer_add_char(out, ']');
}

static void add_json_interfaces(const survey *self) {
  static const char *const keys[] = {"co_simulation", "model_exchange", "scheduled_execution"};
  const fmi_description *description = self->description;
  const char *before = "";
  buffer_add_string(self->out, ",\n \"interfaces\": {");
  for (size_t i = 0; i < FMI_INTERFACE_COUNT; i++) {
    if (description->interfaces[i].identifier) {
      add_member(self->out, before, keys[i], description->interfaces[i].identifier);
      before = ", ";
    }
  }
  buffer_printf(self->out,
                "}, \"variable_step\": %s, \"event_mode\": %s, \"once_per_process\": %s, "
                "\"states\": %zu, \"event_indicators\": %zu",
                description->varies_step ? "true" : "false",
                description->has_event_mode ? "true" : "false",
                description->is_once_per_process ? "true" : "false", description->state_count,
                description->indicator_count);
}

static void add_json(const survey *self) {
  const fmi_description *description = self->description;
  buffer *out = self->out;
  add_member(out, "{", "format", self->is_bare ? "model_description" : "fmu");
  add_member(out, ", ", "fmi_version", description->version_text);
  add_member(out, ", ", "name", description->model_name);
  add_member(out, ", ", "description", description->summary);
  add_member(out, ", ", "tool", description->tool);
  add_member(out, ", ", "token", description->token);
  add_json_interfaces(self);
  add_strings(out, "platforms", self->contents.platforms, self->contents.platform_count);
  buffer_printf(out, ", \"sources\": %s,\n \"experiment\": {",
                self->contents.has_sources ? "true" : "false");
  for (size_t i = 0; i < COUNT_OF(experiment_fields); i++) {
    double number = experiment_value(description, i);
    buffer_printf(out, "%s\"%s\": %s", i > 0 ? ", " : "", experiment_fields[i].key,
                  isfinite(number) ? number_text(number).text : "null");
  }
  buffer_add_char(out, '}');
  add_json_osmp(self);
  buffer_add_string(out, ",\n \"variables\": [");
  for (size_t i = 0; i < description->variable_count; i++) {
    buffer_add_string(out, i > 0 ? ",\n  " : "\n  ");
    add_json_variable(self, &description->variables[i]);
  }
  buffer_add_string(out, "]}\n");
}

// Text

static void add_text(buffer *out, const char *before, const char *text) {
  if (text && *text) {
    buffer_add_string(out, before);
    buffer_add_printable(out, text);
  }
}

static void add_interfaces(const survey *self) {
  const fmi_description *description = self->description;
  for (fmi_interface_kind kind = 0; kind < FMI_INTERFACE_COUNT; kind++) {
    if (!description->interfaces[kind].identifier) {
      continue;
    }
    buffer_printf(self->out, "\ninterface    %s", fmi_interface_name(kind));
    if (kind == FMI_CO_SIMULATION) {
      buffer_printf(self->out, ", %s steps%s", description->varies_step ? "variable" : "equal",
                    description->has_event_mode ? ", event mode" : "");
    } else if (kind == FMI_MODEL_EXCHANGE) {
      buffer_printf(self->out, ", %zu state%s, %zu event indicator%s", description->state_count,
                    description->state_count == 1 ? "" : "s", description->indicator_count,
                    description->indicator_count == 1 ? "" : "s");
    }
    buffer_add_string(self->out, description->is_once_per_process ? ", once per process" : "");
  }
}

static void add_head(const survey *self) {
  const fmi_description *description = self->description;
  buffer *out = self->out;
  buffer_printf(out, "format       %s", self->is_bare ? "model description" : "FMU");
  add_text(out, ", FMI ", description->version_text);
  add_text(out, ", OSMP ", description->osmp_version);
  add_text(out, "\nmodel        ", description->model_name);
  add_text(out, "\n             ", description->summary);
  add_text(out, "\nwritten by   ", description->tool);
  add_interfaces(self);
  buffer_add_string(out, self->is_bare ? "" : "\nbinaries     ");
  for (size_t i = 0; i < self->contents.platform_count; i++) {
    add_text(out, i > 0 ? ", " : "", self->contents.platforms[i]);
  }
  buffer_add_string(out, self->is_bare || self->contents.platform_count > 0 ? "" : "none");
  buffer_add_string(out, self->contents.has_sources ? "; it has sources" : "");
  const char *before = "\nexperiment   ";
  for (size_t i = 0; i < COUNT_OF(experiment_fields); i++) {
    double number = experiment_value(description, i);
    if (!isnan(number)) {
      buffer_printf(out, "%s%s %s", before, experiment_fields[i].label, number_text(number).text);
      before = ", ";
    }
  }
}

// A binary variable is shown once, where its first part stands. NULL for the other parts.
static const char *shown_name(const survey *self, size_t index) {
  const osmp_variable *message = self->message_of[index];
  return !message                    ? self->description->variables[index].name
         : message->legs[0] == index ? message->name
                                     : NULL;
}

static void add_variable(const survey *self, size_t index, size_t width) {
  const fmi_variable *variable = &self->description->variables[index];
  const osmp_variable *message = self->message_of[index];
  const char *name = shown_name(self, index);
  buffer *out = self->out;
  buffer_add_string(out, "\n  ");
  buffer_add_printable(out, name);
  buffer_printf(out, "%*s", (int)(strlen(name) < width ? width - strlen(name) : 0) + 2, "");
  if (message) {
    add_text(out, message->osi_type ? "osi3." : "",
             message->osi_type ? message->osi_type : message->mime_type);
    add_text(out, ", OSI ", message->osi_version);
    return;
  }
  buffer_add_string(out, fmi_type_name(self->description, variable));
  if (variable->shape.is_array) {
    add_dimensions(self, variable, false);
  }
  add_text(out, " = ", variable->start);
  add_text(out, variable->start ? " " : " in ", variable->unit);
  buffer_add_string(out, variable->variability == FMI_TUNABLE ? ", tunable" : "");
  add_text(out, "  -- ", variable->summary);
}

static void add_group(const survey *self, port_role role, const char *title) {
  size_t count = 0;
  size_t width = 0;
  for (size_t i = 0; i < self->description->variable_count; i++) {
    const char *name = self->description->variables[i].role == role ? shown_name(self, i) : NULL;
    count += name != NULL;
    width = name && strlen(name) > width && strlen(name) <= WIDEST_COLUMN ? strlen(name) : width;
  }
  if (count == 0) {
    return;
  }
  buffer_printf(self->out, "\n\n%s (%zu)", title, count);
  for (size_t i = 0; role != PORT_LOCAL && i < self->description->variable_count; i++) {
    if (self->description->variables[i].role == role && shown_name(self, i)) {
      add_variable(self, i, width);
    }
  }
}

static void add_for_people(const survey *self) {
  add_head(self);
  add_group(self, PORT_INPUT, "inputs");
  add_group(self, PORT_OUTPUT, "outputs");
  add_group(self, PORT_STRUCTURAL_PARAMETER, "structural parameters");
  add_group(self, PORT_PARAMETER, "parameters");
  add_group(self, PORT_CALCULATED_PARAMETER, "calculated parameters");
  add_group(self, PORT_LOCAL, "other variables, which --json lists");
  buffer_add_char(self->out, '\n');
}

// Binary variables that cannot be put together are shown as their parts.
static costep_status find_messages(survey *self, fmi_package *package,
                                   const costep_observer *observer, costep_error *err) {
  costep_error reason;
  costep_status status = osmp_find_variables(package, NULL, &self->messages, &reason);
  self->message_of =
      ARENA_NEW(&package->memory, const osmp_variable *, self->description->variable_count);
  if (status == COSTEP_NO_MEMORY || !self->message_of) {
    return costep_fail_memory(err);
  }
  if (status != COSTEP_OK) {
    observer_warn(observer, "%s", reason.message);
    self->messages.count = 0;
  }
  for (size_t i = 0; i < self->messages.count; i++) {
    const osmp_variable *message = &self->messages.items[i];
    for (size_t leg = 0; leg < (message->is_triple ? LEG_COUNT : 1); leg++) {
      self->message_of[message->legs[leg]] = message;
    }
  }
  return COSTEP_OK;
}

costep_status fmu_describe(fmi_package *package, const costep_info_options *options, buffer *text,
                           costep_error *err) {
  survey self = {.description = &package->description, .is_bare = !package->folder, .out = text};
  TRY(self.is_bare ? COSTEP_OK
                   : fmi_list_contents(package->folder, &package->memory, &self.contents, err));
  TRY(find_messages(&self, package, options->observer, err));
  (options->as_json ? add_json : add_for_people)(&self);
  return COSTEP_OK;
}
