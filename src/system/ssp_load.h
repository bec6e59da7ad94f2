// Building a run from an SSP system.
#ifndef COSTEP_SYSTEM_SSP_LOAD_H
#define COSTEP_SYSTEM_SSP_LOAD_H

#include "ssp/bind.h"
#include "system/system.h"

typedef struct ssp_run {
  ssp_system system;
  struct ssp_run *next;
} ssp_run;

// Adds the components and the values of their variables, and finds every fault of the wiring. It
// takes out of the user's settings those that name a connector of a system.
costep_status ssp_load(system_parts *parts, const char *path, costep_error *err);

// Adds the connectors and links of every loaded system, once settings have sized the arrays.
costep_status ssp_link(system_parts *parts, costep_error *err);

// Removes what was unpacked, so it comes after the models are freed.
void ssp_unload(system_parts *parts);

// Adds logic with these values for its parameters, and marks those that it takes as used.
costep_status ssp_add_logic(system_parts *parts, ssp_element *element, ssp_settings settings,
                            costep_error *err);

// "file:line". NULL when memory runs out.
static inline const char *ssp_place_text(arena *memory, const ssp_node *node) {
  return arena_printf(memory, "%s:%zu", SSP_PLACE(node));
}

#endif
