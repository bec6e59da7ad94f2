// Rows for events that lie between two stops of a run with several models.
//
// Each model crosses the step by itself, so its events are noted as it goes, and written in the
// order of time once all have arrived. The other models have no values of that moment. Theirs are
// filled in as a reader of the table would: on a line if they are continuous, and else held.
#ifndef COSTEP_SYSTEM_INTERIM_H
#define COSTEP_SYSTEM_INTERIM_H

#include "system/recorder.h"
#include "system/schedule.h"

// On both sides of the member's event.
costep_status interim_note_before(recorder_list all, const member *source, instant time,
                                  costep_error *err);
costep_status interim_note_after(recorder_list all, costep_error *err);

// At the end of the way. recorders_remember must have been called at its start.
costep_status interim_add_rows(recorder_list all, const span *way, costep_error *err);

#endif
