// What reading one description may cost. A few lines can stand for much, since systems, parameter
// sets and vectors are used many times over, so it is the sum that is limited.
#ifndef COSTEP_SSP_BUDGET_H
#define COSTEP_SSP_BUDGET_H

#include "base/arena.h"

// Effort is counted in bytes of XML that are read again, or what takes about as long.
enum { EFFORT_OF_COMPARISON = 2, EFFORT_OF_ITEM = 100 };

// A zeroed budget is untouched.
typedef struct ssp_budget {
  uint64_t effort;
  uint64_t packed_size;    // Of the archives that lie in no other.
  uint64_t unpacked_size;  // Of those, and of all archives inside them.
} ssp_budget;

// Each fails with COSTEP_LIMIT once too much is used.
costep_status ssp_check_memory(const arena *memory, costep_error *err);
costep_status ssp_check_name(const char *name, costep_error *err);
costep_status ssp_spend(ssp_budget *budget, uint64_t effort, costep_error *err);

// Before it is unpacked. A file that is no archive costs nothing.
costep_status ssp_spend_on_archive(ssp_budget *budget, const char *path, bool is_inside_another,
                                   costep_error *err);

#endif
