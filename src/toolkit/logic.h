// What the jobs on logic share.
#ifndef COSTEP_TOOLKIT_LOGIC_H
#define COSTEP_TOOLKIT_LOGIC_H

#include "cdl/netlist.h"
#include "toolkit/kind.h"

// A block that the source stands for.
typedef struct logic_unit {
  const cdl_class *definition;
  cdl_options options;   // With a `component` if it is an instance that a model marks for export.
  cdl_netlist *netlist;  // NULL if it could not be elaborated.
} logic_unit;

// A block is one unit, a package has one for each block in it, and a model one for each export.
typedef struct logic_source {
  cdl_library *library;
  const cdl_class *root;  // NULL after a report.
  logic_unit *units;
  size_t unit_count;
} logic_source;

// Fills a zeroed source, which must be closed in every case. Problems go to its library's report.
costep_status logic_source_open(const char *path, const costep_logic_options *options,
                                logic_source *source, costep_error *err);

// Parameters may lack values. With `keeps_removed`, conditions are left undecided.
void logic_source_elaborate(logic_source *source, bool keeps_removed);

void logic_source_close(logic_source *source);

costep_status logic_info(const char *path, const costep_info_options *options, buffer *text,
                         costep_error *err);
costep_status logic_convert(const char *const *inputs, size_t input_count, const char *output,
                            const costep_convert_options *options, buffer *written,
                            costep_error *err);

#endif
