// Control logic in a form that a controller or another simulator takes: C sources, or an FMU.
#ifndef COSTEP_EXPORT_H
#define COSTEP_EXPORT_H

#include <costep/toolkit.h>

typedef struct costep_export_options {
  costep_logic_options logic;  // Its settings become the defaults of the parameters.
  bool scan;                   // One pass in each step, instead of Modelica's events.
  costep_strings recorded;     // Inner signals and parameters to show too. * and ? are wildcards.
  const char *name;       // Starts the names of files and functions. The default is the class's.
  size_t history_points;  // That each MovingAverage keeps, from 16. The default is 1024.
  int fmi_version;        // Of an FMU: 2, which is the default, or 3.
  // For an FMU's binary: a program and its options, separated by spaces. No shell reads them. The
  // default is the variable CC, or else cc.
  const char *compiler;
  const costep_observer *observer;
  COSTEP_RESERVED(12);
} costep_export_options;

// `logic` is a CXF document, a .mo file or a dotted class name. If `output` ends in .fmu it becomes
// a Co-Simulation FMU, and otherwise a folder of C99. In a folder that exists, only files of an
// earlier export are replaced. After a failure nothing has changed. `options` may be NULL.
COSTEP_API costep_status costep_export(const char *logic, const char *output,
                                       const costep_export_options *options, costep_error *err);

#endif
