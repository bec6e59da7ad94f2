// What a conversion needs of the writer beyond its public interface.
#ifndef COSTEP_OSI_WRITER_H
#define COSTEP_OSI_WRITER_H

#include <costep/trace.h>

// Settles COSTEP_TRACE_BY_EXTENSION, and refuses a format that cannot be written.
costep_status osi_writer_format(const char *path, costep_trace_format *format, costep_error *err);

// Changes the name that the file gets when it is finished, within its folder. Borrows `path`.
void osi_writer_rename(costep_writer *writer, const char *path);

#endif
