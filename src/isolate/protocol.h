// What the host and the worker say to each other. Both build the same model from the same
// description, so a port is known by its position.
//
//   request = isolate_request [setup] values-of-inputs
//   setup   = port_use for every port, values of the structural parameters, other given values
//   reply   = isolate_reply (costep_error | values-of-outputs)
#ifndef COSTEP_ISOLATE_PROTOCOL_H
#define COSTEP_ISOLATE_PROTOCOL_H

#include "isolate/channel.h"
#include "model/model.h"

// The worker's command line.
enum {
  ARGUMENT_NAME = 1,
  ARGUMENT_PATH,
  ARGUMENT_FOLDER,
  ARGUMENT_SETTINGS,  // Numbers: the descriptors, and then the following.
  ARGUMENT_COUNT,
};

enum {
  SETTING_DEBUG_LOG = CHANNEL_FD_COUNT,
  SETTING_REMOVE_FOLDER,
  SETTING_INTERFACE,
  SETTING_SOLVER,
  SETTING_SCRUTINY,
  SETTING_COUNT,
};

typedef enum isolate_call { CALL_START, CALL_STEP, CALL_UPDATE, CALL_FINISH } isolate_call;

typedef struct isolate_request {
  isolate_call call;
  outcome preset;
  union {
    experiment plan;
    span time;
  };
} isolate_request;

typedef struct isolate_reply {
  costep_status status;
  uint8_t has_event;
  uint8_t has_ended;
  double reached_s;
  double step_s;
} isolate_reply;

typedef enum port_use {
  USE_STRUCTURE = 1,
  USE_GIVEN = 2,
  USE_INPUT = 4,
  USE_OUTPUT = 8,
  USE_RAMP = 16,
} port_use;

// Positions of ports.
typedef struct port_list {
  size_t *items;
  size_t count;
} port_list;

uint8_t protocol_use_of(const port *any);

// `uses` has an entry for each of the model's ports.
costep_status protocol_list(model *owner, const uint8_t *uses, port_use wanted, port_list *list,
                            costep_error *err);

void protocol_put_values(channel *to, const port *from);

// Strings and binaries stay in the channel. The values must have room.
void protocol_take_values(channel *from, port *to);

// The same for the source of an input, with its ramp if it has one.
void protocol_put_source(channel *to, const port *source);
void protocol_take_source(channel *from, port *stand_in);

#endif
