// NAME.c: the logic itself, and the functions that move values between its struct and its cells.
#include "export/exporter.h"

double default_tolerance(const exporter *self) {
  double wish = self->netlist->experiment.tolerance;
  return wish > 0 ? wish : 1e-6;
}

static void include_block_file(exporter *self, const char *name, buffer *out) {
  add_block_file(self, name);
  buffer_printf(out, "#include \"blocks/%s\"\n", name);
}

static void write_includes(exporter *self, buffer *out) {
  name_index seen = {0};
  include_block_file(self, "calls.inc", out);
  if (self->uses_arithmetic) {
    include_block_file(self, "arithmetic.inc", out);
  }
  buffer_add_char(out, '\n');
  for (size_t i = 0; i < self->logic.instruction_count && !self->is_out_of_memory; i++) {
    block_action action = self->logic.instructions[i].action;
    if (name_index_get(&seen, block_action_name(action)) == NAME_NOT_FOUND) {
      const char *header = shipped_header_of(action);
      if (name_index_get(&seen, header) == NAME_NOT_FOUND) {
        include_block_file(self, header, out);
      }
      self->is_out_of_memory |= !name_index_put(&seen, &self->memory, header, 0) ||
                                !name_index_put(&seen, &self->memory, block_action_name(action), 0);
    }
  }
  buffer_add_char(out, '\n');
}

// Connectors

typedef enum transfer {
  TRANSFER_HOLD,  // From the struct to the cell.
  TRANSFER_AIM,   // The same, for the end of a line.
  TRANSFER_SHOW,  // From the cell to the struct.
} transfer;

static void write_transfer(exporter *self, transfer way, const char *field, placed_signal signal,
                           buffer *out) {
  const char *place = cell_code(self, signal.cell);
  const char *kind = signal.type == CDL_REAL ? "real" : "integer";
  if (way == TRANSFER_HOLD && signal.is_line) {
    buffer_printf(out, "  jumps |= hold_line(&cells[%s], self->time_s, %s);\n", place, field);
  } else if (way == TRANSFER_HOLD) {
    buffer_printf(out, "  jumps |= hold_%s(&cells[%s], %s);\n", kind, place, field);
  } else if (way == TRANSFER_AIM && signal.is_line) {
    buffer_printf(out, "  aim_line(&cells[%s], self->time_s, to_s, %s);\n", place, field);
  } else if (way == TRANSFER_SHOW && signal.is_line) {
    buffer_printf(out, "  %s = line_value(&cells[%s], self->time_s);\n", field, place);
  } else if (way == TRANSFER_SHOW) {
    buffer_printf(out, "  %s = cells[%s].%s%s;\n", field, place, kind,
                  signal.type == CDL_BOOLEAN ? " != 0" : "");
  }
}

static void write_transfers(exporter *self, transfer way, variable_list list, variable_group group,
                            buffer *out) {
  for (size_t i = 0; i < list.count; i++) {
    const variable *each = &list.items[i];
    bool counts = each->group == group && !is_parameter(each->part.member);
    for (size_t j = 0; counts && j < each->part.count; j++) {
      write_transfer(self, way, variable_code(self, each, j), variable_signal(self, each, j), out);
    }
  }
}

// Nothing may have been written since `start`, and then the arguments are unused.
static void end_function(size_t start, const char *arguments, const char *ending, buffer *out) {
  buffer_printf(out, "%s%s}\n\n", out->size == start ? arguments : "", ending);
}

static void write_inputs(exporter *self, buffer *out) {
  buffer_add_string(out, "static bool take_inputs(const logic *self, cell *cells) {\n"
                         "  bool jumps = false;\n");
  size_t start = out->size;
  write_transfers(self, TRANSFER_HOLD, self->variables, GROUP_INPUTS, out);
  for (size_t i = 0; i < self->supplied_count; i++) {
    write_transfers(self, TRANSFER_HOLD, self->supplied[i].variables, GROUP_OUTPUTS, out);
  }
  end_function(start, "  (void)self, (void)cells;\n", "  return jumps;\n", out);
  if (!self->options.scan) {
    buffer_add_string(out,
                      "static void aim_inputs(const logic *self, cell *cells, double to_s) {\n");
    start = out->size;
    write_transfers(self, TRANSFER_AIM, self->variables, GROUP_INPUTS, out);
    end_function(start, "  (void)self, (void)cells, (void)to_s;\n", "", out);
  }
}

static void write_outputs(exporter *self, buffer *out) {
  buffer_add_string(out, "static void show_outputs(logic *self, const cell *cells) {\n");
  size_t start = out->size;
  write_transfers(self, TRANSFER_SHOW, self->variables, GROUP_OUTPUTS, out);
  write_transfers(self, TRANSFER_SHOW, self->variables, GROUP_RECORDED, out);
  end_function(start, "  (void)self, (void)cells;\n", "", out);
}

