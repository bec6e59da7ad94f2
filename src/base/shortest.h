// The shortest decimal that reads back as a given binary floating-point number.
#ifndef COSTEP_BASE_SHORTEST_H
#define COSTEP_BASE_SHORTEST_H

#include <stdint.h>

// digits × 10^exponent. The digits may end in zeros.
typedef struct decimal {
  uint64_t digits;
  int exponent;
} decimal;

// Both take a finite number that is not zero, and ignore its sign.
decimal shortest_of_double(double value);
decimal shortest_of_float(float value);

#endif
