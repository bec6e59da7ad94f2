// The default experiment, and what other tools keep in annotations because SSP has no place for it:
// step sizes, and openMCx's vectors, constants and names of variables.
#include "ssp/reader.h"

#include <math.h>

#define OPENMCX "com.avl.model.connect.ssp."

static void read_step(ssp_reader *in, const ssp_node *node, const char *name, double *step_s) {
  if (ssp_read_real(in->faults, node, name, step_s) && *step_s <= 0) {
    ssp_refuse_attribute(in->faults, node, name, "a time above zero");
    *step_s = NAN;
  }
}

void ssp_read_experiment(ssp_reader *in) {
  ssp_system *system = in->system;
  const ssp_node *node = ssp_child(system->top, "DefaultExperiment");
  ssp_read_real(in->faults, node, "startTime", &system->start_s);
  ssp_read_real(in->faults, node, "stopTime", &system->stop_s);
  if (system->stop_s < system->start_s) {
    ssp_faults_add(in->faults, SSP_EXPERIMENT, node,
                   "the stop time is before the start time, and is not used");
    system->stop_s = NAN;
  }
  const ssp_node *osp = ssp_child(ssp_annotation(node, "com.opensimulationplatform"), "Algorithm");
  read_step(in, ssp_child(osp, "FixedStepAlgorithm"), "baseStepSize", &system->step_s);
  read_step(in, ssp_child(ssp_annotation(node, OPENMCX "task"), "Task"), "deltaTime",
            &system->step_s);
}

void ssp_read_component_step(ssp_reader *in, ssp_element *component) {
  read_step(in, ssp_child(ssp_annotation(component->node, OPENMCX "component"), "Component"),
            "deltaTime", &component->step_s);
}

static costep_status add_members(ssp_reader *in, ssp_connector *vector, const ssp_node *node) {
  enum { MOST_MEMBERS = 100000 };
  int64_t first = 0;
  int64_t last = 0;
  ssp_read_integer(in->faults, node, "startIndex", &first);
  ssp_read_integer(in->faults, node, "endIndex", &last);
  if (first < 0 || last < first) {
    ssp_faults_add(in->faults, SSP_ATTRIBUTE_VALUE, node,
                   "the indices of the vector %s must rise from 0 or more", vector->full_name);
    return COSTEP_OK;
  }
  if (last - first >= MOST_MEMBERS) {
    return costep_fail(in->err, COSTEP_LIMIT,
                       "the vector %s has more elements than the limit of %d", vector->full_name,
                       MOST_MEMBERS);
  }
  vector->first_member = (size_t)first;
  for (size_t i = vector->first_member; i <= (size_t)last; i++) {
    ssp_connector like = {.name = arena_printf(in->memory, "%s[%zu]", vector->name, i),
                          .port_name = arena_printf(in->memory, "%s[%zu]", vector->port_name, i),
                          .node = vector->node,
                          .kind = vector->kind,
                          .type = vector->type};
    ssp_connector **member = ARENA_PUSH(in->memory, vector->members, vector->member_count);
    TRY(like.name && like.port_name && member ? ssp_add_connector(in, vector->element, like, member)
                                              : costep_fail_memory(in->err));
  }
  return COSTEP_OK;
}

costep_status ssp_read_port_annotation(ssp_reader *in, ssp_connector *connector) {
  const ssp_node *node = ssp_child(ssp_annotation(connector->node, OPENMCX "port"), "Port");
  const ssp_node *type = node ? node->first_child : NULL;
  const char *name = ssp_attribute(node, "nameInModel");
  const char *given = ssp_attribute(type, "default");
  connector->port_name = name ? name : connector->port_name;
  TRY(type && strstr(type->name, "Vector") ? add_members(in, connector, type) : COSTEP_OK);
  return given && connector->kind == SSP_INPUT ? ssp_give_default(in, connector, type, given)
                                               : COSTEP_OK;
}

ssp_connector **ssp_members_meant(ssp_reader *in, const ssp_node *connection, const char *side,
                                  ssp_connector **connector, size_t *count) {
  const ssp_connector *vector = *connector;
  *count = vector->members ? 0 : 1;
  if (!vector->members) {
    return connector;
  }
  const ssp_node *range =
      ssp_child(ssp_child(ssp_annotation(connection, OPENMCX "connection"), "Connection"), side);
  int64_t lowest = (int64_t)vector->first_member;
  int64_t highest = lowest + (int64_t)(vector->member_count - 1);
  int64_t first = lowest;
  int64_t last = highest;
  ssp_read_integer(in->faults, range, "startIndex", &first);
  ssp_read_integer(in->faults, range, "endIndex", &last);
  if (first < lowest || last > highest || last < first) {
    ssp_faults_add(in->faults, SSP_CONNECTION_INDEX, connection, "%s has no elements %lld to %lld",
                   vector->full_name, (long long)first, (long long)last);
    return NULL;
  }
  *count = (size_t)(last - first + 1);
  return vector->members + (first - lowest);
}

bool ssp_is_constant_block(const ssp_node *component) {
  const char *type = ssp_attribute(component, "type");
  return type && strcmp(type, "application/avl-mcx-constant") == 0;
}

// The values stand in the order of the connectors.
costep_status ssp_read_constant_block(ssp_reader *in, ssp_element *block) {
  const ssp_node *data =
      ssp_child(ssp_annotation(block->node, OPENMCX "component.constant"), "SpecificData");
  const ssp_node *node = data ? data->first_child : NULL;
  for (size_t i = 0; node && i < block->connector_count; node = node->next) {
    ssp_connector *connector = block->connectors[i];
    const char *text = ssp_require(in->faults, node, "value");
    TRY(text ? ssp_give_default(in, connector, node, text) : COSTEP_OK);
    i += 1 + connector->member_count;
  }
  return COSTEP_OK;
}
