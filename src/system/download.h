// Fetching one file over HTTP or HTTPS.
#ifndef COSTEP_SYSTEM_DOWNLOAD_H
#define COSTEP_SYSTEM_DOWNLOAD_H

#include "base/error.h"

// The file appears whole or not at all. The error does not repeat the address.
costep_status download(const char *url, const char *path, const costep_observer *observer,
                       costep_error *err);

#endif
