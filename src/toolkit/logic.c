#include "toolkit/kind.h"

const kind_jobs logic_jobs = {.noun = "logic"};
