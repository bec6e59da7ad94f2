// What the compiler knows of each elementary block.
#ifndef COSTEP_LOGIC_CATALOG_H
#define COSTEP_LOGIC_CATALOG_H

#include <stddef.h>

#include "blocks/blocks.h"

// What a block does between events.
typedef enum block_flow {
  FLOW_NEVER,    // Nothing.
  FLOW_FOLLOWS,  // Its outputs vary if an input does.
  FLOW_DECIDES,  // It watches inputs that vary, and holds its outputs.
  FLOW_ALWAYS,   // Its real outputs vary with time itself.
} block_flow;

typedef enum block_trait {
  TRAIT_TIMELESS = 1,  // If its inputs never change, neither do its outputs.
  TRAIT_CONSTANT = 2,  // Its output is its parameter.
  TRAIT_WIRING = 4,    // Each output is one of its inputs.
  TRAIT_HISTORY = 8,   // Its update also runs at BLOCK_DEPART.
  TRAIT_BENDS = 16,    // See program_island.
  TRAIT_ANGULAR = 32,
  TRAIT_EAGER = 64,    // In a scan its update comes before its action, unless it is on a loop.
  TRAIT_ECHOES = 128,  // While starting, its update gives its output: see start_output.
} block_trait;

// A cell of a block's `self`, counted from 1, so that 0 is none.
typedef uint8_t block_slot;

// A signal inside a block that the library builds from others, such as a PID's "I.y".
typedef struct inner_signal {
  const char *name;
  block_slot slot;
} inner_signal;

typedef struct block_kind {
  const char *name;  // Inside CDL: "Reals.Add".
  block_action action;
  block_flow flow;
  unsigned traits;
  // What `self` starts with, as words. A name is that parameter, with all its elements. "#name" is
  // its number of rows, and "*name" gives one element for each output. "@" is the length of a
  // history. What follows "|" comes after the struct.
  const char *parameters;
  size_t size;  // Of the struct, in bytes.

  // The action reads only the first `prompt_inputs`, and the update reads the others.
  block_action update;
  uint8_t prompt_inputs;
  block_slot updated_state;  // The state that the update moves, at a rate from the first input.

  block_slot states[2];  // Those that the action moves.
  block_slot margin;
  block_slot alarm;
  const char *warning;  // What the alarm means, or NULL if the parameter `message` tells.
  const inner_signal *inner_signals;  // Ends with a NULL name. May be NULL.
} block_kind;

// NULL if there is no such block.
const block_kind *block_kind_find(const char *name);

// The name of the C function.
const char *block_action_name(block_action action);

#endif
