// Writing each island's routines, and the tables that the engine reads.
#include "logic/scheduler.h"

typedef struct writer {
  scheduler *job;
  compiled_logic *logic;
  node_groups flow_groups;
  uint32_t *copy_of_signal;  // The cell that has it in the present island, if that is recent.
  uint32_t *stretch_of_block;
  uint32_t rank;  // Of the last stretch.

  program_stretch *stretches;
  program_link *links;  // In scratch memory, and not yet in order.
  program_link *feeds;
  program_segment *segments;
  uint32_t *places;
  uint32_t most_loop_work;
  bool is_out_of_memory;
} writer;

// Blocks, or calls.
typedef struct block_list {
  uint32_t *items;
  uint32_t count;
} block_list;

// Lets the range end with the item that is about to be added to an array of `count`.
static void extend(program_range *range, size_t count) {
  range->first = range->count++ ? range->first : (uint32_t)count;
}

static uint32_t begin_routine(writer *self) {
  compiled_logic *logic = self->logic;
  self->is_out_of_memory |= !ARENA_APPEND(&logic->memory, logic->routines, logic->routine_count,
                                          (program_range){(uint32_t)logic->instruction_count, 0});
  return (uint32_t)logic->routine_count - 1;
}

static void add_instruction(writer *self, instruction added) {
  compiled_logic *logic = self->logic;
  if (!self->is_out_of_memory && added.action != DO_NOTHING) {
    logic->instructions[logic->instruction_count++] = added;
    logic->routines[logic->routine_count - 1].count++;
  }
}

static void add_call(writer *self, uint32_t index, block_action action) {
  const placed_block *placed = &self->logic->blocks[index];
  add_instruction(self,
                  (instruction){action, placed->y, placed->self, self->logic->first_operand[index],
                                input_count(self->job, index)});
}

static void add_place(writer *self, program_range *range, uint32_t cell_index) {
  compiled_logic *logic = self->logic;
  extend(range, logic->place_count);
  self->is_out_of_memory |=
      !ARENA_APPEND(&logic->memory, self->places, logic->place_count, cell_index);
}

static void add_slot(writer *self, program_range *range, uint32_t index, block_slot slot) {
  if (slot) {
    add_place(self, range, slot_cell(&self->logic->blocks[index], slot));
  }
}

// Until the links are put in order, `bundle` is the signal.
static void add_link(writer *self, const placed_signal *signal, uint32_t copy, uint32_t reader) {
  compiled_logic *logic = self->logic;
  program_link link = {signal->cell, copy, reader, signal->origin};
  self->is_out_of_memory |= !ARENA_APPEND(self->job->scratch, self->links, logic->link_count, link);
  if (signal->varies) {
    program_link feed = {signal->cell, copy, island_of_signal(self->job, signal), 1};
    extend(&self->job->islands[reader].feeds, logic->feed_count);
    self->is_out_of_memory |= !ARENA_APPEND(&logic->memory, self->feeds, logic->feed_count, feed);
  }
}

// Islands are at different times, so each works out the real inputs that it uses for itself, and
// has copies of the others' signals.
static void add_operands(writer *self, uint32_t index, uint32_t first_copy) {
  compiled_logic *logic = self->logic;
  uint32_t own = logic->blocks[index].island;
  for (uint32_t i = 0; i < input_count(self->job, index); i++) {
    const placed_signal *signal = logic_input_signal(logic, index, i);
    uint32_t other = island_of_signal(self->job, signal);
    bool is_copied = signal->is_line || (other != NO_NODE && other != own);
    uint32_t *copy = is_copied ? &self->copy_of_signal[signal->origin] : NULL;
    if (copy && *copy < first_copy) {
      *copy = logic->cell_count++;
      if (signal->is_line) {
        add_instruction(self, (instruction){DO_source_input, *copy, *copy + 1,
                                            (uint32_t)logic->operand_count, 1});
        logic->operands[logic->operand_count++] = signal->cell;
      } else {
        add_link(self, signal, *copy, own);
      }
    }
    logic->operands[logic->first_operand[index] + i] = copy ? *copy : signal->cell;
  }
}

