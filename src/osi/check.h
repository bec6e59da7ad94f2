// Checking a trace: its container, OSI's rules for the file, and each message.
#ifndef COSTEP_OSI_CHECK_H
#define COSTEP_OSI_CHECK_H

#include <costep/toolkit.h>

costep_status osi_check(const char *path, const costep_check_options *options,
                        costep_findings *findings, costep_error *err);

#endif
