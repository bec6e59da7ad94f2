// Telling the type of a single-channel trace from its first messages.
//
// Almost any message parses as any type, since what does not fit is an unknown field. But the right
// type leaves the fewest bytes unknown.
#ifndef COSTEP_OSI_TELL_TYPE_H
#define COSTEP_OSI_TELL_TYPE_H

#include "osi/stream.h"

typedef struct osi_telling {
  const osi_top_level *given;     // Is taken whatever the content says. May be NULL.
  const osi_top_level *expected;  // Decides a tie. May be NULL.

  osi_version version;          // The first that a message states.
  const osi_top_level *better;  // Set if the content is plainly of this type, and not of `given`.
} osi_telling;

// Sets the type and descriptor of a stream that is at its start, and leaves it there.
costep_status osi_tell_type(osi_stream *stream, const costep_schema *schema, osi_telling *telling,
                            costep_error *err);

#endif