static void write_constants(writer *self, block_list blocks) {
  (void)begin_routine(self);
  for (uint32_t i = 0; i < blocks.count; i++) {
    add_operands(self, blocks.items[i], 0);
    add_call(self, blocks.items[i], kind_at(self->job, blocks.items[i])->action);
  }
}

// Begins a stretch, unless the island's last one has that rank.
static void reach_rank(writer *self, program_island *island, uint32_t rank) {
  compiled_logic *logic = self->logic;
  if (island->stretches.count > 0 && self->rank == rank) {
    return;
  }
  self->rank = rank;
  program_stretch added = {.routine = begin_routine(self), .rank = rank};
  extend(&island->stretches, logic->stretch_count);
  self->is_out_of_memory |=
      !ARENA_APPEND(&logic->memory, self->stretches, logic->stretch_count, added);
}

// The real inputs come first. Returns their instructions.
static program_range write_round(writer *self, block_list calls, program_island *island) {
  const scheduler *job = self->job;
  compiled_logic *logic = self->logic;
  uint32_t first_copy = logic->cell_count;
  program_range inputs = {(uint32_t)logic->instruction_count, 0};
  reach_rank(self, island, calls.count > 0 ? job->rank[*calls.items] : 0);
  for (uint32_t i = 0; i < calls.count; i++) {
    add_operands(self, block_of_call(job, calls.items[i]), first_copy);
  }
  inputs.count = (uint32_t)logic->instruction_count - inputs.first;
  for (uint32_t i = 0; i < calls.count; i++) {
    uint32_t index = block_of_call(job, calls.items[i]);
    reach_rank(self, island, job->rank[calls.items[i]]);
    if (calls.items[i] != index || job->is_eager[index]) {
      add_call(self, index, kind_at(job, index)->update);
    }
    if (calls.items[i] == index) {
      add_call(self, index, kind_at(job, index)->action);
      self->stretch_of_block[index] = (uint32_t)logic->stretch_count - 1;
    }
  }
  return inputs;
}

static void add_segment(writer *self, program_island *island, program_range torn) {
  compiled_logic *logic = self->logic;
  extend(&island->segments, logic->segment_count);
  self->is_out_of_memory |= !ARENA_APPEND(&logic->memory, self->segments, logic->segment_count,
                                          (program_segment){begin_routine(self), torn});
}

static void write_loop(writer *self, block_list loop, program_island *island) {
  program_range torn = {0};
  for (uint32_t i = 0; i < loop.count; i++) {
    add_slot(self, &torn, loop.items[i], kind_at(self->job, loop.items[i])->updated_state);
  }
  uint32_t work = program_loop_work(torn.count);
  self->most_loop_work = work > self->most_loop_work ? work : self->most_loop_work;
  add_segment(self, island, torn);
  for (uint32_t i = 0; i < loop.count; i++) {
    add_call(self, loop.items[i], kind_at(self->job, loop.items[i])->action);
  }
  for (uint32_t i = 0; i < loop.count; i++) {
    const block_kind *kind = kind_at(self->job, loop.items[i]);
    add_call(self, loop.items[i], kind->updated_state ? kind->update : DO_NOTHING);
  }
}

