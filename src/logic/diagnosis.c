// What running logic tells its user: alarms, traces of rounds, and why it failed.
#include "base/number.h"
#include "logic/running.h"

enum { MOST_WARNINGS_OF_A_BLOCK = 10, PROBED_ROUNDS = 200, PROBED_MOVES = 50 };

static costep_error name_of(const logic_model *self, uint32_t block_index) {
  costep_error name = {0};
  error_append_block(&name, &self->compiled, block_index);
  return name;
}

// Alarms

// A building's alarms lie far apart, and a scan has pushed them out of the nearer caches.
enum { ALARMS_AHEAD = 32 };

static void warn_of_alarm(const logic_model *self, uint32_t island, const alarm_watch *alarm) {
  bool is_island = island < self->compiled.code.island_count;
  double time_s = is_island ? self->machine.core.islands[island].time_s : self->now_s;
  const char *text = logic_alarm_text(&self->compiled, alarm->block);
  observer_warn(self->observer, "%s.%s at t = %s s: %s", self->base.name,
                name_of(self, alarm->block).message, number_text(logic_rounded_time(time_s)).text,
                text);
}

void logic_check_alarms(logic_model *self, uint32_t island) {
  const island_watch *watch = &self->watches[island];
  for (size_t i = 0; i < watch->alarm_count; i++) {
    alarm_watch *alarm = &watch->alarms[i];
    if (i + ALARMS_AHEAD < watch->alarm_count) {
      __builtin_prefetch(&logic_cells(self)[alarm[ALARMS_AHEAD].cell]);
    }
    bool is_on = logic_cells(self)[alarm->cell].integer;
    if (is_on && !alarm->is_on && ++alarm->count <= MOST_WARNINGS_OF_A_BLOCK) {
      warn_of_alarm(self, island, alarm);
    }
    alarm->is_on = is_on;
  }
}

void logic_sum_up_alarms(const logic_model *self) {
  for (uint32_t island = 0; self->watches && island < self->compiled.code.island_count; island++) {
    for (size_t i = 0; i < self->watches[island].alarm_count; i++) {
      const alarm_watch *alarm = &self->watches[island].alarms[i];
      if (alarm->count > MOST_WARNINGS_OF_A_BLOCK) {
        observer_warn(self->observer, "%s.%s warned %llu times, of which the first %d are shown",
                      self->base.name, name_of(self, alarm->block).message,
                      (unsigned long long)alarm->count, MOST_WARNINGS_OF_A_BLOCK);
      }
    }
  }
}

// Numbers that are none

static bool is_odd_number(const logic_model *self, const placed_signal *signal) {
  tap reader = tap_of(NULL, signal);
  return reader.is_real && !isfinite(tap_read(self, &reader).real);
}

// Goes upstream for as long as an input is at fault too.
static uint32_t first_to_blame(const logic_model *self, uint32_t culprit) {
  for (size_t hops = 0; culprit != NO_NODE && hops < self->netlist->block_count; hops++) {
    uint32_t input = 0;
    uint32_t count = self->netlist->blocks[culprit].input_count;
    while (input < count &&
           !is_odd_number(self, logic_input_signal(&self->compiled, culprit, input))) {
      input++;
    }
    if (input == count) {
      break;
    }
    culprit = logic_input_signal(&self->compiled, culprit, input)->maker;
  }
  return culprit;
}

void logic_check_numbers(logic_model *self) {
  for (size_t i = 0; i < self->shown.count && !self->has_warned_of_number; i++) {
    const tap *shown = &self->shown.items[i];
    if (shown->is_real && !isfinite(shown->slot->real)) {
      uint32_t culprit = first_to_blame(self, logic_block_at(&self->compiled, shown->cell));
      observer_warn(self->observer, "%s at t = %s s: a result is %s, because of %s",
                    self->base.name, number_text(logic_rounded_time(self->now_s)).text,
                    isnan(shown->slot->real) ? "not a number" : "infinite",
                    culprit == NO_NODE ? "an input" : name_of(self, culprit).message);
      self->has_warned_of_number = true;
    }
  }
}

// Rounds

