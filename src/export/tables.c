// The tables of the program as C. Each ends in a row of zeros, since C has no empty arrays.
#include "export/exporter.h"

static void write_range(const char *name, program_range range, buffer *out) {
  if (range.count > 0) {
    buffer_printf(out, ", .%s = {%u, %u}", name, range.first, range.count);
  }
}

static void write_islands(const program *code, buffer *out) {
  buffer_add_string(out, "static const program_island islands[] = {\n");
  for (uint32_t i = 0; i < code->island_count; i++) {
    const program_island *island = &code->islands[i];
    buffer_printf(out, "    {.work = %u, ", island->work);
    buffer_printf(out, island->depart == NO_ROUTINE ? ".depart = NO_ROUTINE" : ".depart = %u",
                  island->depart);
    buffer_add_string(out, island->is_linked ? ", .is_linked = true" : "");
    buffer_add_string(out, island->leads ? ", .leads = true" : "");
    write_range("stretches", island->stretches, out);
    write_range("links", island->links, out);
    write_range("feeds", island->feeds, out);
    write_range("segments", island->segments, out);
    write_range("states", island->states, out);
    write_range("margins", island->margins, out);
    write_range("bends", island->bends, out);
    write_range("angles", island->angles, out);
    buffer_add_string(out, "},\n");
  }
  buffer_add_string(out, "    {.work = 0}};\n\n");
}

static void write_stretches(const compiled_logic *logic, buffer *out) {
  buffer_add_string(out, "static const program_stretch all_stretches[] = {\n");
  for (size_t i = 0; i < logic->stretch_count; i++) {
    const program_stretch *stretch = &logic->code.stretches[i];
    buffer_printf(out, "    {.routine = %u, .rank = %u", stretch->routine, stretch->rank);
    write_range("links", stretch->links, out);
    buffer_add_string(out, "},\n");
  }
  buffer_add_string(out, "    {0}};\n\n");
}

static void write_links(exporter *self, const char *name, const program_link *links, size_t count,
                        buffer *out) {
  buffer_printf(out, "static const program_link %s[] = {\n", name);
  for (size_t i = 0; i < count; i++) {
    buffer_printf(out, "    {%s, %s, %u, %u},\n", cell_code(self, links[i].from),
                  cell_code(self, links[i].to), links[i].island, links[i].bundle);
  }
  buffer_add_string(out, "    {0}};\n\n");
}

static void write_segments(exporter *self, buffer *out) {
  const compiled_logic *logic = &self->logic;
  buffer_add_string(out, "static const program_segment all_segments[] = {\n");
  for (size_t i = 0; i < logic->segment_count; i++) {
    buffer_printf(out, "    {.routine = %u", logic->code.segments[i].routine);
    write_range("torn", logic->code.segments[i].torn, out);
    buffer_add_string(out, "},\n");
  }
  buffer_add_string(out, "    {0}};\n\nstatic const uint32_t places[] = {\n");
  for (size_t i = 0; i < logic->place_count; i++) {
    buffer_printf(out, "    %s,\n", cell_code(self, logic->code.places[i]));
  }
  buffer_add_string(out, "    0};\n\n");
}

static void write_event_program(exporter *self, buffer *out) {
  const compiled_logic *logic = &self->logic;
  const program *code = &logic->code;
  write_islands(code, out);
  write_stretches(logic, out);
  write_links(self, "all_links", code->links, logic->link_count, out);
  write_links(self, "all_feeds", code->feeds, logic->feed_count, out);
  write_segments(self, out);
  buffer_printf(out,
                "enum { ISLAND_COUNT = %u, WORK_COUNT = %u };\n\n"
                "static const program code = {\n"
                "    .islands = islands, .island_count = %u, .stretches = all_stretches,\n"
                "    .links = all_links, .feeds = all_feeds, .segments = all_segments,\n"
                "    .places = places, .loop_work = %u, .work_count = %u};\n\n",
                code->island_count + 1, code->work_count + 1, code->island_count, code->loop_work,
                code->work_count);
}

static bool has_alarm(const placed_block *placed) {
  return placed->kind && placed->kind->alarm;
}

size_t count_alarms(const exporter *self) {
  size_t count = 0;
  for (size_t i = 0; i < self->netlist->block_count; i++) {
    count += has_alarm(&self->logic.blocks[i]);
  }
  return count;
}

static void write_alarm(exporter *self, uint32_t index, buffer *out) {
  const placed_block *placed = &self->logic.blocks[index];
  buffer_printf(out, "    {%s, %s,\n     %s},\n",
                cell_code(self, slot_cell(placed, placed->kind->alarm)),
                c_string(self, instance_name(self, self->netlist->blocks[index].instance)),
                c_string(self, logic_alarm_text(&self->logic, index)));
}

// Island by island, and last those of the blocks that never change.
static void write_alarms(exporter *self, buffer *out) {
  uint32_t last = self->logic.code.island_count;
  uint32_t *blocks = EXPORT_NEW(self, uint32_t, count_alarms(self));
  uint32_t *island = EXPORT_NEW(self, uint32_t, self->netlist->block_count);
  uint32_t count = 0;
  for (uint32_t i = 0; blocks && island && i < self->netlist->block_count; i++) {
    island[i] = self->logic.blocks[i].island == NO_NODE ? last : self->logic.blocks[i].island;
    if (has_alarm(&self->logic.blocks[i])) {
      blocks[count++] = i;
    }
  }
  if (!blocks || !island || !sort_nodes(blocks, count, island, last + 1)) {
    self->is_out_of_memory = true;
    return;
  }
  buffer_add_string(out, "static const block_alarm alarms[] = {\n");
  for (uint32_t i = 0; i < count; i++) {
    write_alarm(self, blocks[i], out);
  }
  buffer_add_string(out, "    {0}};\n\n// Where those of each island start, then those of none.\n"
                         "static const uint32_t first_alarms[] = {\n");
  for (uint32_t i = 0, first = 0; i <= last + 1; i++) {
    while (first < count && island[blocks[first]] < i) {
      first++;
    }
    buffer_printf(out, "    %u,\n", first);
  }
  buffer_add_string(out, "};\n\n");
}

void write_tables(exporter *self, buffer *out) {
  if (self->logic.code.is_scanned) {
    buffer_add_string(out,
                      "static const program code = {.is_scanned = true, .island_count = 1};\n\n");
  } else {
    write_event_program(self, out);
  }
  write_alarms(self, out);
}
