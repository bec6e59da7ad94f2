// Splitting the blocks into islands, putting each island's in order, and writing its routines.
#include "logic/compiled.h"

typedef struct scheduler {
  compiled_logic *logic;
  arena *scratch;
  graph needs;      // Filled anew for each question.
  uint32_t *order;  // The blocks that run, each after those whose outputs it needs at once.
  uint32_t count;
  uint32_t *position;  // Of each block in the order.
  bool *is_constant;
  bool *flows;
  bool *is_eager;  // See TRAIT_EAGER.
  node_groups flow_groups;
  uint32_t
      *copy_of_input;  // The cell that has a real input in the present island, if it is recent.

  program_island *islands;
  program_segment *segments;
  uint32_t *places;
  uint32_t most_loop_work;
  bool is_out_of_memory;
} scheduler;

static const block_kind *kind_at(const scheduler *self, uint32_t index) {
  return self->logic->blocks[index].kind;
}

static bool runs(const scheduler *self, uint32_t index) {
  return kind_at(self, index) && kind_at(self, index)->action != DO_NOTHING;
}

static uint32_t input_count(const scheduler *self, uint32_t index) {
  return self->logic->netlist->blocks[index].input_count;
}

static bool is_prompt(const block_kind *kind, uint32_t input) {
  return kind->update == DO_NOTHING || input < kind->prompt_inputs;
}

// Order

typedef enum need_kind { NEED_PROMPT, NEED_CHANGING, NEED_FLOWING } need_kind;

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
  return wanted == NEED_PROMPT ? is_prompt(kind, input) || self->is_eager[index]
                               : !self->is_constant[signal->maker];
}

