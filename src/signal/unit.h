// The units that headers of tables name, and the way from one to another.
#ifndef COSTEP_SIGNAL_UNIT_H
#define COSTEP_SIGNAL_UNIT_H

#include "base/error.h"

// In the SI unit `base`, a number x is (x + shift) * times / over.
typedef struct known_unit {
  const char *spellings;  // Each with a bar after it.
  const char *base;
  double times;
  double over;
  double shift;
} known_unit;

// NULL if the unit is unknown, or `name` is NULL. Case, spaces and points count only in short ones,
// and case also in a prefix such as m.
const known_unit *unit_named(const char *name);

// The same by the letter, for text that may as well be a name, such as "Hour" or "Min".
const known_unit *unit_spelled(const char *name);

// Both must have the same base.
double unit_convert(double number, const known_unit *from, const known_unit *to);

#endif
