// The rules of OSI's multi channel trace file that concern the file as a whole.
#ifndef COSTEP_OSI_CHECK_CHAPTER_H
#define COSTEP_OSI_CHECK_CHAPTER_H

#include "mcap/check.h"
#include "osi/chapter.h"
#include "osi/trace.h"

// `stated` holds, for each channel, the versions that its messages state.
costep_status osi_check_chapter(const costep_trace *trace, const mcap_facts *facts,
                                const osi_version_range *stated, costep_findings *findings,
                                costep_error *err);

#endif