// Off a loop, a state moves before it is shown. An island that may be woken in the middle of a
// round must have its inputs by then.
static void write_segments(writer *self, block_list blocks, program_range inputs,
                           program_island *island) {
  const compiled_logic *logic = self->logic;
  const uint32_t *group = self->flow_groups.group;
  bool is_open = inputs.count > 0 && (blocks.count > 0 || island->is_linked);
  if (is_open) {
    add_segment(self, island, (program_range){0});
  }
  for (uint32_t i = 0; is_open && i < inputs.count; i++) {
    add_instruction(self, logic->instructions[inputs.first + i]);
  }
  for (uint32_t i = 0, end; i < blocks.count; i = end) {
    uint32_t index = blocks.items[i];
    for (end = i + 1; end < blocks.count && group[blocks.items[end]] == group[index];) {
      end++;
    }
    if (self->flow_groups.is_on_loop[index]) {
      write_loop(self, (block_list){blocks.items + i, end - i}, island);
    } else {
      const block_kind *kind = kind_at(self->job, index);
      if (!is_open) {
        add_segment(self, island, (program_range){0});
      }
      add_call(self, index, kind->updated_state ? kind->update : DO_NOTHING);
      add_call(self, index, kind->action);
    }
    is_open = !self->flow_groups.is_on_loop[index];
  }
}

static void add_shapes(writer *self, block_list blocks, block_trait trait, program_range *range) {
  for (uint32_t i = 0; i < blocks.count; i++) {
    if (kind_at(self->job, blocks.items[i])->traits & trait) {
      add_place(self, range, self->logic->operands[self->logic->first_operand[blocks.items[i]]]);
    }
  }
}

static void write_places(writer *self, block_list blocks, program_island *island) {
  for (uint32_t i = 0; i < blocks.count; i++) {
    const block_kind *kind = kind_at(self->job, blocks.items[i]);
    add_slot(self, &island->states, blocks.items[i], kind->updated_state);
    add_slot(self, &island->states, blocks.items[i], kind->states[0]);
    add_slot(self, &island->states, blocks.items[i], kind->states[1]);
  }
  for (uint32_t i = 0; i < blocks.count; i++) {
    add_slot(self, &island->margins, blocks.items[i], kind_at(self->job, blocks.items[i])->margin);
  }
  if (island_minds_shapes(island)) {
    add_shapes(self, blocks, TRAIT_BENDS, &island->bends);
    add_shapes(self, blocks, TRAIT_ANGULAR, &island->angles);
  }
  island->work = self->logic->code.loop_work;
  self->logic->code.loop_work += program_island_work(island);
}

static void write_depart(writer *self, block_list blocks, program_island *island) {
  island->depart = NO_ROUTINE;
  for (uint32_t i = 0; i < blocks.count; i++) {
    const block_kind *kind = kind_at(self->job, blocks.items[i]);
    if (kind->traits & TRAIT_HISTORY) {
      island->depart = island->depart == NO_ROUTINE ? begin_routine(self) : island->depart;
      add_call(self, blocks.items[i], kind->update);
    }
  }
}

// Takes the blocks of one island, or NO_NODE, off the front of a list.
static block_list take_island(const writer *self, block_list *rest, uint32_t island) {
  block_list taken = {rest->items, 0};
  while (taken.count < rest->count &&
         self->logic->blocks[block_of_call(self->job, rest->items[taken.count])].island == island) {
    taken.count++;
  }
  *rest = (block_list){rest->items + taken.count, rest->count - taken.count};
  return taken;
}

// The blocks that vary between events, island by island, with those of a loop together.
static bool list_flowing(writer *self, block_list *flowing) {
  uint32_t *island = ARENA_NEW(self->job->scratch, uint32_t, self->job->needs.count);
  *flowing = (block_list){ARENA_NEW(self->job->scratch, uint32_t, self->job->count), 0};
  node_groups groups;
  if (!island || !flowing->items ||
      !graph_find_loops(find_needs(self->job, NEED_FLOWING), self->job->scratch, &groups)) {
    return false;
  }
  self->flow_groups = groups;
  for (uint32_t i = 0; i < self->job->count; i++) {
    uint32_t index = self->job->order[i];
    island[index] = self->logic->blocks[index].island;
    if (self->job->flows[index]) {
      flowing->items[flowing->count++] = index;
    }
  }
  return sort_nodes(flowing->items, flowing->count, self->flow_groups.group,
                    self->job->needs.count) &&
         sort_nodes(flowing->items, flowing->count, island, self->logic->code.island_count);
}

