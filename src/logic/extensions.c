// ExtensionBlocks: models inside the logic, which step as a co-simulation.
//
// At the start of each of the run's steps, a block takes its inputs and goes to the step's end. The
// logic follows. It sees a continuous output as a line across the step, and any other jump at its
// end.
#include "base/number.h"
#include "logic/flat_name.h"
#include "logic/running.h"

enum { MOST_STOPS_AT_ONE_TIME = 10000 };

// Matching by name

// One of the block's connectors or parameters, and where its elements are in the model.
typedef struct matching {
  logic_model *owner;
  extension *outer;
  const cdl_instance *instance;
  const cdl_member *member;
  buffer name;
  costep_error *err;
} matching;

// The model may have an array, or a scalar for each element: u[1], or flattened u_1.
static port *find_element(matching *match, uint32_t element, size_t *index) {
  const model *inner = match->outer->inner;
  const char *name = match->member->field->name;
  port *whole = model_find_port(inner, name);
  buffer_clear(&match->name);
  buffer_add_string(&match->name, name);
  *index = whole ? element : 0;
  if (whole) {
    return whole;
  }
  cdl_print_subscripts(match->member->shape, element, &match->name);
  buffer flat = {0};
  buffer_add_flat_name(&flat, buffer_string(&match->name), match->name.size);
  port *found = model_find_port(inner, buffer_string(&match->name));
  found = found ? found : model_find_port(inner, buffer_string(&flat));
  buffer_free(&flat);
  return found;
}

static bool types_agree(cdl_type type, value_type other) {
  switch (type) {
  case CDL_REAL:
    return value_is_real(other);
  case CDL_BOOLEAN:
    return other == VALUE_BOOLEAN;
  case CDL_STRING:
    return other == VALUE_STRING;
  default:
    return other >= VALUE_INT8 && other <= VALUE_UINT64;
  }
}

static bool roles_agree(cdl_role role, const port *other) {
  return role == CDL_ROLE_INPUT    ? other->role == PORT_INPUT
         : role == CDL_ROLE_OUTPUT ? other->role == PORT_OUTPUT
                                   : other->takes_start && other->role != PORT_INPUT;
}

static costep_status refuse_missing(matching *match, const char *noun) {
  const model *inner = match->outer->inner;
  suggestion guess = {.typed = buffer_string(&match->name)};
  for (size_t i = 0; i < inner->port_count; i++) {
    suggestion_consider(&guess, inner->ports[i]->name);
  }
  error_set(match->err, COSTEP_MALFORMED, "its FMU has no %s '%s'", noun, guess.typed);
  suggestion_append(&guess, match->err);
  return COSTEP_MALFORMED;
}

static costep_status check_element(matching *match, uint32_t element, const port *found) {
  const cdl_field *field = match->member->field;
  const char *noun = field->role == CDL_ROLE_INPUT    ? "input"
                     : field->role == CDL_ROLE_OUTPUT ? "output"
                                                      : "parameter";
  if (!found) {
    return refuse_missing(match, noun);
  }
  size_t count =
      strcmp(buffer_string(&match->name), field->name) == 0 ? match->member->shape->count : 1;
  if (!roles_agree(field->role, found)) {
    return costep_fail(match->err, COSTEP_MALFORMED, "'%s' is no %s of its FMU", found->name, noun);
  }
  if (!types_agree(field->type, found->shape.type)) {
    return costep_fail(match->err, COSTEP_MALFORMED, "the %s '%s' is %s, but %s in its FMU", noun,
                       found->name, cdl_type_name(field->type), value_type_name(found->shape.type));
  }
  if (found->shape.count != count) {
    return costep_fail(match->err, COSTEP_MALFORMED,
                       "the %s '%s' has the size %zu, but %zu in its FMU", noun, found->name, count,
                       found->shape.count);
  }
  const char *unit =
      cdl_attributes_of(match->owner->netlist, match->instance, match->member, element).unit;
  if (element == 0 && unit && *unit && found->unit && *found->unit &&
      strcmp(unit, found->unit) != 0) {
    observer_warn(match->owner->observer,
                  "%s: the %s '%s' is in %s, but in %s in its FMU; values are not converted",
                  match->outer->inner->name, noun, found->name, unit, found->unit);
  }
  return COSTEP_OK;
}

static costep_status give_parameter(matching *match, uint32_t element, port *found, size_t index) {
  TRY(port_give(match->outer->inner, found, match->err));
  cdl_value given = cdl_member_value(match->member);
  found->values[index] = value_of_scalar(given.type, given.items[element]);
  return COSTEP_OK;
}

