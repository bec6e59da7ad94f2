// Telling a trace, and its format, from the content of a file.
#ifndef COSTEP_OSI_FILE_KIND_H
#define COSTEP_OSI_FILE_KIND_H

#include <costep/trace.h>

#include "base/input.h"

#define OSI_NOT_A_TRACE ((costep_trace_format)0)

#define OSI_LEGACY_SEPARATOR "$$__$$"
enum { OSI_LEGACY_SEPARATOR_SIZE = 6, OSI_LENGTH_SIZE = 4 };

// The format of the file at `path`, or OSI_NOT_A_TRACE, as for a folder. The extension counts only
// where the content says nothing, because it is empty or damaged. A pipe cannot be looked into
// without using it up: it gives OSI_NOT_A_TRACE if it is named like a table, and otherwise
// COSTEP_TRACE_OSI, for costep_trace_open to find out more.
costep_status osi_file_format(const char *path, costep_trace_format *format, costep_error *err);

// The same for an input at its start, where it stays.
costep_status osi_input_format(input *in, costep_trace_format *format, costep_error *err);

// OSI_NOT_A_TRACE unless the path ends in .osi, .txth or .mcap.
costep_trace_format osi_format_of_extension(const char *path);

// "osi", "txth", "mcap" or "legacy".
const char *osi_format_name(costep_trace_format format);

// What a file that is no trace seems to be, such as "gzip data", or NULL.
const char *osi_describe_other(costep_bytes start);

#endif