// Makes room for the most operands and instructions that there can be.
static bool make_room(writer *self, block_list flowing) {
  compiled_logic *logic = self->logic;
  size_t copies = 0;
  size_t calls = (size_t)self->job->count + flowing.count;
  for (uint32_t i = 0; i < self->job->count; i++) {
    uint32_t index = self->job->order[i];
    calls += kind_at(self->job, index)->update != DO_NOTHING ? 3 : 0;
    for (uint32_t j = 0; j < input_count(self->job, index); j++) {
      copies += logic_input_signal(logic, index, j)->is_line;
    }
  }
  logic->operand_count = logic->first_operand[self->job->needs.count];
  logic->operands = ARENA_NEW(&logic->memory, uint32_t, logic->operand_count + copies);
  logic->instructions = ARENA_NEW(&logic->memory, instruction, calls + 2 * copies);
  return logic->operands && logic->instructions;
}

// Orders the links by the stretch that makes their signal, and by that signal.
static bool write_links(writer *self) {
  compiled_logic *logic = self->logic;
  if (!self->links) {
    return true;
  }
  arena *scratch = self->job->scratch;
  uint32_t count = (uint32_t)logic->link_count;
  uint32_t *order = ARENA_NEW(scratch, uint32_t, count);
  uint32_t *signal = ARENA_NEW(scratch, uint32_t, count);
  uint32_t *stretch = ARENA_NEW(scratch, uint32_t, count);
  program_link *links = ARENA_NEW(&logic->memory, program_link, count);
  logic->code.links = links;
  if (!order || !signal || !stretch || !links) {
    return false;
  }
  for (uint32_t i = 0; i < count; i++) {
    order[i] = i;
    signal[i] = self->links[i].bundle;
    stretch[i] = self->stretch_of_block[logic->signals[signal[i]].maker];
  }
  if (!(sort_nodes(order, count, signal, (uint32_t)logic->netlist->signal_count) &&
        sort_nodes(order, count, stretch, (uint32_t)logic->stretch_count))) {
    return false;
  }
  for (uint32_t i = 0; i < count; i++) {
    uint32_t maker = island_of_signal(self->job, &logic->signals[signal[order[i]]]);
    links[i] = self->links[order[i]];
    extend(&self->stretches[stretch[order[i]]].links, i);
    extend(&self->job->islands[maker].links, i);
  }
  for (uint32_t i = count; i-- > 0;) {
    bool has_next = i + 1 < count && links[i + 1].from == links[i].from;
    links[i].bundle = has_next ? links[i + 1].bundle + 1 : 1;
  }
  return true;
}

bool write_program(scheduler *self) {
  compiled_logic *logic = self->logic;
  program *code = &logic->code;
  writer out = {.job = self,
                .logic = logic,
                .copy_of_signal = ARENA_NEW(self->scratch, uint32_t, logic->netlist->signal_count),
                .stretch_of_block = ARENA_NEW(self->scratch, uint32_t, self->needs.count)};
  block_list all = {self->calls, self->call_count};
  block_list all_flowing;
  if (!out.copy_of_signal || !out.stretch_of_block || !list_flowing(&out, &all_flowing) ||
      !make_room(&out, all_flowing)) {
    return false;
  }
  write_constants(&out, take_island(&out, &all, NO_NODE));
  for (uint32_t i = 0; i < code->island_count; i++) {
    program_island *island = &self->islands[i];
    program_range inputs = write_round(&out, take_island(&out, &all, i), island);
    block_list flowing = take_island(&out, &all_flowing, i);
    write_segments(&out, flowing, inputs, island);
    write_places(&out, flowing, island);
    write_depart(&out, flowing, island);
  }
  code->stretches = out.stretches;
  code->feeds = out.feeds;
  code->segments = out.segments;
  code->places = out.places;
  code->work_count = code->loop_work + out.most_loop_work;
  return !out.is_out_of_memory && write_links(&out);
}
