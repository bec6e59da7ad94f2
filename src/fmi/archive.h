// Unpacking a zip archive. The only place that knows libzip.
#ifndef COSTEP_FMI_ARCHIVE_H
#define COSTEP_FMI_ARCHIVE_H

#include "base/error.h"

// Unpacks all of it into `folder`, which is empty. A member whose name leads out of the folder
// makes the whole archive an error, before anything is written.
costep_status archive_unpack(const char *path, const char *folder, const costep_observer *observer,
                             costep_error *err);

#endif
