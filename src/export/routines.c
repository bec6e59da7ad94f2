// The program as C: each routine as straight-line calls of its blocks.
#include "export/exporter.h"

// Compilers take time that grows faster than a function does.
enum { MOST_CALLS_IN_A_PART = 64, LINE_WIDTH = 100 };

// Calls

static void write_call_comment(exporter *self, const instruction *call, uint32_t index,
                               buffer *out) {
  const cdl_instance *instance = self->netlist->blocks[index].instance;
  const block_kind *kind = self->logic.blocks[index].kind;
  const char *about =
      instance->parent ? instance->parent->members[instance->member].field->declaration->description
                       : NULL;
  about = call->action == kind->update ? "takes the inputs that reach its output later" : about;
  const char *line = text_of(self, "%s (%s)%s%s", instance_name(self, instance), kind->name,
                             about ? ": " : "", about ? about : "");
  buffer_printf(out, "  // %s\n", c_comment(self, line));
}

// Returns whether the call may name its block as one that has refused its parameters.
static bool write_call(exporter *self, const instruction *call, bool may_start, buffer *out) {
  const compiled_logic *logic = &self->logic;
  uint32_t index = logic_block_at(logic, call->y);
  bool is_block = call->action != DO_source_input;
  if (is_block) {
    write_call_comment(self, call, index, out);
  }
  size_t line_start = out->size;
  buffer_printf(out, "  %s(%s, %s, %u", call->input_count ? "RUN" : "SOURCE",
                block_action_name(call->action), cell_code(self, call->y), call->self - call->y);
  for (uint32_t i = 0; i < call->input_count; i++) {
    const char *input = cell_code(self, logic->operands[call->inputs + i]);
    bool fits = out->size - line_start + strlen(input) + strlen(", );") <= LINE_WIDTH;
    line_start = fits ? line_start : out->size + strlen(",\n");
    buffer_printf(out, fits ? ", %s" : ",\n      %s", input);
  }
  buffer_add_string(out, ");\n");
  bool is_checked = may_start && is_block && self->is_tuned[index];
  if (is_checked) {
    const char *name = instance_name(self, self->netlist->blocks[index].instance);
    buffer_printf(out, "  CHECK(moment, %s);\n", c_string(self, name));
  }
  return is_checked;
}

// Routines

typedef struct routine_role {
  const char *name;
  const char *purpose;
  bool may_start;
  bool flows;
} routine_role;

static void find_roles(exporter *self, routine_role *roles) {
  const program *code = &self->logic.code;
  roles[CONSTANT_ROUTINE] = (routine_role){
      .name = "constants", .purpose = "what depends on parameters alone", .may_start = true};
  for (uint32_t i = 0; i < code->island_count; i++) {
    const program_island *island = &code->islands[i];
    for (uint32_t j = 0; j < island->stretches.count; j++) {
      roles[code->stretches[island->stretches.first + j].routine] = (routine_role){
          .name = code->is_scanned ? "scan" : text_of(self, "island%u_round%u", i, j),
          .purpose = code->is_scanned ? "one scan" : "a stretch of a round",
          .may_start = true};
    }
    if (island->depart != NO_ROUTINE) {
      roles[island->depart] = (routine_role){.name = text_of(self, "island%u_depart", i),
                                             .purpose = "adding the present to the histories"};
    }
    for (uint32_t j = 0; j < island->segments.count; j++) {
      roles[code->segments[island->segments.first + j].routine] =
          (routine_role){.name = text_of(self, "island%u_flow%u", i, j),
                         .purpose = "what varies between events",
                         .flows = true};
    }
  }
}

static uint32_t count_parts(program_range routine) {
  return (routine.count + MOST_CALLS_IN_A_PART - 1) / MOST_CALLS_IN_A_PART;
}

static void write_part(exporter *self, program_range routine, const routine_role *role,
                       uint32_t part, buffer *out) {
  buffer_printf(out, "// Part %u of %u of %s.\n", part + 1, count_parts(routine), role->purpose);
  buffer_printf(out, "ROUTINE %s_%u(logic *self, cell *cells, block *moment) {\n", role->name,
                part + 1);
  buffer_add_string(out, "  BEGIN(moment);\n");
  buffer_add_string(out, role->flows ? "  b.phase = BLOCK_FLOW;\n" : "");
  bool uses_self = false;
  uint32_t first = part * MOST_CALLS_IN_A_PART;
  for (uint32_t i = first; i < routine.count && i < first + MOST_CALLS_IN_A_PART; i++) {
    uses_self |=
        write_call(self, &self->logic.instructions[routine.first + i], role->may_start, out);
  }
  buffer_add_string(out, uses_self ? "" : "  (void)self;\n");
  buffer_add_string(out, role->flows ? "}\n\n" : "  END(moment);\n}\n\n");
}

static void write_dispatch(const exporter *self, const routine_role *roles, buffer *out) {
  buffer_add_string(
      out, "static void run_routine(logic *self, cell *cells, uint32_t routine, block *b) {\n"
           "  switch (routine) {\n");
  for (size_t i = 0; i < self->logic.routine_count; i++) {
    buffer_printf(out, "  case %zu:\n", i);
    for (uint32_t part = 0; part < count_parts(self->logic.routines[i]); part++) {
      buffer_add_string(out, part > 0 && roles[i].may_start ? "    if (b->refusal) break;\n" : "");
      buffer_printf(out, "    %s_%u(self, cells, b);\n", roles[i].name, part + 1);
    }
    buffer_add_string(out, "    break;\n");
  }
  buffer_add_string(out, "  default:\n    (void)self, (void)cells, (void)b;\n  }\n}\n\n");
}

static void write_scan(const exporter *self, buffer *out) {
  uint32_t count = count_parts(self->logic.routines[SCAN_ROUTINE]);
  for (uint32_t part = 1; part <= count; part++) {
    buffer_printf(out, "WHILE_RUNNING(scan_%u)\n", part);
  }
  buffer_add_string(out, "\nstatic void run_scan(logic *self, cell *cells, const block *b) {\n");
  for (uint32_t part = 1; part <= count; part++) {
    buffer_printf(out, "  scan_%u_running(self, cells, b);\n", part);
  }
  buffer_add_string(out, count > 0 ? "}\n\n" : "  (void)self, (void)cells, (void)b;\n}\n\n");
}

void write_routines(exporter *self, buffer *out) {
  const compiled_logic *logic = &self->logic;
  routine_role *roles = EXPORT_NEW(self, routine_role, logic->routine_count);
  if (!roles) {
    return;
  }
  find_roles(self, roles);
  for (size_t i = 0; i < logic->routine_count; i++) {
    for (uint32_t part = 0; part < count_parts(logic->routines[i]); part++) {
      write_part(self, logic->routines[i], &roles[i], part, out);
    }
  }
  write_dispatch(self, roles, out);
  if (logic->code.is_scanned) {
    write_scan(self, out);
  }
}