static costep_status wire_connector(matching *match, uint32_t element, port *found, size_t index) {
  logic_model *self = match->owner;
  extension *outer = match->outer;
  bool is_input = match->member->field->role == CDL_ROLE_INPUT;
  if (is_input && !found->source) {
    port *feed = ARENA_NEW(&self->base.memory, port, 1);
    TRY(feed ? COSTEP_OK : costep_fail_memory(match->err));
    *feed = (port){.name = found->name, .shape = found->shape, .role = PORT_OUTPUT};
    TRY(port_connect(&self->base, feed, found, match->err));
  } else if (!is_input) {
    TRY(port_watch(outer->inner, found, match->err));
    outer->is_smooth[outer->outputs.count] = found->is_continuous;
  }
  uint32_t signal = self->netlist->signal_of_pin[match->member->first_pin + element];
  tap_list *taps = is_input ? &outer->inputs : &outer->outputs;
  taps->items[taps->count++] = tap_of(&found->values[index], &self->compiled.signals[signal]);
  return COSTEP_OK;
}

typedef enum matching_turn { TURN_SIZES, TURN_THE_REST } matching_turn;

// An FMU may have built in what is fixed, or decides the sizes of its connectors.
static bool may_be_built_in(const cdl_member *parameter) {
  const cdl_component *declaration = parameter->field->declaration;
  return parameter->is_structural || declaration->is_final ||
         declaration->variability == CDL_CONSTANT;
}

static costep_status match_member(matching *match, matching_turn turn) {
  const cdl_member *member = match->member;
  bool is_parameter = member->field->role == CDL_ROLE_PARAMETER;
  for (uint32_t i = 0; i < member->shape->count; i++) {
    size_t index;
    port *found = find_element(match, i, &index);
    bool is_size = is_parameter && found && found->role == PORT_STRUCTURAL_PARAMETER;
    bool is_built_in = is_parameter && !(found && found->takes_start) && may_be_built_in(member);
    if (is_size == (turn == TURN_SIZES) && !is_built_in) {
      TRY(buffer_status(&match->name, match->err));
      TRY(check_element(match, i, found));
      TRY(is_parameter ? give_parameter(match, i, found, index)
                       : wire_connector(match, i, found, index));
    }
  }
  return COSTEP_OK;
}

static costep_status match_members(matching *match, matching_turn turn) {
  for (size_t i = 0; i < match->instance->layout->field_count; i++) {
    const cdl_member *member = match->member = &match->instance->members[i];
    cdl_role role = member->field->role;
    bool is_parameter =
        role == CDL_ROLE_PARAMETER && member->has_value && !member->field->is_protected;
    if (member->presence != CDL_REMOVED &&
        (is_parameter || role == CDL_ROLE_INPUT || role == CDL_ROLE_OUTPUT)) {
      TRY(match_member(match, turn));
    }
  }
  return COSTEP_OK;
}

static costep_status match_all(matching *match) {
  model *inner = match->outer->inner;
  TRY(match_members(match, TURN_SIZES));
  TRY(inner->methods->resize ? inner->methods->resize(inner, match->err) : COSTEP_OK);
  return match_members(match, TURN_THE_REST);
}

// Without a path, the FMU is called after the class and lies beside it.
static costep_status make_model(logic_model *self, extension *outer, const extension_maker *maker,
                                const char *name, costep_error *err) {
  const cdl_instance *instance = self->netlist->blocks[outer->block].instance;
  const cdl_class *definition = instance->layout->definition;
  const cdl_component *declared =
      instance->parent ? instance->parent->members[instance->member].field->declaration : NULL;
  bool is_on_instance = declared && declared->fmu_path;
  const char *path = is_on_instance ? declared->fmu_path
                     : definition->fmu_path
                         ? definition->fmu_path
                         : arena_printf(&self->base.memory, "%s.fmu", definition->name);
  if (!path) {
    return costep_fail_memory(err);
  }
  if (!maker->make) {
    return costep_fail(err, COSTEP_UNSUPPORTED, "no FMU can be loaded here");
  }
  return maker->make(maker->context, path,
                     is_on_instance ? declared->place.file : definition->place.file, name,
                     &outer->inner, err);
}

static costep_status load_one(logic_model *self, extension *outer, const extension_maker *maker,
                              const char *name, costep_error *err) {
  const cdl_block *source = &self->netlist->blocks[outer->block];
  outer->inputs.items = ARENA_NEW(&self->base.memory, tap, source->input_count);
  outer->outputs.items = ARENA_NEW(&self->base.memory, tap, source->output_count);
  outer->is_smooth = ARENA_NEW(&self->base.memory, bool, source->output_count);
  if (!outer->inputs.items || !outer->outputs.items || !outer->is_smooth) {
    return costep_fail_memory(err);
  }
  TRY(make_model(self, outer, maker, name, err));
  self->base.needs_equal_steps |= outer->inner->needs_equal_steps;
  if (isnan(self->netlist->experiment.interval_s)) {
    self->base.step_s = fmin(self->base.step_s, outer->inner->step_s);
  }
  matching match = {.owner = self, .outer = outer, .instance = source->instance, .err = err};
  costep_status status = match_all(&match);
  buffer_free(&match.name);
  return status;
}

