// Algebraic loops: a depth-first search through the signals on which each signal depends at once.
//
// All outputs of a block are one node, unless it only routes. What an extension block's outputs
// depend on is not known, so no loop is claimed through one.
#include "cdl/wiring.h"

enum { MOST_LOOPS = 20, LONGEST_PATH_SHOWN = 12 };

typedef enum mark { UNSEEN, ON_PATH, ON_REPORTED_PATH, DONE } mark;

typedef struct step {
  uint32_t signal;
  uint32_t next_input, last_input;  // Of its block. The one before `next_input` led on.
} step;

typedef struct loop_search {
  const wiring *wired;
  uint32_t *block_of_signal;
  uint8_t *marks;
  step *path;
  size_t length, loop_count;
} loop_search;

static const cdl_block *block_of(const loop_search *search, uint32_t signal) {
  return &search->wired->netlist->blocks[search->block_of_signal[signal]];
}

// The inputs that a signal depends on at once. Delayed ones come after the others.
static step step_for(const loop_search *search, uint32_t signal) {
  const cdl_block *block = block_of(search, signal);
  const cdl_instance *instance = block->instance;
  size_t routed = cdl_routed_input(block, signal - block->first_signal);
  if (routed != SIZE_MAX) {
    return (step){signal, (uint32_t)routed, (uint32_t)routed + 1};
  }
  step whole = {.signal = block->first_signal};
  for (size_t i = 0; instance->layout->definition->elementary && i < instance->layout->field_count;
       i++) {
    const cdl_member *member = &instance->members[i];
    if (member->field->role == CDL_ROLE_INPUT && !member->field->is_delayed) {
      whole.last_input += (uint32_t)pin_count_of(member);
    }
  }
  return whole;
}

static uint32_t pin_that_led_on(const loop_search *search, size_t index) {
  const step *taken = &search->path[index];
  return block_of(search, taken->signal)->first_input_pin + taken->next_input - 1;
}

static uint32_t origin_of(const wiring *wired, uint32_t pin) {
  while (wired->drivers[pin] != NO_PIN) {
    pin = wired->drivers[pin];
  }
  return pin;
}

// The path runs against the flow of the signals, and is shown with it.
static void report_loop(loop_search *search, uint32_t signal) {
  cdl_netlist *netlist = search->wired->netlist;
  size_t first = search->length - 1;
  while (search->path[first].signal != signal) {
    first--;
  }
  buffer text = {0};
  bool has_boolean = false;
  for (size_t i = search->length; i-- > first;) {
    uint32_t pin = pin_that_led_on(search, i);
    search->marks[search->path[i].signal] = ON_REPORTED_PATH;
    if (search->length - i <= LONGEST_PATH_SHOWN || i == first) {
      has_boolean |= pin_find(netlist, pin).member->field->type == CDL_BOOLEAN;
      buffer_printf(&text, "%s%s -> %s", text.size > 0 ? ", " : "",
                    pin_name(netlist, origin_of(search->wired, pin)).text,
                    pin_name(netlist, pin).text);
    } else if (i == first + 1) {
      buffer_printf(&text, ", (%zu more)", search->length - first - LONGEST_PATH_SHOWN - 1);
    }
  }
  const cdl_connection *closing = search->wired->connections[pin_that_led_on(search, first)];
  complain(netlist, (complaint){CDL_UNRUNNABLE, "cdl.loop", closing->place, NULL, "loop"},
           "these connections form an algebraic loop: %s; break it with %s",
           cdl_text_of(netlist->library, &text),
           has_boolean ? "Logical.Pre" : "Discrete.UnitDelay");
  buffer_free(&text);
  search->loop_count++;
}

static void enter(loop_search *search, uint32_t signal) {
  const cdl_netlist *netlist = search->wired->netlist;
  if (signal < netlist->input_count || signal >= netlist->signal_count - netlist->fallback_count ||
      search->marks[signal] == DONE) {
    return;
  }
  step next = step_for(search, signal);
  if (search->marks[next.signal] == UNSEEN) {
    search->marks[next.signal] = ON_PATH;
    search->path[search->length++] = next;
  } else if (search->marks[next.signal] == ON_PATH &&
             search->marks[search->path[search->length - 1].signal] == ON_PATH) {
    report_loop(search, next.signal);
  }
}

static void search_all(loop_search *search) {
  const cdl_netlist *netlist = search->wired->netlist;
  for (uint32_t i = 0; i < netlist->block_count; i++) {
    for (size_t k = 0; k < netlist->blocks[i].output_count; k++) {
      search->block_of_signal[netlist->blocks[i].first_signal + k] = i;
    }
  }
  for (uint32_t start = 0; start < netlist->signal_count; start++) {
    for (enter(search, start); search->length > 0;) {
      step *last = &search->path[search->length - 1];
      if (last->next_input < last->last_input && search->loop_count < MOST_LOOPS) {
        last->next_input++;
        enter(search, netlist->signal_of_pin[pin_that_led_on(search, search->length - 1)]);
      } else {
        search->marks[last->signal] = DONE;
        search->length--;
      }
    }
  }
}

void check_loops(const wiring *wired) {
  size_t count = wired->netlist->signal_count;
  cdl_library *library = wired->netlist->library;
  arena scratch = {0};
  loop_search search = {.wired = wired,
                        .block_of_signal = CDL_NEW_IN(library, &scratch, uint32_t, count),
                        .marks = CDL_NEW_IN(library, &scratch, uint8_t, count),
                        .path = CDL_NEW_IN(library, &scratch, step, count)};
  if (search.block_of_signal && search.marks && search.path) {
    search_all(&search);
  }
  cdl_release(library, &scratch);
}
