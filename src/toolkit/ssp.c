#include "toolkit/kind.h"

const kind_jobs ssp_jobs = {.noun = "an SSP system"};
