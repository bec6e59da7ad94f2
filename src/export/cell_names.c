// Names for the cells, so that the generated code reads like the diagram.
#include "export/exporter.h"

typedef struct namer {
  exporter *owner;
  const cdl_instance *instance;
  name_index taken;
} namer;

static void name_cell(namer *self, uint32_t index, const char *wanted) {
  exporter *owner = self->owner;
  if (!owner->cell_names[index]) {
    owner->cell_names[index] = c_identifier(owner, &self->taken, text_of(owner, "at_%s", wanted));
  }
}

static void name_connectors(namer *self, cdl_role role) {
  exporter *owner = self->owner;
  const cdl_instance *instance = self->instance;
  for (size_t i = 0; i < instance->layout->field_count; i++) {
    const cdl_member *member = &instance->members[i];
    bool counts =
        member->field->role == role && is_present(member) && !cdl_is_inner_input(member->field);
    for (size_t j = 0; counts && j < member->shape->count; j++) {
      uint32_t signal = owner->netlist->signal_of_pin[member->first_pin + j];
      name_cell(self, owner->logic.signals[signal].cell,
                text_of(owner, "%s%s", member_name(owner, instance, member),
                        cdl_subscripts(owner, member->shape, j)));
    }
  }
}

static void name_parameter(void *context, const cdl_member *parameter, size_t element,
                           uint32_t cell_index) {
  namer *self = context;
  if (element == 0) {
    name_cell(self, cell_index, member_name(self->owner, self->instance, parameter));
  }
}

static void name_block(namer *self, uint32_t index) {
  exporter *owner = self->owner;
  const placed_block *placed = &owner->logic.blocks[index];
  self->instance = owner->netlist->blocks[index].instance;
  if (!placed->kind || !(placed->kind->traits & TRAIT_WIRING)) {
    name_connectors(self, CDL_ROLE_OUTPUT);
    logic_visit_parameters(&owner->logic, index, name_parameter, self);
  }
  if (placed->y < placed[1].y) {
    name_cell(self, placed->y, instance_name(owner, self->instance));
  }
}

void name_cells(exporter *self) {
  const compiled_logic *logic = &self->logic;
  const cdl_netlist *netlist = self->netlist;
  namer names = {.owner = self, .instance = netlist->top};
  name_connectors(&names, CDL_ROLE_INPUT);
  for (size_t i = netlist->signal_count - netlist->fallback_count; i < netlist->signal_count; i++) {
    name_cell(&names, logic->signals[i].cell, "default");
  }
  for (uint32_t i = 0; i < netlist->block_count; i++) {
    name_block(&names, i);
  }
  for (size_t i = 0; i < logic->instruction_count && !self->is_out_of_memory; i++) {
    const instruction *call = &logic->instructions[i];
    if (call->action == DO_source_input) {
      const char *line = self->cell_names[logic->operands[call->inputs]];
      name_cell(&names, call->y, text_of(self, "%s_now", line + strlen("at")));
    }
  }
  for (size_t i = 0; i < logic->link_count && !self->is_out_of_memory; i++) {
    const program_link *link = &logic->code.links[i];
    name_cell(&names, link->to,
              text_of(self, "%s_copy", self->cell_names[link->from] + strlen("at")));
  }
}

void write_cell_names(exporter *self, buffer *out) {
  buffer_add_string(out, "// Every signal, parameter and memory is a cell of one array.\nenum {\n");
  for (uint32_t i = 0; i < self->logic.cell_count; i++) {
    if (self->cell_names[i]) {
      buffer_printf(out, "  %s = %u,\n", self->cell_names[i], i);
    }
  }
  buffer_printf(out, "  CELL_COUNT = %u\n};\n\n", self->logic.cell_count + 1);
}

const char *cell_code(exporter *self, uint32_t index) {
  uint32_t named = index;
  while (named > 0 && !self->cell_names[named]) {
    named--;
  }
  const char *name = self->cell_names[named] ? self->cell_names[named] : "0";
  return named == index ? name : text_of(self, "%s + %u", name, index - named);
}
