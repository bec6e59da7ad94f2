#include "toolkit/kind.h"

const kind_jobs table_jobs = {.noun = "a table"};
