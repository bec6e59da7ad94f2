#include "model/model.h"

#include <math.h>

void *model_new(size_t size, const model_methods *methods, const char *name) {
  arena memory = {0};
  model *self = arena_alloc(&memory, 1, size);
  const char *own_name = arena_string(&memory, name);
  if (!self || !own_name) {
    arena_free(&memory);
    return NULL;
  }
  *self = (model){.methods = methods, .name = own_name, .memory = memory};
  self->start_s = self->stop_s = self->step_s = self->tolerance = NAN;
  self->frame_ns = self->next_frame_ns = NO_FRAME;
  self->next_row_s = INFINITY;
  return self;
}

void model_free(model *self) {
  if (self) {
    self->methods->release(self);
    arena memory = self->memory;
    arena_free(&memory);
  }
}

costep_status model_add_port(model *self, port *added, costep_error *err) {
  port **slot = ARENA_PUSH(&self->memory, self->ports, self->port_count);
  if (!slot) {
    return costep_fail_memory(err);
  }
  *slot = added;
  return model_add_alias(self, added->name, err);
}

costep_status model_add_alias(model *self, const char *alias, costep_error *err) {
  return model_find_port(self, alias) ||
                 name_index_put(&self->port_index, &self->memory, alias, self->port_count - 1)
             ? COSTEP_OK
             : costep_fail_memory(err);
}

void model_copy_wishes(model *self, const model *inner) {
  self->start_s = inner->start_s;
  self->stop_s = inner->stop_s;
  self->step_s = inner->step_s;
  self->tolerance = inner->tolerance;
  self->needs_equal_steps = inner->needs_equal_steps;
  self->timing = inner->timing;
  self->needs_its_rate = inner->needs_its_rate;
}

port *model_find_port(const model *self, const char *name) {
  size_t index = name_index_get(&self->port_index, name);
  return index == NAME_NOT_FOUND ? NULL : self->ports[index];
}

port port_like(const port *pattern, const char *name, port_role role) {
  return (port){.name = name,
                .unit = pattern->unit,
                .shape = pattern->shape,
                .role = role,
                .is_continuous = pattern->is_continuous,
                .mime_type = pattern->mime_type,
                .osi_type = pattern->osi_type,
                .osi_version = pattern->osi_version,
                .is_message = pattern->is_message};
}

costep_status port_make_room(model *owner, port *used, costep_error *err) {
  if (!used->values) {
    used->values = ARENA_NEW(&owner->memory, value, used->shape.count);
  }
  return used->values ? COSTEP_OK : costep_fail_memory(err);
}

costep_status port_give(model *owner, port *given, costep_error *err) {
  given->is_given = true;
  return port_make_room(owner, given, err);
}

costep_status port_watch(model *owner, port *watched, costep_error *err) {
  watched->is_watched = !watched->source;
  return port_make_room(owner, watched, err);
}

// In a loop, what the input was given holds until the output's model has started.
costep_status port_connect(model *owner, port *output, port *input, costep_error *err) {
  TRY(port_watch(owner, output, err));
  if (input->is_given && !output->is_given && !value_has_bytes(input->shape.type)) {
    memmove(output->values, input->values, input->shape.count * sizeof *input->values);
  }
  input->source = output;
  input->values = output->values;
  input->is_given = input->is_watched = false;
  return COSTEP_OK;
}

instant instant_of_seconds(double time_s) {
  return (instant){time_s, llround(fmax(-9.2e18, fmin(time_s * 1e9, 9.2e18)))};
}
