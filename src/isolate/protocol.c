#include "isolate/protocol.h"

uint8_t protocol_use_of(const port *any) {
  int given = any->role == PORT_STRUCTURAL_PARAMETER ? USE_STRUCTURE : USE_GIVEN;
  return (uint8_t)((any->is_given ? given : 0) | (any->source ? USE_INPUT : 0) |
                   (any->source && any->source->ramp.targets ? USE_RAMP : 0) |
                   (any->is_watched ? USE_OUTPUT : 0));
}

costep_status protocol_list(model *owner, const uint8_t *uses, port_use wanted, port_list *list,
                            costep_error *err) {
  *list = (port_list){0};
  for (size_t i = 0; i < owner->port_count; i++) {
    if (uses[i] & wanted) {
      size_t *slot = ARENA_PUSH(&owner->memory, list->items, list->count);
      if (!slot) {
        return costep_fail_memory(err);
      }
      *slot = i;
    }
  }
  return COSTEP_OK;
}

// The values go as they are. Where they point to bytes, those follow, and the pointer is replaced.
void protocol_put_values(channel *to, const port *from) {
  channel_put(to, from->values, from->shape.count * sizeof *from->values);
  if (value_has_bytes(from->shape.type)) {
    channel_put(to, &from->deliveries, sizeof from->deliveries);
    for (size_t i = 0; i < from->shape.count; i++) {
      channel_put(to, from->values[i].bytes.data, from->values[i].bytes.size);
    }
  }
}

void protocol_take_values(channel *from, port *to) {
  channel_take_copy(from, to->values, to->shape.count * sizeof *to->values);
  if (value_has_bytes(to->shape.type)) {
    channel_take_copy(from, &to->deliveries, sizeof to->deliveries);
    for (size_t i = 0; i < to->shape.count; i++) {
      costep_bytes *bytes = &to->values[i].bytes;
      bytes->data = channel_take(from, bytes->size);
      bytes->size = bytes->data ? bytes->size : 0;
    }
  }
}

void protocol_put_source(channel *to, const port *source) {
  const ramp *line = &source->ramp;
  protocol_put_values(to, source);
  if (line->targets) {
    channel_put(to, &line->from_s, sizeof line->from_s);
    channel_put(to, &line->to_s, sizeof line->to_s);
    channel_put(to, line->targets, source->shape.count * sizeof *line->targets);
  }
}

void protocol_take_source(channel *from, port *stand_in) {
  ramp *line = &stand_in->ramp;
  protocol_take_values(from, stand_in);
  if (line->targets) {
    channel_take_copy(from, &line->from_s, sizeof line->from_s);
    channel_take_copy(from, &line->to_s, sizeof line->to_s);
    channel_take_copy(from, line->targets, stand_in->shape.count * sizeof *line->targets);
  }
}
