// Writes an MCAP with every CRC and index. The same calls give the same bytes.
#ifndef COSTEP_MCAP_WRITER_H
#define COSTEP_MCAP_WRITER_H

#include "base/output.h"
#include "mcap/chunk.h"

typedef struct mcap_writer mcap_writer;

// `out` is the writer's until mcap_writer_free, which must follow even after a failure.
costep_status mcap_writer_new(output *out, costep_compression compression, const char *profile,
                              mcap_writer **writer, costep_error *err);

// These two choose the id and set it. Schemas count from 1, and so do channels.
costep_status mcap_write_schema(mcap_writer *writer, mcap_schema *schema, costep_error *err);
costep_status mcap_write_channel(mcap_writer *writer, mcap_channel *channel, costep_error *err);

costep_status mcap_write_message(mcap_writer *writer, const mcap_message *message,
                                 costep_error *err);
costep_status mcap_write_metadata(mcap_writer *writer, const mcap_metadata *metadata,
                                  costep_error *err);
costep_status mcap_write_attachment(mcap_writer *writer, const mcap_attachment *attachment,
                                    costep_error *err);

// Puts into the file every message that was written before the previous call of this, so that it
// outlives the process. The finished file does not show it.
costep_status mcap_writer_save(mcap_writer *writer, costep_error *err);

// Ends the chunk that is being filled.
costep_status mcap_writer_end_chunk(mcap_writer *writer, costep_error *err);

// Writes the summary and the footer. Committing the output is left to the caller.
costep_status mcap_writer_finish(mcap_writer *writer, costep_error *err);

void mcap_writer_free(mcap_writer *writer);

#endif