costep_status extensions_load(logic_model *self, const extension_maker *maker, costep_error *err) {
  for (uint32_t i = 0; i < self->netlist->block_count; i++) {
    if (!self->compiled.blocks[i].kind) {
      costep_error path = {0};
      error_append_block(&path, &self->compiled, i);
      const char *name = arena_printf(&self->base.memory, "%s.%s", self->base.name, path.message);
      extension *added = ARENA_PUSH(&self->base.memory, self->extensions, self->extension_count);
      TRY(name && added ? COSTEP_OK : costep_fail_memory(err));
      added->block = i;
      costep_status status = load_one(self, added, maker, name, err);
      TRY(costep_fail_within(err, status, "the ExtensionBlock %s", name));
    }
  }
  return COSTEP_OK;
}

// Stepping

static costep_status blame(const extension *outer, costep_status status, costep_error *err) {
  return costep_fail_within(err, status, "the ExtensionBlock %s", outer->inner->name);
}

static costep_status update(logic_model *self, const extension *outer, outcome *result,
                            costep_error *err) {
  const model_methods *methods = outer->inner->methods;
  costep_status status = methods->update ? methods->update(outer->inner, result, err) : COSTEP_OK;
  self->has_ended |= result->has_ended;
  return blame(outer, status, err);
}

costep_status extensions_start(logic_model *self, bool *has_news, costep_error *err) {
  for (size_t i = 0; i < self->extension_count; i++) {
    extension *outer = &self->extensions[i];
    outcome result = {.reached_s = self->now_s, .has_event = outer->has_started};
    if (outer->has_started && !logic_has_news(self, outer->inputs)) {
      continue;
    }
    *has_news = true;
    logic_show(self, outer->inputs);
    if (outer->has_started) {
      TRY(update(self, outer, &result, err));
    } else {
      outer->has_started = true;
      TRY(blame(outer, outer->inner->methods->start(outer->inner, &self->plan, &result, err), err));
      self->has_ended |= result.has_ended;
    }
  }
  return COSTEP_OK;
}

// The model may stop early, at events of its own.
static costep_status step_through(logic_model *self, const extension *outer, span rest,
                                  costep_error *err) {
  for (int stops = 0; stops < MOST_STOPS_AT_ONE_TIME;) {
    outcome result = {.reached_s = rest.to.s};
    TRY(blame(outer, outer->inner->methods->step(outer->inner, &rest, &result, err), err));
    outcome event = {.reached_s = result.reached_s};
    TRY(result.has_event && !result.has_ended ? update(self, outer, &event, err) : COSTEP_OK);
    self->has_ended |= result.has_ended;
    if (result.has_ended || event.has_ended || has_come(rest.to.s, result.reached_s)) {
      return COSTEP_OK;
    }
    stops = result.reached_s > rest.from.s ? 0 : stops + 1;
    rest.from = instant_of_seconds(result.reached_s);
    rest.size_s = rest.to.s - rest.from.s;
  }
  error_set(err, COSTEP_MODEL_FAILED, "it keeps stopping at t = %s s",
            number_text(rest.from.s).text);
  return blame(outer, COSTEP_MODEL_FAILED, err);
}

costep_status extensions_step(logic_model *self, const span *time, costep_error *err) {
  for (size_t i = 0; i < self->extension_count; i++) {
    const extension *outer = &self->extensions[i];
    logic_show(self, outer->inputs);
    TRY(step_through(self, outer, *time, err));
    for (size_t j = 0; j < outer->outputs.count; j++) {
      const tap *output = &outer->outputs.items[j];
      if (output->is_line && outer->is_smooth[j]) {
        block_line *line = tap_line(self, output);
        *line = (block_line){{time->from.s}, line->to, {time->to.s}, {output->slot->real}};
      }
    }
  }
  return COSTEP_OK;
}

bool extensions_have_news(const logic_model *self) {
  bool has_news = false;
  for (size_t i = 0; i < self->extension_count; i++) {
    has_news |= logic_has_news(self, self->extensions[i].outputs);
  }
  return has_news;
}

bool extensions_take_outputs(const logic_model *self) {
  bool has_jumped = false;
  for (size_t i = 0; i < self->extension_count; i++) {
    for (size_t j = 0; j < self->extensions[i].outputs.count; j++) {
      has_jumped |= tap_hold(self, &self->extensions[i].outputs.items[j]);
    }
  }
  return has_jumped;
}

// All of them finish, and the first failure is the one that is told.
costep_status extensions_finish(logic_model *self, costep_error *err) {
  costep_status first = COSTEP_OK;
  for (size_t i = 0; i < self->extension_count; i++) {
    const extension *outer = &self->extensions[i];
    if (outer->has_started && outer->inner->methods->finish) {
      costep_error *told = first == COSTEP_OK ? err : NULL;
      costep_status status = blame(outer, outer->inner->methods->finish(outer->inner, told), told);
      first = first == COSTEP_OK ? status : first;
    }
  }
  return first;
}
