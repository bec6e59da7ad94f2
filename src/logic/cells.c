// Giving every signal and every block its cells, and filling in the parameters.
#include "logic/compiled.h"

enum { MOST_CELLS = 1 << 28, LINE_CELLS = sizeof(block_line) / sizeof(cell) };

// Parameters

// Reads a kind's list of parameters, word by word.
typedef struct parameter_walk {
  const char *rest;
  size_t at;  // The word's first cell in `self`.
  size_t count;
  char mark;                 // The sign before the name, or 0.
  const cdl_member *member;  // NULL for "@".
} parameter_walk;

static bool next_parameter(const compiled_logic *logic, uint32_t index, parameter_walk *walk) {
  const block_kind *kind = logic->blocks[index].kind;
  const cdl_block *source = &logic->netlist->blocks[index];
  const char *word = walk->rest ? walk->rest : kind->parameters;
  walk->at += walk->count;
  if (!word || !*word) {
    return false;
  }
  if (*word == '|') {
    walk->at = kind->size / sizeof(cell);
    word += 2;
  }
  walk->mark = strchr("#*@", *word) ? *word++ : '\0';
  size_t length = strcspn(word, " ");
  size_t field = name_index_get_sized(&source->instance->layout->index, word, length);
  walk->rest = word + length + (word[length] == ' ');
  walk->member = field == NAME_NOT_FOUND ? NULL : &source->instance->members[field];
  walk->count = walk->mark == '*'             ? source->output_count
                : walk->mark || !walk->member ? 1
                                              : walk->member->shape->count;
  return true;
}

static size_t walk_element(const parameter_walk *walk, size_t cell_index) {
  return walk->member->shape->count == walk->count ? cell_index : 0;
}

void logic_visit_parameters(const compiled_logic *logic, uint32_t block_index,
                            parameter_visitor *visit, void *context) {
  const placed_block *placed = &logic->blocks[block_index];
  for (parameter_walk walk = {0}; placed->kind && next_parameter(logic, block_index, &walk);) {
    for (size_t i = 0; walk.member && walk.mark != '#' && i < walk.count; i++) {
      visit(context, walk.member, walk_element(&walk, i), placed->self + (uint32_t)(walk.at + i));
    }
  }
}

static void fill_block(const compiled_logic *logic, uint32_t index, cell *self) {
  for (parameter_walk walk = {0}; next_parameter(logic, index, &walk);) {
    if (walk.mark == '@') {
      self[walk.at].integer = (int32_t)logic->options.history_points;
    } else if (walk.member && walk.mark == '#') {
      self[walk.at].integer = (int32_t)walk.member->shape->sizes[0];
    } else if (walk.member) {
      cdl_value given = cdl_member_value(walk.member);
      for (size_t i = 0; i < walk.count; i++) {
        self[walk.at + i] = cell_of_scalar(given.type, given.items[walk_element(&walk, i)]);
      }
    }
  }
}

void logic_fill_cells(const compiled_logic *logic, cell *cells) {
  const cdl_netlist *netlist = logic->netlist;
  for (uint32_t i = 0; i < netlist->block_count; i++) {
    if (logic->blocks[i].kind) {
      fill_block(logic, i, cells + logic->blocks[i].self);
    }
  }
  const placed_signal *signals = logic->signals + netlist->signal_count - netlist->fallback_count;
  for (size_t i = 0; i < netlist->fallback_count; i++) {
    cells[signals[i].cell] =
        cell_of_scalar(netlist->fallbacks[i].type, netlist->fallbacks[i].value);
  }
}

// Blocks

static int64_t integer_member(const cdl_block *source, const char *name) {
  return cdl_member_value(cdl_instance_member(source->instance, name)).items->integer;
}

static costep_status refuse_block(const compiled_logic *logic, uint32_t index, const char *reason,
                                  costep_error *err) {
  error_set(err, COSTEP_MALFORMED, "%s", "");
  error_append_block(err, logic, index);
  error_append(err, ": %s", reason);
  return COSTEP_MALFORMED;
}

static costep_status measure_self(const compiled_logic *logic, uint32_t index, size_t *size,
                                  costep_error *err) {
  const block_kind *kind = logic->blocks[index].kind;
  parameter_walk walk = {0};
  while (next_parameter(logic, index, &walk)) {
    if (walk.mark == '*' && walk.member && walk.member->shape->count != walk.count &&
        walk.member->shape->count != 1) {
      return refuse_block(logic, index, "offset must have an element for each output", err);
    }
  }
  *size = walk.at > kind->size / sizeof(cell) ? walk.at : kind->size / sizeof(cell);
  if (kind->traits & TRAIT_HISTORY) {
    *size += logic->options.history_points * (sizeof(past_point) / sizeof(cell));
  } else if (kind->action == DO_real_sort) {
    *size += logic->netlist->blocks[index].input_count;
  } else if (kind->action == DO_discrete_triggered_moving_mean) {
    int64_t samples = integer_member(&logic->netlist->blocks[index], "n");
    *size += samples > 0 ? (size_t)samples : 0;
  }
  return COSTEP_OK;
}

// A LimitSlewRate that is not enabled is a wire.
static const block_kind *kind_of(const cdl_block *source) {
  static const block_kind wire = {.name = "Reals.LimitSlewRate", .traits = TRAIT_WIRING};
  const char *name = source->instance->layout->definition->elementary;
  const block_kind *kind = name ? block_kind_find(name) : NULL;
  bool is_wire =
      kind && kind->action == DO_real_limit_slew_rate && !integer_member(source, "enable");
  return is_wire ? &wire : kind;
}

