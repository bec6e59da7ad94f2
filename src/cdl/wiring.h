// From connections to signals.
#ifndef COSTEP_CDL_WIRING_H
#define COSTEP_CDL_WIRING_H

#include "cdl/workshop.h"

#define NO_PIN UINT32_MAX

typedef struct wiring {
  cdl_netlist *netlist;
  // For each pin: the pin that drives it one step away, and a connection that takes part in that.
  uint32_t *drivers;
  const cdl_connection **connections;
} wiring;

// wiring.c

// Numbers the pins, joins them, lists blocks and signals, and checks the result.
void netlist_wire(cdl_netlist *netlist);

// Calls `visit` for each instance, a parent before its children.
typedef void instance_visitor(void *state, cdl_instance *instance);
void visit_instances(cdl_instance *instance, instance_visitor *visit, void *state);

// The connector element that a pin stands for. This is slow, and meant for messages.
cdl_selection pin_find(const cdl_netlist *netlist, uint32_t pin);
cdl_phrase pin_name(const cdl_netlist *netlist, uint32_t pin);

// connections.c

// Besides the pairs, the wiring hears of the elements whose partner is missing.
typedef struct connection_listener {
  void *state;
  cdl_pair_visitor *join;
  // The partner is `removed`, or if that is NULL it is unknown. May be NULL.
  void (*leave_open)(void *state, const cdl_selection *end, const cdl_selection *removed);
} connection_listener;

bool connection_expand(cdl_netlist *netlist, cdl_instance *instance, const cdl_class *owner,
                       const cdl_connection *connection, const connection_listener *listener);

// drivers.c

// Finds the driver of each pin that the instance's connections are responsible for.
typedef struct junctions {
  wiring *wiring;
  cdl_instance *instance;
  const cdl_connection *connection;
  uint32_t *end_of_pin;
  buffer ends;
} junctions;

void drivers_find(junctions *board, cdl_instance *instance);

// agreement.c

// Compares units and limits among all pins of each signal.
void check_agreement(const wiring *wired);

// routes.c

// The `routed_inputs` of a block whose pins are counted. NULL unless it only routes.
const uint32_t *routes_of(cdl_netlist *netlist, const cdl_block *block);

// loops.c

void check_loops(const wiring *wired);

#endif