static void tell_change(const logic_model *self, const block *moment, uint32_t block_index,
                        const cdl_member *member, uint32_t element, cell now) {
  buffer line = {0};
  buffer_printf(&line, "%s at t = %s s, ", self->base.name,
                number_text(logic_rounded_time(moment->time_s)).text);
  if (moment->phase == BLOCK_START || moment->is_scanned) {
    buffer_add_string(&line, moment->phase == BLOCK_START ? "initialisation" : "scan");
  } else {
    buffer_printf(&line, "round %u", self->machine.core.round);
  }
  buffer_printf(&line, ": %s.%s", name_of(self, block_index).message, member->field->name);
  cdl_print_subscripts(member->shape, element, &line);
  cdl_type type = member->field->type;
  const char *truth = now.integer ? "true" : "false";
  observer_log(self->observer, COSTEP_NOTE, "%s = %s", buffer_string(&line),
               type == CDL_BOOLEAN ? truth
                                   : number_text(type == CDL_REAL ? now.real : now.integer).text);
  buffer_free(&line);
}

static void compare_outputs(logic_model *self, const block *moment, const instruction *call) {
  uint32_t block_index = logic_block_at(&self->compiled, call->y);
  const cdl_instance *instance = self->netlist->blocks[block_index].instance;
  uint32_t at = call->y;
  for (size_t i = 0; i < instance->layout->field_count; i++) {
    const cdl_member *member = &instance->members[i];
    bool is_real = member->field->type == CDL_REAL;
    for (uint32_t j = 0; member->field->role == CDL_ROLE_OUTPUT && j < member->shape->count;
         j++, at++) {
      cell before = self->seen[at];
      cell now = self->seen[at] = logic_cells(self)[at];
      bool differs = is_real ? now.real != before.real && !(isnan(now.real) && isnan(before.real))
                             : now.integer != before.integer;
      if (differs && self->has_changed) {
        self->has_changed[block_index] = true;
      } else if (differs && !(is_real && moment->is_scanned)) {
        tell_change(self, moment, block_index, member, j, now);
      }
    }
  }
}

static void run_and_compare(engine *core, uint32_t routine, block *b) {
  logic_model *self = logic_of_engine(core);
  if (b->phase == BLOCK_FLOW || b->phase == BLOCK_DEPART) {
    interpreter_run(core, routine, b);
    return;
  }
  program_range range = self->compiled.routines[routine];
  const instruction *calls = self->compiled.instructions + range.first;
  for (uint32_t i = 0; i < range.count; i++) {
    memcpy(self->seen + calls[i].y, core->cells + calls[i].y,
           (calls[i].self - calls[i].y) * sizeof(cell));
  }
  interpreter_run(core, routine, b);
  for (uint32_t i = 0; i < range.count; i++) {
    size_t size = (calls[i].self - calls[i].y) * sizeof(cell);
    if (calls[i].action != DO_source_input &&
        memcmp(self->seen + calls[i].y, core->cells + calls[i].y, size) != 0) {
      compare_outputs(self, b, &calls[i]);
    }
  }
}

costep_status logic_trace_rounds(logic_model *self, costep_error *err) {
  self->seen =
      self->seen ? self->seen : ARENA_NEW(&self->base.memory, cell, self->compiled.cell_count);
  TRY(self->seen ? COSTEP_OK : costep_fail_memory(err));
  self->machine.core.run = run_and_compare;
  return COSTEP_OK;
}

// Failures

// Lets the failure go on a little, to see which blocks take part.
static void probe(logic_model *self, engine_status failure) {
  engine *core = &self->machine.core;
  uint32_t island = core->failed_island;
  core->on_arrival = core->on_rest = NULL;
  if (failure == ENGINE_UNSETTLED) {
    (void)engine_iterate(core, self->is_initialised ? BLOCK_ROUND : BLOCK_START,
                         MOST_ROUNDS + PROBED_ROUNDS);
  }
  bool is_over = failure != ENGINE_CHATTERING && failure != ENGINE_STALLED;
  for (int i = 0; !is_over && i < PROBED_MOVES; i++) {
    engine_status status = engine_move(core, &is_over);
    is_over |= status != ENGINE_OK && status != ENGINE_CHATTERING && status != ENGINE_STALLED;
  }
  program_range segments = core->code->islands[island].segments;
  for (uint32_t i = 0; failure == ENGINE_DIVERGED && i < segments.count; i++) {
    program_range torn = core->code->segments[segments.first + i].torn;
    for (uint32_t j = 0; j < torn.count; j++) {
      self->has_changed[logic_block_at(&self->compiled, core->code->places[torn.first + j])] = true;
    }
  }
  core->failed_island = island;
}

