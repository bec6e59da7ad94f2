// What conversions and runs need of the writer beyond its public interface.
#ifndef COSTEP_OSI_WRITER_H
#define COSTEP_OSI_WRITER_H

#include <costep/trace.h>

// Settles COSTEP_TRACE_BY_EXTENSION, and refuses a format that cannot be written.
costep_status osi_writer_format(const char *path, costep_trace_format *format, costep_error *err);

// Changes the name that the file gets when it is finished, within its folder. Borrows `path`.
void osi_writer_rename(costep_writer *writer, const char *path);

// For a file that is only a means to another: finished, it stays the partial file whose path this
// gives, and goes when the writer is closed. NULL if it is written in place.
const char *osi_writer_stay_partial(costep_writer *writer);

// Saves what can be saved, and ends the writer as output_keep_partial does.
const char *osi_writer_keep_partial(costep_writer *writer);

// Lowers the limit on the text of one message, to that of the input which the messages come from.
void osi_writer_limit_text(costep_writer *writer, size_t limit);

#endif
