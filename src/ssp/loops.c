#include "ssp/loops.h"

// Walks the wires backwards from the giver.
static costep_status feeds(ssp_system *system, const ssp_element *taker, const ssp_element *giver,
                           arena *memory, bool *answer, costep_error *err) {
  const ssp_element **found = NULL;
  size_t count = 0;
  name_index seen = {0};
  bool has_room = ARENA_APPEND(memory, found, count, giver);
  const ssp_wire *end = system->wires + system->wire_count;
  *answer = giver == taker;
  for (size_t next = 0; has_room && next < count && !*answer; next++) {
    for (size_t i = 0; i < found[next]->connector_count; i++) {
      const ssp_connector *input = found[next]->connectors[i];
      TRY(ssp_spend(&system->budget, EFFORT_OF_COMPARISON * (1 + input->feed_count), err));
      for (const ssp_wire *wire = input->wire; wire && wire < end && wire->to == input; wire++) {
        const ssp_element *other = wire->from->element;
        *answer |= other == taker;
        if (ssp_is_component(other) && name_index_get(&seen, other->name) == NAME_NOT_FOUND) {
          TRY(ssp_spend(&system->budget, EFFORT_OF_ITEM / 4, err));
          has_room &= name_index_put(&seen, memory, other->name, 0) &&
                      ARENA_APPEND(memory, found, count, other);
        }
      }
    }
  }
  return has_room ? COSTEP_OK : costep_fail_memory(err);
}

// Those that feed others start first. In a loop, FMUs start in the order of the file.
costep_status ssp_starts_earlier(ssp_system *system, const ssp_element *giver,
                                 const ssp_element *taker, bool *answer, costep_error *err) {
  arena memory = {0};
  bool is_loop = false;
  *answer = !giver->is_open_to_settings && giver->number < taker->number;
  costep_status status = *answer ? COSTEP_OK : feeds(system, taker, giver, &memory, &is_loop, err);
  *answer = !is_loop;
  arena_free(&memory);
  return status;
}
