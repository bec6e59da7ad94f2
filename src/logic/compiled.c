#include "logic/compiled.h"

costep_status logic_compile(cdl_netlist *netlist, const compile_options *options,
                            compiled_logic *logic, costep_error *err) {
  *logic = (compiled_logic){.netlist = netlist, .options = *options};
  uint32_t points = options->history_points;
  logic->options.history_points = points == 0 ? 1024 : points < 16 ? 16 : points;
  logic->code.is_scanned = options->is_scanned;
  TRY(logic_place_cells(logic, err));
  arena scratch = {0};
  costep_status status = logic_schedule(logic, &scratch, err);
  arena_free(&scratch);
  return status;
}

void compiled_logic_free(compiled_logic *logic) {
  arena_free(&logic->memory);
}

uint32_t logic_block_at(const compiled_logic *logic, uint32_t cell_index) {
  uint32_t after = 0;
  for (uint32_t high = (uint32_t)logic->netlist->block_count + 1; after < high;) {
    uint32_t middle = after + (high - after) / 2;
    if (logic->blocks[middle].y <= cell_index) {
      after = middle + 1;
    } else {
      high = middle;
    }
  }
  return after == 0 || after > logic->netlist->block_count ? NO_NODE : after - 1;
}

const char *logic_alarm_text(const compiled_logic *logic, uint32_t block_index) {
  const cdl_instance *instance = logic->netlist->blocks[block_index].instance;
  const char *text = logic->blocks[block_index].kind->warning;
  return text ? text : cdl_member_value(cdl_instance_member(instance, "message")).items->string;
}

void error_append_block(costep_error *err, const compiled_logic *logic, uint32_t block_index) {
  const cdl_instance *instance = logic->netlist->blocks[block_index].instance;
  buffer path = {0};
  cdl_print_path(logic->netlist, instance, &path);
  error_append(err, "%s", path.size ? buffer_string(&path) : instance->layout->definition->name);
  buffer_free(&path);
}
