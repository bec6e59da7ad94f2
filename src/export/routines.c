// The program as C: each routine as straight-line calls of its blocks, and the engine's tables.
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
  roles[code->constants] = (routine_role){
      .name = "constants", .purpose = "what depends on parameters alone", .may_start = true};
  for (uint32_t i = 0; i < code->island_count; i++) {
    const program_island *island = &code->islands[i];
    roles[island->round] =
        (routine_role){.name = code->is_scanned ? "scan" : text_of(self, "island%u_round", i),
                       .purpose = code->is_scanned ? "one scan" : "one round of an event",
                       .may_start = true};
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
  uint32_t count = count_parts(self->logic.routines[self->logic.code.islands->round]);
  for (uint32_t part = 1; part <= count; part++) {
    buffer_printf(out, "WHILE_RUNNING(scan_%u)\n", part);
  }
  buffer_add_string(out, "\nstatic void run_scan(logic *self, cell *cells, const block *b) {\n");
  for (uint32_t part = 1; part <= count; part++) {
    buffer_printf(out, "  scan_%u_running(self, cells, b);\n", part);
  }
  buffer_add_string(out, count > 0 ? "}\n\n" : "  (void)self, (void)cells, (void)b;\n}\n\n");
}

// Tables. Each ends in a row of zeros, since C has no empty arrays.

static void write_range(const char *name, program_range range, buffer *out) {
  if (range.count > 0) {
    buffer_printf(out, ", .%s = {%u, %u}", name, range.first, range.count);
  }
}

static void write_islands(const program *code, buffer *out) {
  buffer_add_string(out, "static const program_island islands[] = {\n");
  for (uint32_t i = 0; i < code->island_count; i++) {
    const program_island *island = &code->islands[i];
    buffer_printf(out, "    {.round = %u, .work = %u, ", island->round, island->work);
    buffer_printf(out, island->depart == NO_ROUTINE ? ".depart = NO_ROUTINE" : ".depart = %u",
                  island->depart);
    write_range("segments", island->segments, out);
    write_range("states", island->states, out);
    write_range("margins", island->margins, out);
    write_range("bends", island->bends, out);
    write_range("angles", island->angles, out);
    buffer_add_string(out, "},\n");
  }
  buffer_add_string(out, "    {0}};\n\n");
}

static void write_program(exporter *self, buffer *out) {
  const compiled_logic *logic = &self->logic;
  const program *code = &logic->code;
  write_islands(code, out);
  if (code->is_scanned) {
    buffer_printf(out, "static const program code = {.is_scanned = true, .constants = %u};\n\n",
                  code->constants);
    return;
  }
  buffer_add_string(out, "static const program_segment all_segments[] = {\n");
  for (size_t i = 0; i < logic->segment_count; i++) {
    buffer_printf(out, "    {.routine = %u", code->segments[i].routine);
    write_range("torn", code->segments[i].torn, out);
    buffer_add_string(out, "},\n");
  }
  buffer_add_string(out, "    {0}};\n\nstatic const uint32_t places[] = {\n");
  for (size_t i = 0; i < logic->place_count; i++) {
    buffer_printf(out, "    %s,\n", cell_code(self, code->places[i]));
  }
  buffer_printf(
      out,
      "    0};\n\nenum { ISLAND_COUNT = %u, WORK_COUNT = %u };\n\n"
      "static const program code = {\n"
      "    .constants = %u, .islands = islands, .island_count = %u, .segments = all_segments,\n"
      "    .places = places, .loop_work = %u, .work_count = %u};\n\n",
      code->island_count + 1, code->work_count + 1, code->constants, code->island_count,
      code->loop_work, code->work_count);
}

size_t count_alarms(const exporter *self) {
  size_t count = 0;
  for (size_t i = 0; i < self->netlist->block_count; i++) {
    count += self->logic.blocks[i].kind && self->logic.blocks[i].kind->alarm;
  }
  return count;
}

static void write_alarms(exporter *self, buffer *out) {
  buffer_add_string(out, "static const block_alarm alarms[] = {\n");
  for (size_t i = 0; i < self->netlist->block_count; i++) {
    const placed_block *placed = &self->logic.blocks[i];
    if (placed->kind && placed->kind->alarm) {
      const cdl_instance *instance = self->netlist->blocks[i].instance;
      const char *text = logic_alarm_text(&self->logic, (uint32_t)i);
      buffer_printf(out, "    {%s, %s,\n     %s},\n",
                    cell_code(self, slot_cell(placed, placed->kind->alarm)),
                    c_string(self, instance_name(self, instance)), c_string(self, text));
    }
  }
  buffer_add_string(out, "    {0}};\n\n");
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
  write_program(self, out);
  write_alarms(self, out);
}
