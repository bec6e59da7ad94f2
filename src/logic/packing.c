#include "logic/packing.h"

// A form is forgotten when a later one takes its slot. That costs only a second copy.
enum { SLOT_BITS = 16, HEAD_WORDS = sizeof(call_form) / sizeof(int32_t) };

enum { CELLS_AHEAD = 1536, CELLS_IN_A_CACHE_LINE = 8 };

typedef struct packer {
  const compiled_logic *logic;
  int32_t *words;  // With room for a form of each instruction. Little of that is ever touched.
  uint32_t word_count;
  uint32_t *slots;  // Where a form starts, plus one.
} packer;

// Calls jump about within a zone, but memory is fastest when read in order. So the cell to fetch
// follows them at a distance, leaves out no line of the cache, and goes back only if they do so
// far.
static uint32_t next_to_fetch(uint32_t fetched, uint32_t y) {
  uint32_t wanted = y + CELLS_AHEAD;
  if (fetched <= y || fetched > y + MOST_CELLS_AHEAD) {
    return wanted;
  }
  uint32_t next = fetched + CELLS_IN_A_CACHE_LINE;
  return wanted < fetched ? fetched : wanted < next ? wanted : next;
}

static uint32_t pack_call(packer *self, const instruction *call, uint32_t y_before,
                          uint32_t fetched) {
  int32_t *words = self->words + self->word_count;
  call_form *form = (call_form *)words;
  *form =
      (call_form){(uint16_t)call->action, (uint16_t)(fetched - call->y),
                  (int32_t)call->y - (int32_t)y_before, call->self - call->y, call->input_count};
  for (uint32_t i = 0; i < call->input_count; i++) {
    form->inputs[i] = (int32_t)self->logic->operands[call->inputs + i] - (int32_t)call->y;
  }
  uint32_t size = HEAD_WORDS + call->input_count;
  uint64_t hash = 0;
  for (uint32_t i = 0; i < size; i++) {
    hash = (hash + (uint32_t)words[i]) * 0x9e3779b97f4a7c15U;
  }
  uint32_t *slot = &self->slots[hash >> (64 - SLOT_BITS)];
  if (*slot == 0 || memcmp(self->words + *slot - 1, words, size * sizeof *words) != 0) {
    *slot = self->word_count + 1;
    self->word_count += size;
  }
  return *slot - 1;
}

// `twin` is the distance to the cells that will be needed next, or 0 if that is not known.
static packed_routine pack_routine(packer *self, program_range routine, uint32_t twin,
                                   uint32_t *forms) {
  const instruction *calls = self->logic->instructions + routine.first;
  uint32_t fetched = 0;
  for (uint32_t i = 0; i < routine.count; i++) {
    fetched = twin ? calls[i].y + twin : next_to_fetch(fetched, calls[i].y);
    forms[routine.first + i] = pack_call(self, &calls[i], calls[i > 0 ? i - 1 : 0].y, fetched);
  }
  return (packed_routine){routine.first, routine.count, routine.count > 0 ? calls->y : 0};
}

// Where an island's cells start, roughly.
static uint32_t first_cell(const compiled_logic *logic, uint32_t island) {
  program_range stretches = logic->code.islands[island].stretches;
  return logic->instructions[logic->routines[logic->code.stretches[stretches.first].routine].first]
      .y;
}

// Zones tend to have their turns in a row, and to be alike. So each call fetches for its twin in
// the next island.
static uint32_t twin_distance(const compiled_logic *logic, uint32_t island) {
  bool has_next = island + 1 < logic->code.island_count;
  uint32_t distance = has_next ? first_cell(logic, island + 1) - first_cell(logic, island) : 0;
  return distance <= MOST_CELLS_AHEAD ? distance : 0;
}

bool pack_calls(const compiled_logic *logic, arena *memory, packed_calls *packed) {
  size_t most_words = 0;
  for (size_t i = 0; i < logic->instruction_count; i++) {
    most_words += HEAD_WORDS + logic->instructions[i].input_count;
  }
  arena scratch = {0};
  packer self = {.logic = logic,
                 .words = ARENA_NEW(&scratch, int32_t, most_words),
                 .slots = ARENA_NEW(&scratch, uint32_t, 1 << SLOT_BITS)};
  packed_routine *routines = ARENA_NEW(memory, packed_routine, logic->routine_count);
  uint32_t *forms = ARENA_NEW(memory, uint32_t, logic->instruction_count);
  *packed = (packed_calls){routines, forms, NULL};
  if (routines && forms && self.words && self.slots) {
    const program *code = &logic->code;
    for (uint32_t i = 0, begun = 0, twin = 0; i < logic->routine_count; i++) {
      if (begun < code->island_count &&
          code->stretches[code->islands[begun].stretches.first].routine == i) {
        twin = twin_distance(logic, begun++);
      }
      routines[i] = pack_routine(&self, logic->routines[i], twin, forms);
    }
    int32_t *words = ARENA_NEW(memory, int32_t, self.word_count);
    packed->words = words ? memcpy(words, self.words, self.word_count * sizeof *words) : NULL;
  }
  arena_free(&scratch);
  return packed->words != NULL;
}