// Gives the elements of the connectors of one role their types.
static void type_signals(const cdl_instance *instance, cdl_role role, placed_signal *signals) {
  uint32_t count = 0;
  for (size_t i = 0; i < instance->layout->field_count; i++) {
    const cdl_member *member = &instance->members[i];
    bool counts = member->field->role == role && member->presence != CDL_REMOVED &&
                  !cdl_is_inner_input(member->field);
    for (uint32_t j = 0; counts && j < member->shape->count; j++) {
      signals[count++].type = (uint8_t)member->field->type;
    }
  }
}

static costep_status take_cells(compiled_logic *logic, size_t count, uint32_t *first,
                                costep_error *err) {
  if (count > MOST_CELLS - logic->cell_count) {
    return costep_fail(err, COSTEP_LIMIT,
                       "the logic needs more values of memory than the limit of %d", MOST_CELLS);
  }
  *first = logic->cell_count;
  logic->cell_count += (uint32_t)count;
  return COSTEP_OK;
}

// For a signal that comes from outside the program.
static costep_status place_given(compiled_logic *logic, placed_signal *given, costep_error *err) {
  given->is_line = given->varies = given->type == CDL_REAL && !logic->code.is_scanned;
  return take_cells(logic, given->is_line ? LINE_CELLS : 1, &given->cell, err);
}

static costep_status place_outputs(compiled_logic *logic, uint32_t index, costep_error *err) {
  const cdl_block *source = &logic->netlist->blocks[index];
  const placed_block *placed = &logic->blocks[index];
  placed_signal *outputs = logic->signals + source->first_signal;
  type_signals(source->instance, CDL_ROLE_OUTPUT, outputs);
  for (uint32_t i = 0; i < source->output_count; i++) {
    outputs[i].maker = index;
    outputs[i].cell = placed->y + i;
    if (!placed->kind) {
      TRY(place_given(logic, &outputs[i], err));
    } else if (placed->kind->traits & TRAIT_WIRING) {
      size_t pin = source->first_input_pin + cdl_routed_input(source, i);
      outputs[i].origin = logic->netlist->signal_of_pin[pin];
    }
  }
  return COSTEP_OK;
}

static costep_status place_block(compiled_logic *logic, uint32_t index, costep_error *err) {
  const cdl_block *source = &logic->netlist->blocks[index];
  placed_block *placed = &logic->blocks[index];
  *placed = (placed_block){.kind = kind_of(source), .island = NO_NODE};
  bool has_outputs = placed->kind && placed->kind->action != DO_NOTHING;
  size_t size = 0;
  TRY(placed->kind ? measure_self(logic, index, &size, err) : COSTEP_OK);
  TRY(take_cells(logic, has_outputs ? source->output_count : 0, &placed->y, err));
  TRY(take_cells(logic, size, &placed->self, err));
  logic->first_operand[index + 1] = logic->first_operand[index] + source->input_count;
  return place_outputs(logic, index, err);
}

// Signals

static costep_status place_outer_signals(compiled_logic *logic, costep_error *err) {
  const cdl_netlist *netlist = logic->netlist;
  for (uint32_t i = 0; i < netlist->signal_count; i++) {
    logic->signals[i] = (placed_signal){.origin = i, .maker = NO_NODE};
  }
  type_signals(netlist->top, CDL_ROLE_INPUT, logic->signals);
  for (size_t i = 0; i < netlist->input_count; i++) {
    TRY(place_given(logic, &logic->signals[i], err));
  }
  placed_signal *fallbacks = logic->signals + netlist->signal_count - netlist->fallback_count;
  for (size_t i = 0; i < netlist->fallback_count; i++) {
    fallbacks[i].type = (uint8_t)netlist->fallbacks[i].type;
    TRY(take_cells(logic, 1, &fallbacks[i].cell, err));
  }
  return COSTEP_OK;
}

// Elaboration has made sure that wiring runs in no circle.
static void follow_wiring(placed_signal *signals, uint32_t signal) {
  uint32_t origin = signal;
  while (signals[origin].origin != origin) {
    origin = signals[origin].origin;
  }
  while (signal != origin) {
    uint32_t next = signals[signal].origin;
    signals[signal] = signals[origin];
    signal = next;
  }
}

costep_status logic_place_cells(compiled_logic *logic, costep_error *err) {
  const cdl_netlist *netlist = logic->netlist;
  logic->blocks = ARENA_NEW(&logic->memory, placed_block, netlist->block_count + 1);
  logic->first_operand = ARENA_NEW(&logic->memory, uint32_t, netlist->block_count + 1);
  logic->signals = ARENA_NEW(&logic->memory, placed_signal, netlist->signal_count);
  if (!logic->blocks || !logic->first_operand || !logic->signals) {
    return costep_fail_memory(err);
  }
  TRY(place_outer_signals(logic, err));
  for (uint32_t i = 0; i < netlist->block_count; i++) {
    TRY(place_block(logic, i, err));
  }
  logic->blocks[netlist->block_count].y = logic->cell_count;
  for (uint32_t i = 0; i < netlist->signal_count; i++) {
    follow_wiring(logic->signals, i);
  }
  return COSTEP_OK;
}