// Leaves out the blocks that only follow. What moves between events may close a loop that chatters.
static void keep_loops(logic_model *self, engine_status failure) {
  const compiled_logic *logic = &self->compiled;
  uint32_t count = (uint32_t)self->netlist->block_count;
  graph needs = {count, logic->first_operand,
                 ARENA_NEW(&self->base.memory, uint32_t, logic->first_operand[count])};
  for (uint32_t index = 0; needs.needs && index < count; index++) {
    for (uint32_t i = 0; i < self->netlist->blocks[index].input_count; i++) {
      const placed_signal *signal = logic_input_signal(logic, index, i);
      bool takes_part =
          signal->maker != NO_NODE &&
          (self->has_changed[signal->maker] || (failure != ENGINE_UNSETTLED && signal->varies));
      needs.needs[needs.first[index] + i] = takes_part ? signal->maker : NO_NODE;
    }
  }
  node_groups loops;
  bool *is_blamed = ARENA_NEW(&self->base.memory, bool, count);
  if (!needs.needs || !is_blamed || !graph_find_loops(&needs, &self->base.memory, &loops)) {
    return;
  }
  // An island may be unsettled only because another one is.
  for (uint32_t i = 0; i < count; i++) {
    is_blamed[loops.group[i]] |=
        failure == ENGINE_UNSETTLED || logic->blocks[i].island == self->machine.core.failed_island;
  }
  bool has_loop = false;
  for (uint32_t i = 0; i < count; i++) {
    loops.is_on_loop[i] &= is_blamed[loops.group[i]];
    has_loop |= loops.is_on_loop[i];
  }
  self->has_changed = has_loop ? loops.is_on_loop : self->has_changed;
}

// What takes short steps without any event shows no change, so all of its island is named.
static void keep_island(logic_model *self) {
  bool has_any = false;
  for (uint32_t i = 0; i < self->netlist->block_count; i++) {
    self->has_changed[i] &= self->compiled.blocks[i].island == self->machine.core.failed_island;
    has_any |= self->has_changed[i];
  }
  for (uint32_t i = 0; i < self->netlist->block_count && !has_any; i++) {
    self->has_changed[i] = self->compiled.blocks[i].island == self->machine.core.failed_island;
  }
}

static void append_changed_blocks(const logic_model *self, costep_error *err) {
  size_t count = 0;
  for (uint32_t i = 0; i < self->netlist->block_count; i++) {
    if (self->has_changed[i] && count++ < MOST_NAMED_BLOCKS) {
      error_append(err, "%s%s", count > 1 ? ", " : ": ", name_of(self, i).message);
    }
  }
  if (count > MOST_NAMED_BLOCKS) {
    error_append(err, " and %zu more", count - MOST_NAMED_BLOCKS);
  }
}

static costep_status explain_refusal(const logic_model *self, costep_error *err) {
  const instruction *call = self->machine.refused;
  uint32_t culprit = logic_block_at(&self->compiled, call->y);
  return costep_fail(err, COSTEP_MALFORMED, "%s.%s (%s): %s", self->base.name,
                     name_of(self, culprit).message, self->compiled.blocks[culprit].kind->name,
                     self->machine.core.refusal);
}

costep_status logic_explain(logic_model *self, engine_status failure, costep_error *err) {
  static const struct {
    const char *advice;
    int limit;
    const char *unit;
  } words[] = {
      [ENGINE_UNSETTLED] = {"Pre delays by a round, not by time: use UnitDelay, or --scan",
                            MOST_ROUNDS, "rounds"},
      [ENGINE_CHATTERING] = {"give the comparison a hysteresis", MOST_EVENTS_IN_A_BURST,
                             "events in a row"},
      [ENGINE_STALLED] = {"look for a tiny period or a very fine rounding, or use --scan",
                          MOST_STEPS_IN_A_SECOND, "steps in one second"},
      [ENGINE_DIVERGED] = {"its states grow without bound or are not numbers", 0, NULL},
  };
  if (failure == ENGINE_REFUSED) {
    return explain_refusal(self, err);
  }
  double time_s = self->machine.core.islands[self->machine.core.failed_island].time_s;
  self->has_changed = ARENA_NEW(&self->base.memory, bool, self->netlist->block_count);
  TRY(self->has_changed ? logic_trace_rounds(self, err) : costep_fail_memory(err));
  probe(self, failure);
  if (failure == ENGINE_STALLED) {
    keep_island(self);
  } else {
    keep_loops(self, failure);
  }
  error_set(err, COSTEP_MODEL_FAILED, "at t = %s s %s",
            number_text(logic_rounded_time(time_s)).text, engine_failure_text(failure));
  append_changed_blocks(self, err);
  error_append(err, "; %s",
               self->is_initialised ? words[failure].advice
                                    : "LimitSlewRate and FirstOrderHold start from their input");
  if (words[failure].unit) {
    error_append(err, " (the limit is %d %s)", words[failure].limit, words[failure].unit);
  }
  return COSTEP_MODEL_FAILED;
}
