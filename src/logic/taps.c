// Moving values between ports and cells.
#include "logic/running.h"

enum { MOST_NAMED_INPUTS = 8 };

static logic_port *port_at(const logic_model *self, size_t index) {
  return (logic_port *)self->base.ports[index];
}

static costep_status list_inputs(logic_model *self, costep_error *err) {
  size_t count = self->netlist->input_count;
  self->inputs = (tap_list){ARENA_NEW(&self->base.memory, tap, count), count};
  TRY(self->inputs.items ? COSTEP_OK : costep_fail_memory(err));
  costep_error names = {0};
  size_t unset = 0;
  for (size_t i = 0; i < count; i++) {
    logic_port *input = port_at(self, i);
    TRY(port_make_room(&self->base, &input->base, err));
    if (!input->base.source && !input->base.is_given) {
      *input->base.values = input->fixed;
      if (unset++ < MOST_NAMED_INPUTS) {
        error_append(&names, "%s%s", unset > 1 ? ", " : "", input->base.name);
      }
    }
    self->inputs.items[i] = tap_of(input->base.values, &input->signal);
  }
  if (unset > MOST_NAMED_INPUTS) {
    error_append(&names, " and %zu more", unset - MOST_NAMED_INPUTS);
  }
  if (unset > 0) {
    observer_warn(self->observer,
                  "%s: inputs with no value keep their defaults: %s; use -i or --set",
                  self->base.name, names.message);
  }
  return COSTEP_OK;
}

static island_watch *watch_of(const logic_model *self, uint32_t block_index) {
  uint32_t island = block_index == NO_NODE ? NO_NODE : self->compiled.blocks[block_index].island;
  return &self->watches[island == NO_NODE ? self->compiled.code.island_count : island];
}

static bool is_shown(const logic_port *any) {
  return any->base.values && (any->base.role == PORT_OUTPUT || any->base.role == PORT_LOCAL);
}

static costep_status list_shown(logic_model *self, costep_error *err) {
  for (size_t i = 0; i < self->base.port_count; i++) {
    logic_port *each = port_at(self, i);
    if (is_shown(each)) {
      watch_of(self, each->signal.maker)->shown.count++;
      self->shown.count++;
    } else if (each->base.values && each->base.role == PORT_CALCULATED_PARAMETER) {
      *each->base.values = each->fixed;
    }
  }
  tap *next = self->shown.items = ARENA_NEW(&self->base.memory, tap, self->shown.count);
  TRY(next ? COSTEP_OK : costep_fail_memory(err));
  for (uint32_t i = 0; i <= self->compiled.code.island_count; i++) {
    size_t count = self->watches[i].shown.count;
    self->watches[i].shown = (tap_list){next, 0};
    next += count;
  }
  for (size_t i = 0; i < self->base.port_count; i++) {
    logic_port *each = port_at(self, i);
    if (is_shown(each)) {
      tap_list *list = &watch_of(self, each->signal.maker)->shown;
      list->items[list->count++] = tap_of(each->base.values, &each->signal);
    }
  }
  return COSTEP_OK;
}

static costep_status list_alarms(logic_model *self, costep_error *err) {
  for (uint32_t i = 0; i < self->netlist->block_count; i++) {
    const placed_block *placed = &self->compiled.blocks[i];
    island_watch *watch = watch_of(self, i);
    if (placed->kind && placed->kind->alarm &&
        !ARENA_APPEND(&self->base.memory, watch->alarms, watch->alarm_count,
                      (alarm_watch){.block = i, .cell = slot_cell(placed, placed->kind->alarm)})) {
      return costep_fail_memory(err);
    }
  }
  return COSTEP_OK;
}

costep_status logic_list_taps(logic_model *self, costep_error *err) {
  self->watches = ARENA_NEW(&self->base.memory, island_watch, self->compiled.code.island_count + 1);
  TRY(self->watches ? list_inputs(self, err) : costep_fail_memory(err));
  TRY(list_shown(self, err));
  return list_alarms(self, err);
}

// Bit for bit, so that a value which is not a number equals itself.
static bool are_equal(value a, value b) {
  return a.integer == b.integer;
}

bool tap_hold(const logic_model *self, const tap *to) {
  bool jumps = !are_equal(tap_read(self, to), *to->slot);
  cell *held = &logic_cells(self)[to->cell];
  if (to->is_line) {
    block_line *line = tap_line(self, to);
    line->from.real = line->to.real = to->slot->real;
  } else if (to->is_real) {
    held->real = to->slot->real;
  } else {
    held->integer = (int32_t)to->slot->integer;
  }
  return jumps;
}

// Two lines that meet within rounding make no jump.
static bool follow_ramp(const logic_model *self, const tap *to, const ramp *course) {
  double before = tap_read(self, to).real;
  *tap_line(self, to) =
      (block_line){{course->from_s}, {to->slot->real}, {course->to_s}, {course->targets->real}};
  return !(fabs(tap_read(self, to).real - before) <= 4 * DBL_EPSILON * fabs(before));
}

bool logic_take_inputs(const logic_model *self) {
  bool has_jumped = false;
  for (size_t i = 0; i < self->inputs.count; i++) {
    const tap *input = &self->inputs.items[i];
    const port *source = input->is_line ? self->base.ports[i]->source : NULL;
    has_jumped |= source && source->ramp.targets && source->ramp.to_s < HUGE_VAL
                      ? follow_ramp(self, input, &source->ramp)
                      : tap_hold(self, input);
  }
  return has_jumped;
}

void logic_show(const logic_model *self, tap_list taps) {
  for (size_t i = 0; i < taps.count; i++) {
    taps.items[i].slot->integer = tap_read(self, &taps.items[i]).integer;
  }
}

bool logic_has_news(const logic_model *self, tap_list taps) {
  for (size_t i = 0; i < taps.count; i++) {
    if (!are_equal(tap_read(self, &taps.items[i]), *taps.items[i].slot)) {
      return true;
    }
  }
  return false;
}
