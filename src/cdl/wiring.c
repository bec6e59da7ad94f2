#include "cdl/wiring.h"

#include <stdlib.h>

void visit_instances(cdl_instance *instance, instance_visitor *visit, void *state) {
  visit(state, instance);
  for (size_t i = 0; !instance->layout->definition->elementary && i < instance->layout->field_count;
       i++) {
    const cdl_member *member = &instance->members[i];
    for (size_t k = 0; k < instance_count_of(member); k++) {
      visit_instances(&member->instances[k], visit, state);
    }
  }
}

static uint32_t number_pins_of(cdl_netlist *netlist, cdl_instance *instance, cdl_role role) {
  size_t first = netlist->pin_count;
  for (size_t i = 0; i < instance->layout->field_count; i++) {
    cdl_member *member = &instance->members[i];
    if (member->field->role == role) {
      member->first_pin = (uint32_t)netlist->pin_count;
      netlist->pin_count += pin_count_of(member);
    }
    if (netlist->pin_count > MOST_PINS) {
      complain_of_limit(
          netlist, member->field->declaration->place, instance,
          "with this the logic has more than %d connector elements, which is the limit", MOST_PINS);
    }
  }
  return (uint32_t)(netlist->pin_count - first);
}

static void number_pins(void *state, cdl_instance *instance) {
  cdl_netlist *netlist = state;
  instance->first_pin = (uint32_t)netlist->pin_count;
  cdl_block block = {.instance = instance, .first_input_pin = instance->first_pin};
  block.input_count = number_pins_of(netlist, instance, CDL_ROLE_INPUT);
  block.output_count = number_pins_of(netlist, instance, CDL_ROLE_OUTPUT);
  if (cdl_instance_is_leaf(instance)) {
    block.routed_inputs = routes_of(netlist, &block);
    netlist->blocks[netlist->block_count++] = block;
  }
}

static void number_signals(cdl_netlist *netlist) {
  for (size_t i = 0; i < netlist->top->layout->field_count; i++) {
    const cdl_member *member = &netlist->top->members[i];
    bool is_input = member->field->role == CDL_ROLE_INPUT && !cdl_is_inner_input(member->field);
    for (size_t k = 0; is_input && k < pin_count_of(member); k++) {
      netlist->signal_of_pin[member->first_pin + k] = (uint32_t)netlist->signal_count++;
    }
  }
  netlist->input_count = netlist->signal_count;
  for (size_t i = 0; i < netlist->block_count; i++) {
    cdl_block *block = &netlist->blocks[i];
    block->first_signal = (uint32_t)netlist->signal_count;
    for (size_t k = 0; k < block->output_count; k++) {
      netlist->signal_of_pin[block->first_input_pin + block->input_count + k] =
          (uint32_t)netlist->signal_count++;
    }
  }
}

static void connect_instance(void *state, cdl_instance *instance) {
  junctions *board = state;
  if (!cdl_instance_is_leaf(instance) && workshop_spend(board->wiring->netlist, 0)) {
    drivers_find(board, instance);
  }
}

// Follows each pin's drivers to a signal. `walk_of_pin` marks the pins that a walk has passed.
static void spread_signals(const wiring *wired, uint32_t *walk_of_pin) {
  cdl_netlist *netlist = wired->netlist;
  uint32_t *signals = netlist->signal_of_pin;
  memset(walk_of_pin, 0xff, netlist->pin_count * sizeof *walk_of_pin);
  for (uint32_t start = 0; start < netlist->pin_count; start++) {
    uint32_t last = start;
    for (; wired->drivers[last] != NO_PIN && walk_of_pin[last] == NO_PIN;
         last = wired->drivers[last]) {
      walk_of_pin[last] = start;
    }
    if (walk_of_pin[last] == start && workshop_spend(netlist, 0)) {
      complain(netlist,
               (complaint){CDL_UNRUNNABLE, "cdl.loop", wired->connections[last]->place, NULL, NULL},
               "'%s' is driven by nothing but itself", pin_name(netlist, last).text);
    }
    for (uint32_t pin = start; pin != last; pin = wired->drivers[pin]) {
      signals[pin] = signals[last];
    }
  }
}

// Pins are numbered in the order of the walk, so the search can pass over whole instances.
cdl_selection pin_find(const cdl_netlist *netlist, uint32_t pin) {
  for (const cdl_instance *instance = netlist->top;;) {
    const cdl_instance *inner = instance;
    cdl_spend(netlist->library, instance->layout->field_count);
    for (size_t i = 0; i < instance->layout->field_count; i++) {
      const cdl_member *member = &instance->members[i];
      if (pin_count_of(member) > 0 && pin - member->first_pin < pin_count_of(member)) {
        return (cdl_selection){instance, member, pin - member->first_pin, 1};
      }
      for (size_t low = 0, high = instance_count_of(member); low < high;) {
        size_t middle = (low + high) / 2;
        if (member->instances[middle].first_pin <= pin) {
          inner = &member->instances[middle];
          low = middle + 1;
        } else {
          high = middle;
        }
      }
    }
    instance = inner;
  }
}

cdl_phrase pin_name(const cdl_netlist *netlist, uint32_t pin) {
  cdl_selection found = pin_find(netlist, pin);
  return name_from(netlist, NULL, found.instance, found.member, found.first);
}

void netlist_wire(cdl_netlist *netlist) {
  netlist->blocks = WORKSHOP_NEW(netlist, cdl_block, netlist->workshop->instance_count + 1);
  if (netlist->blocks) {
    visit_instances(netlist->top, number_pins, netlist);
  }
  size_t count = netlist->pin_count;
  if (!workshop_spend(netlist, 10 * count)) {
    return;
  }
  cdl_library *library = netlist->library;
  arena scratch = {0};
  wiring wired = {netlist, CDL_NEW_IN(library, &scratch, uint32_t, count),
                  CDL_NEW_IN(library, &scratch, const cdl_connection *, count)};
  junctions board = {.wiring = &wired,
                     .end_of_pin = CDL_NEW_IN(library, &scratch, uint32_t, count)};
  netlist->signal_of_pin = WORKSHOP_NEW(netlist, uint32_t, count);
  if (wired.drivers && wired.connections && board.end_of_pin && netlist->signal_of_pin) {
    memset(wired.drivers, 0xff, count * sizeof(uint32_t));
    memset(netlist->signal_of_pin, 0xff, count * sizeof(uint32_t));
    number_signals(netlist);
    visit_instances(netlist->top, connect_instance, &board);
    buffer_free(&board.ends);
    netlist->signal_count += netlist->fallback_count;
    spread_signals(&wired, board.end_of_pin);
    check_agreement(&wired);
    check_loops(&wired);
  }
  cdl_release(library, &scratch);
}