static void write_extensions(exporter *self, buffer *out) {
  buffer_add_string(out, "static bool call_extensions(logic *self, cell *cells, double to_s) {\n"
                         "  (void)self, (void)cells, (void)to_s;\n");
  for (size_t i = 0; i < self->supplied_count; i++) {
    const supplied_block *each = &self->supplied[i];
    const char *name = instance_name(self, self->netlist->blocks[each->block].instance);
    write_transfers(self, TRANSFER_SHOW, each->variables, GROUP_INPUTS, out);
    buffer_printf(
        out,
        "  if (!%s_extension_%s(&self->extensions.%s, self->time_s, to_s - self->time_s)) {\n"
        "    return fail(self, %s, \"its function has failed\");\n  }\n",
        self->name, each->field, each->field, c_string(self, name));
    write_transfers(self, TRANSFER_AIM, each->variables, GROUP_OUTPUTS, out);
  }
  buffer_add_string(out, "  return true;\n}\n\n");
}

static void write_defaults(exporter *self, const variable *given, buffer *out) {
  const named_type *type = variable_type(self, given);
  cdl_type kind = given->part.member->field->type;
  if (given->group == GROUP_PARAMETERS && !given->follows && given->part.count > MOST_ONE_BY_ONE) {
    cdl_value array = cdl_member_value(given->part.member);
    buffer_printf(out, "  {\n%s    memcpy(self->%s, values, sizeof values);\n  }\n",
                  c_table(self, &array), given->path);
    return;
  }
  for (size_t i = 0; i < given->part.count; i++) {
    cdl_scalar start = variable_default(self, given, i);
    const char *literal =
        type && start.integer > 0 ? type->literals[start.integer - 1] : c_scalar(self, kind, start);
    // A value that nobody would choose lets the start see every choice.
    if (given->follows && kind != CDL_BOOLEAN) {
      literal = kind == CDL_REAL ? "NAN" : "INT32_MIN";
    }
    buffer_printf(out, "  %s = %s;\n", variable_code(self, given, i), literal);
    if (given->follows) {
      buffer_printf(out, "  self->following.%s%s.last = %s;\n", given->field,
                    c_subscripts(self, given->shape, i), literal);
    }
  }
}

static void write_init(exporter *self, buffer *out) {
  buffer_printf(out, "void %s_init(logic *self) {\n  memset(self, 0, sizeof *self);\n", self->name);
  if (!self->options.scan) {
    buffer_printf(out, "  self->tolerance = %s;\n", c_double(self, default_tolerance(self)));
  }
  for (size_t i = 0; i < self->variables.count; i++) {
    if (self->variables.items[i].group <= GROUP_INPUTS) {
      write_defaults(self, &self->variables.items[i], out);
    }
  }
  buffer_add_string(out, "}\n\n");
}

// Yields NULL if memory runs out.
static const bool *find_blocks_on_loops(exporter *self) {
  const compiled_logic *logic = &self->logic;
  uint32_t count = (uint32_t)self->netlist->block_count;
  graph wires = {count, logic->first_operand,
                 EXPORT_NEW(self, uint32_t, logic->first_operand[count])};
  for (uint32_t index = 0; wires.needs && index < count; index++) {
    for (uint32_t i = 0; i < self->netlist->blocks[index].input_count; i++) {
      wires.needs[wires.first[index] + i] =
          logic->blocks[index].kind ? logic_input_signal(logic, index, i)->maker : NO_NODE;
    }
  }
  node_groups loops;
  bool has_room = wires.needs && graph_find_loops(&wires, &self->memory, &loops);
  self->is_out_of_memory |= !has_room;
  return has_room ? loops.is_on_loop : NULL;
}

// A controller has no room to find out which loop fails. But each loop has a block with an update.
static void write_loop_blocks(exporter *self, buffer *out) {
  const bool *is_on_loop = find_blocks_on_loops(self);
  buffer names = {0};
  size_t count = 0;
  for (size_t i = 0; is_on_loop && i < self->netlist->block_count; i++) {
    if (is_on_loop[i] && self->logic.blocks[i].kind->update != DO_NOTHING &&
        count++ < MOST_NAMED_BLOCKS) {
      buffer_printf(&names, "%s%s", count > 1 ? " or " : "",
                    instance_name(self, self->netlist->blocks[i].instance));
    }
  }
  buffer_add_string(&names, count > MOST_NAMED_BLOCKS ? " or another" : "");
  const char *text = keep_text(self, &names);
  buffer_printf(out, "// The blocks that close loops.\n#define LOOP_BLOCKS %s\n\n",
                c_string(self, count > 0 ? text : NULL));
}

const char *source_text(exporter *self, const char *parameters) {
  buffer out = {0};
  buffer_printf(&out,
                "#include \"%s.h\"\n\ntypedef %s_state logic;\n"
                "#define PUBLIC(function) %s_##function\n#define IS_SCANNED %d\n",
                self->name, self->name, self->name, self->options.scan);
  buffer_add_string(&out, self->options.scan ? "\n" : "#define ENGINE_API static inline\n\n");
  write_includes(self, &out);
  write_cell_names(self, &out);
  write_init(self, &out);
  buffer_add_string(&out, parameters);
  write_inputs(self, &out);
  write_outputs(self, &out);
  write_extensions(self, &out);
  write_routines(self, &out);
  write_tables(self, &out);
  write_loop_blocks(self, &out);
  include_block_file(self, "driver.inc", &out);
  include_block_file(self, self->options.scan ? "scans.inc" : "events.inc", &out);
  return keep_text(self, &out);
}
