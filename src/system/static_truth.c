// OSMPGroundTruthInit, for a model that offers it and was given none.
#include "system/inputs.h"

#include "osmp/messages.h"
#include "system/trace_player.h"

static costep_bytes first_ground_truth(const system_parts *parts) {
  for (size_t i = 0; i < parts->player_count; i++) {
    const model *player = parts->players[i];
    const char *type = plays_frames(player) ? player->ports[PLAYER_FRAME]->osi_type : NULL;
    if (is_osi_type(type, "GroundTruth")) {
      return trace_player_first_frame(player);
    }
    if (is_osi_type(type, "SensorView")) {
      return osmp_ground_truth_of(trace_player_first_frame(player));
    }
  }
  return (costep_bytes){0};
}

static costep_status give_static_truth(system_parts *parts, model *owner, port *parameter,
                                       costep_error *err) {
  buffer truth = {0};
  osmp_add_static_ground_truth(&truth, first_ground_truth(parts));
  costep_bytes kept = {arena_copy(&parts->memory, truth.data, truth.size), truth.size};
  bool has_failed = truth.failed || !kept.data;
  buffer_free(&truth);
  if (has_failed || kept.size == 0) {
    return has_failed ? costep_fail_memory(err) : COSTEP_OK;
  }
  TRY(port_give(owner, parameter, err));
  parameter->values->bytes = kept;
  return COSTEP_OK;
}

costep_status inputs_give_static_truth(system_parts *parts, costep_error *err) {
  for (size_t i = 0; i < parts->component_count; i++) {
    model *owner = parts->components[i].model;
    for (size_t j = 0; j < owner->port_count; j++) {
      port *each = owner->ports[j];
      if (each->role == PORT_PARAMETER && !each->is_given &&
          is_osi_type(each->osi_type, "GroundTruth")) {
        TRY(give_static_truth(parts, owner, each, err));
      }
    }
  }
  return COSTEP_OK;
}
