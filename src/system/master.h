// Stepping a wired system from its start to its end, and recording it.
#ifndef COSTEP_SYSTEM_MASTER_H
#define COSTEP_SYSTEM_MASTER_H

#include "system/recorder.h"

// The recorders are open. Whatever happens, every model that started is ended properly.
costep_status master_run(system_parts *parts, recorder *recorders, size_t recorder_count,
                         costep_run_summary *summary, costep_error *err);

#endif
