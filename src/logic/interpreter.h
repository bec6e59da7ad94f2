// An engine that runs compiled logic instruction by instruction.
#ifndef COSTEP_LOGIC_INTERPRETER_H
#define COSTEP_LOGIC_INTERPRETER_H

#include "logic/packing.h"

typedef struct interpreter {
  engine core;
  const compiled_logic *logic;
  packed_calls calls;
  const instruction *refused;  // The one that gave the engine's refusal.
} interpreter;

// Allocates the engine's state, and fills in the parameters. The caller sets the tolerance.
costep_status interpreter_init(interpreter *self, const compiled_logic *logic, arena *memory,
                               costep_error *err);

// Makes the cells fit for another engine_start. Inputs are lost.
void interpreter_reset(interpreter *self);

// The engine's runner.
void interpreter_run(engine *core, uint32_t routine, block *b);

#endif
