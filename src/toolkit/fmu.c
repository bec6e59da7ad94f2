#include "toolkit/kind.h"

const kind_jobs fmu_jobs = {.noun = "an FMU"};