static const graph *find_needs(scheduler *self, need_kind wanted) {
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
         sort_nodes(self->order, self->count, prompt.group, self->needs.count, self->scratch);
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

// Afterwards the order has the constant blocks first, and then island after island.
static bool form_islands(scheduler *self) {
  compiled_logic *logic = self->logic;
  uint32_t *lowest;
  uint32_t *rank = ARENA_NEW(self->scratch, uint32_t, self->needs.count);
  if (!rank || !graph_find_islands(find_needs(self, NEED_CHANGING), self->scratch, &lowest)) {
    return false;
  }
  uint32_t count = logic->code.is_scanned;
  for (uint32_t index = 0; index < self->needs.count; index++) {
    if (runs(self, index) && !self->is_constant[index]) {
      rank[index] = logic->code.is_scanned   ? 1
                    : lowest[index] == index ? ++count
                                             : rank[lowest[index]];
      logic->blocks[index].island = rank[index] - 1;
    }
  }
  logic->code.island_count = count;
  logic->code.islands = self->islands = ARENA_NEW(&logic->memory, program_island, count);
  return self->islands && sort_nodes(self->order, self->count, rank, count + 1, self->scratch);
}

// Routines

// Some of the order.
typedef struct block_list {
  uint32_t *items;
  uint32_t count;
} block_list;

static uint32_t begin_routine(scheduler *self) {
  compiled_logic *logic = self->logic;
  self->is_out_of_memory |= !ARENA_APPEND(&logic->memory, logic->routines, logic->routine_count,
                                          (program_range){(uint32_t)logic->instruction_count, 0});
  return (uint32_t)logic->routine_count - 1;
}

static void add_instruction(scheduler *self, instruction added) {
  compiled_logic *logic = self->logic;
  if (!self->is_out_of_memory && added.action != DO_NOTHING) {
    logic->instructions[logic->instruction_count++] = added;
    logic->routines[logic->routine_count - 1].count++;
  }
}

static void add_call(scheduler *self, uint32_t index, block_action action) {
  const placed_block *placed = &self->logic->blocks[index];
  add_instruction(self, (instruction){action, placed->y, placed->self,
                                      self->logic->first_operand[index], input_count(self, index)});
}

static void add_place(scheduler *self, program_range *range, uint32_t cell_index) {
  compiled_logic *logic = self->logic;
  range->first = range->count++ ? range->first : (uint32_t)logic->place_count;
  self->is_out_of_memory |=
      !ARENA_APPEND(&logic->memory, self->places, logic->place_count, cell_index);
}

static void add_slot(scheduler *self, program_range *range, uint32_t index, block_slot slot) {
  if (slot) {
    add_place(self, range, slot_cell(&self->logic->blocks[index], slot));
  }
}

// Islands are at different times, so each works out the real inputs that it uses for itself.
static void add_operands(scheduler *self, uint32_t index, uint32_t first_copy) {
  compiled_logic *logic = self->logic;
  for (uint32_t i = 0; i < input_count(self, index); i++) {
    const placed_signal *signal = logic_input_signal(logic, index, i);
    uint32_t *copy = signal->is_line ? &self->copy_of_input[signal->origin] : NULL;
    if (copy && *copy < first_copy) {
      *copy = logic->cell_count++;
      add_instruction(self, (instruction){DO_source_input, *copy, *copy + 1,
                                          (uint32_t)logic->operand_count, 1});
      logic->operands[logic->operand_count++] = signal->cell;
    }
    logic->operands[logic->first_operand[index] + i] = copy ? *copy : signal->cell;
  }
}

// Whether the block, and those that feed it, come no later than that position in the order.
static bool is_fed_by(const scheduler *self, uint32_t index, uint32_t position) {
  for (uint32_t i = 0; i < input_count(self, index); i++) {
    uint32_t maker = logic_input_signal(self->logic, index, i)->maker;
    if (maker != NO_NODE && self->position[maker] > position) {
      return false;
    }
  }
  return self->position[index] <= position;
}

static bool echoes(const scheduler *self, uint32_t index) {
  return index != NO_NODE && runs(self, index) && (kind_at(self, index)->traits & TRAIT_ECHOES) &&
         !self->is_eager[index];
}

typedef enum update_turn { UPDATE_NEVER, UPDATE_SOON, UPDATE_LAST } update_turn;

// No action may see what an update writes in the same round, or the order would matter.
static update_turn turn_of(const scheduler *self, uint32_t index) {
  if (kind_at(self, index)->update == DO_NOTHING || self->is_eager[index]) {
    return UPDATE_NEVER;
  }
  bool is_last = echoes(self, index);
  for (uint32_t i = 0; i < input_count(self, index); i++) {
    is_last |= echoes(self, logic_input_signal(self->logic, index, i)->maker);
  }
  return is_last ? UPDATE_LAST : UPDATE_SOON;
}

static void add_update(scheduler *self, uint32_t index, update_turn turn) {
  add_call(self, index, turn_of(self, index) == turn ? kind_at(self, index)->update : DO_NOTHING);
}

// The real inputs, and then the actions. Updates follow in the same order, each as soon as it can,
// while its cells are still in the cache. Returns how many inputs there are.
static uint32_t write_round(scheduler *self, block_list blocks, program_island *island) {
  uint32_t first_copy = self->logic->cell_count;
  island->round = begin_routine(self);
  for (uint32_t i = 0; i < blocks.count; i++) {
    add_operands(self, blocks.items[i], first_copy);
  }
  for (uint32_t i = 0, updated = 0; i < blocks.count; i++) {
    uint32_t index = blocks.items[i];
    add_call(self, index, self->is_eager[index] ? kind_at(self, index)->update : DO_NOTHING);
    add_call(self, index, kind_at(self, index)->action);
    for (; updated <= i; updated++) {
      uint32_t next = blocks.items[updated];
      if (turn_of(self, next) == UPDATE_SOON && !is_fed_by(self, next, self->position[index])) {
        break;
      }
      add_update(self, next, UPDATE_SOON);
    }
  }
  for (uint32_t i = 0; i < blocks.count; i++) {
    add_update(self, blocks.items[i], UPDATE_LAST);
  }
  return self->logic->cell_count - first_copy;
}

static void add_segment(scheduler *self, program_island *island, program_range torn) {
  compiled_logic *logic = self->logic;
  island->segments.first =
      island->segments.count++ ? island->segments.first : (uint32_t)logic->segment_count;
  self->is_out_of_memory |= !ARENA_APPEND(&logic->memory, self->segments, logic->segment_count,
                                          (program_segment){begin_routine(self), torn});
}

static void write_loop(scheduler *self, block_list loop, program_island *island) {
  program_range torn = {0};
  for (uint32_t i = 0; i < loop.count; i++) {
    add_slot(self, &torn, loop.items[i], kind_at(self, loop.items[i])->updated_state);
  }
  uint32_t work = program_loop_work(torn.count);
  self->most_loop_work = work > self->most_loop_work ? work : self->most_loop_work;
  add_segment(self, island, torn);
  for (uint32_t i = 0; i < loop.count; i++) {
    add_call(self, loop.items[i], kind_at(self, loop.items[i])->action);
  }
  for (uint32_t i = 0; i < loop.count; i++) {
    const block_kind *kind = kind_at(self, loop.items[i]);
    add_call(self, loop.items[i], kind->updated_state ? kind->update : DO_NOTHING);
  }
}

// Off a loop, a state moves before it is shown.
static void write_segments(scheduler *self, block_list blocks, uint32_t copies,
                           program_island *island) {
  const compiled_logic *logic = self->logic;
  const uint32_t *group = self->flow_groups.group;
  bool is_open = copies > 0;
  if (is_open) {
    add_segment(self, island, (program_range){0});
  }
  for (uint32_t i = 0; i < copies && !self->is_out_of_memory; i++) {
    add_instruction(self, logic->instructions[logic->routines[island->round].first + i]);
  }
  for (uint32_t i = 0, end; i < blocks.count; i = end) {
    uint32_t index = blocks.items[i];
    for (end = i + 1; end < blocks.count && group[blocks.items[end]] == group[index];) {
      end++;
    }
    if (self->flow_groups.is_on_loop[index]) {
      write_loop(self, (block_list){blocks.items + i, end - i}, island);
    } else {
      const block_kind *kind = kind_at(self, index);
      if (!is_open) {
        add_segment(self, island, (program_range){0});
      }
      add_call(self, index, kind->updated_state ? kind->update : DO_NOTHING);
      add_call(self, index, kind->action);
    }
    is_open = !self->flow_groups.is_on_loop[index];
  }
}

static void add_shapes(scheduler *self, block_list blocks, block_trait trait,
                       program_range *range) {
  for (uint32_t i = 0; i < blocks.count; i++) {
    if (kind_at(self, blocks.items[i])->traits & trait) {
      add_place(self, range, self->logic->operands[self->logic->first_operand[blocks.items[i]]]);
    }
  }
}

static void write_places(scheduler *self, block_list blocks, program_island *island) {
  for (uint32_t i = 0; i < blocks.count; i++) {
    const block_kind *kind = kind_at(self, blocks.items[i]);
    add_slot(self, &island->states, blocks.items[i], kind->updated_state);
    add_slot(self, &island->states, blocks.items[i], kind->states[0]);
    add_slot(self, &island->states, blocks.items[i], kind->states[1]);
  }
  for (uint32_t i = 0; i < blocks.count; i++) {
    add_slot(self, &island->margins, blocks.items[i], kind_at(self, blocks.items[i])->margin);
  }
  if (island->margins.count + island->states.count > 0) {
    add_shapes(self, blocks, TRAIT_BENDS, &island->bends);
    add_shapes(self, blocks, TRAIT_ANGULAR, &island->angles);
  }
  island->work = self->logic->code.loop_work;
  self->logic->code.loop_work += program_island_work(island);
}

static void write_depart(scheduler *self, block_list blocks, program_island *island) {
  island->depart = NO_ROUTINE;
  for (uint32_t i = 0; i < blocks.count; i++) {
    const block_kind *kind = kind_at(self, blocks.items[i]);
    if (kind->traits & TRAIT_HISTORY) {
      island->depart = island->depart == NO_ROUTINE ? begin_routine(self) : island->depart;
      add_call(self, blocks.items[i], kind->update);
    }
  }
}

// Takes the blocks of one island, or NO_NODE, off the front of a list.
static block_list take_island(const scheduler *self, block_list *rest, uint32_t island) {
  block_list taken = {rest->items, 0};
  while (taken.count < rest->count &&
         self->logic->blocks[rest->items[taken.count]].island == island) {
    taken.count++;
  }
  *rest = (block_list){rest->items + taken.count, rest->count - taken.count};
  return taken;
}

// The blocks that vary between events, island by island, with those of a loop together.
static bool list_flowing(scheduler *self, block_list *flowing) {
  uint32_t *island = ARENA_NEW(self->scratch, uint32_t, self->needs.count);
  *flowing = (block_list){ARENA_NEW(self->scratch, uint32_t, self->count), 0};
  node_groups groups;
  if (!island || !flowing->items ||
      !graph_find_loops(find_needs(self, NEED_FLOWING), self->scratch, &groups)) {
    return false;
  }
  self->flow_groups = groups;
  for (uint32_t i = 0; i < self->count; i++) {
    uint32_t index = self->order[i];
    island[index] = self->logic->blocks[index].island;
    if (self->flows[index]) {
      flowing->items[flowing->count++] = index;
    }
  }
  return sort_nodes(flowing->items, flowing->count, self->flow_groups.group, self->needs.count,
                    self->scratch) &&
         sort_nodes(flowing->items, flowing->count, island, self->logic->code.island_count,
                    self->scratch);
}

// Makes room for the most operands and instructions that there can be.
static bool make_room(scheduler *self, block_list flowing) {
  compiled_logic *logic = self->logic;
  size_t copies = 0;
  size_t calls = (size_t)self->count + flowing.count;
  for (uint32_t i = 0; i < self->count; i++) {
    uint32_t index = self->order[i];
    calls += kind_at(self, index)->update != DO_NOTHING ? 3 : 0;
    for (uint32_t j = 0; j < input_count(self, index); j++) {
      copies += logic_input_signal(logic, index, j)->is_line;
    }
  }
  logic->operand_count = logic->first_operand[self->needs.count];
  logic->operands = ARENA_NEW(&logic->memory, uint32_t, logic->operand_count + copies);
  logic->instructions = ARENA_NEW(&logic->memory, instruction, calls + 2 * copies);
  return logic->operands && logic->instructions;
}

static bool write_routines(scheduler *self) {
  program *code = &self->logic->code;
  block_list all = {self->order, self->count};
  block_list all_flowing;
  if (!list_flowing(self, &all_flowing) || !make_room(self, all_flowing)) {
    return false;
  }
  for (uint32_t i = 0; i < self->count; i++) {
    self->position[self->order[i]] = i;
  }
  program_island constants = {0};
  (void)write_round(self, take_island(self, &all, NO_NODE), &constants);
  for (uint32_t i = 0; i < code->island_count; i++) {
    program_island *island = &self->islands[i];
    uint32_t copies = write_round(self, take_island(self, &all, i), island);
    block_list flowing = take_island(self, &all_flowing, i);
    write_segments(self, flowing, flowing.count > 0 ? copies : 0, island);
    write_places(self, flowing, island);
    write_depart(self, flowing, island);
  }
  code->constants = constants.round;
  code->segments = self->segments;
  code->places = self->places;
  code->work_count = code->loop_work + self->most_loop_work;
  return !self->is_out_of_memory;
}

costep_status logic_schedule(compiled_logic *logic, arena *scratch, costep_error *err) {
  uint32_t count = (uint32_t)logic->netlist->block_count;
  scheduler self = {
      .logic = logic,
      .scratch = scratch,
      .needs = {count, logic->first_operand,
                ARENA_NEW(scratch, uint32_t, logic->first_operand[count])},
      .order = ARENA_NEW(scratch, uint32_t, count),
      .position = ARENA_NEW(scratch, uint32_t, count),
      .is_constant = ARENA_NEW(scratch, bool, count),
      .flows = ARENA_NEW(scratch, bool, count),
      .is_eager = ARENA_NEW(scratch, bool, count),
      .copy_of_input = ARENA_NEW(scratch, uint32_t, logic->netlist->signal_count),
  };
  if (!self.needs.needs || !self.order || !self.position || !self.is_constant || !self.flows ||
      !self.is_eager || !self.copy_of_input || !put_in_order(&self)) {
    return costep_fail_memory(err);
  }
  classify_all(&self);
  return form_islands(&self) && write_routines(&self) ? COSTEP_OK : costep_fail_memory(err);
}
