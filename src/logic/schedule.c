// Putting the blocks in order, and finding out how each changes with time.
#include "logic/scheduler.h"

static bool is_needed(const scheduler *self, need_kind wanted, uint32_t index, uint32_t input) {
  const placed_signal *signal = logic_input_signal(self->logic, index, input);
  const block_kind *kind = kind_at(self, index);
  if (!runs(self, index) || signal->maker == NO_NODE || !runs(self, signal->maker)) {
    return false;
  }
  if (wanted == NEED_FLOWING) {
    bool is_read = is_prompt(kind, input) || (kind->updated_state && input == 0);
    return self->flows[index] && signal->varies && is_read;
  }
  return is_prompt(kind, input) || self->is_eager[index];
}

const graph *find_needs(scheduler *self, need_kind wanted) {
  for (uint32_t index = 0; index < self->needs.count; index++) {
    for (uint32_t i = 0; i < input_count(self, index); i++) {
      self->needs.needs[self->needs.first[index] + i] =
          is_needed(self, wanted, index, i) ? logic_input_signal(self->logic, index, i)->maker
                                            : NO_NODE;
    }
  }
  return &self->needs;
}

static bool find_eager(scheduler *self) {
  bool has_any = false;
  for (uint32_t index = 0; index < self->needs.count && self->logic->code.is_scanned; index++) {
    self->is_eager[index] = runs(self, index) && (kind_at(self, index)->traits & TRAIT_EAGER);
    has_any |= self->is_eager[index];
  }
  if (!has_any) {
    return true;
  }
  node_groups prompt;
  if (!graph_find_loops(find_needs(self, NEED_PROMPT), self->scratch, &prompt)) {
    return false;
  }
  for (uint32_t index = 0; index < self->needs.count; index++) {
    self->is_eager[index] &= !prompt.is_on_loop[index];
  }
  return true;
}

// Elaboration has made sure that there is no algebraic loop.
static bool put_in_order(scheduler *self) {
  for (uint32_t index = 0; index < self->needs.count; index++) {
    if (runs(self, index)) {
      self->order[self->count++] = index;
    }
  }
  node_groups prompt;
  return find_eager(self) &&
         graph_find_loops(find_needs(self, NEED_PROMPT), self->scratch, &prompt) &&
         sort_nodes(self->order, self->count, prompt.group, self->needs.count);
}

static bool never_changes(const scheduler *self, const placed_signal *signal) {
  if (signal->maker == NO_NODE) {
    return signal->origin >= self->logic->netlist->input_count;
  }
  return kind_at(self, signal->maker) &&
         (!runs(self, signal->maker) || self->is_constant[signal->maker]);
}

// Finds out whether the block never changes, or changes even between events.
static void classify(scheduler *self, uint32_t index) {
  compiled_logic *logic = self->logic;
  const block_kind *kind = kind_at(self, index);
  bool is_constant = kind->traits & TRAIT_TIMELESS;
  bool input_varies = false;
  for (uint32_t i = 0; i < input_count(self, index); i++) {
    const placed_signal *signal = logic_input_signal(logic, index, i);
    is_constant &= never_changes(self, signal);
    input_varies |= logic->signals[signal->origin].varies;
  }
  self->is_constant[index] = is_constant;
  self->flows[index] = !logic->code.is_scanned &&
                       (kind->flow == FLOW_ALWAYS || (kind->flow != FLOW_NEVER && input_varies));
  const cdl_block *source = &logic->netlist->blocks[index];
  for (uint32_t i = 0; i < source->output_count; i++) {
    placed_signal *output = &logic->signals[source->first_signal + i];
    bool is_fluid = output->type == CDL_REAL || kind->flow == FLOW_FOLLOWS;
    output->varies = self->flows[index] && kind->flow != FLOW_DECIDES && is_fluid;
  }
}

static void classify_all(scheduler *self) {
  for (uint32_t i = 0; i < self->count; i++) {
    classify(self, self->order[i]);
  }
  placed_signal *signals = self->logic->signals;
  for (size_t i = 0; i < self->logic->netlist->signal_count; i++) {
    signals[i].varies = signals[signals[i].origin].varies;
  }
}

costep_status logic_schedule(compiled_logic *logic, arena *scratch, costep_error *err) {
  uint32_t count = (uint32_t)logic->netlist->block_count;
  scheduler self = {
      .logic = logic,
      .scratch = scratch,
      .needs = {count, logic->first_operand,
                ARENA_NEW(scratch, uint32_t, logic->first_operand[count])},
      .order = ARENA_NEW(scratch, uint32_t, count),
      .is_constant = ARENA_NEW(scratch, bool, count),
      .flows = ARENA_NEW(scratch, bool, count),
      .is_eager = ARENA_NEW(scratch, bool, count),
  };
  if (!self.needs.needs || !self.order || !self.is_constant || !self.flows || !self.is_eager ||
      !put_in_order(&self)) {
    return costep_fail_memory(err);
  }
  classify_all(&self);
  return form_islands(&self) && order_calls(&self) && write_program(&self)
             ? COSTEP_OK
             : costep_fail_memory(err);
}
