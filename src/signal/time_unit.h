// What the header of a table says about the unit of a time that is written as a number.
#ifndef COSTEP_SIGNAL_TIME_UNIT_H
#define COSTEP_SIGNAL_TIME_UNIT_H

#include "signal/table.h"

// Sets the conversion of the time column. Words that may be an unknown unit are refused.
costep_status time_unit_find(table *source, costep_error *err);

// Whether a word is a common unit of time that has no fixed length or no certain meaning.
bool time_unit_is_doubtful(const char *word);

#endif
