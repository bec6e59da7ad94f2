// The method is that of Raffaello Giulietti, "The Schubfach way to render doubles". Every real
// number in an interval around the value reads back as the value. Scaled by the right power of ten,
// that interval holds at most one multiple of ten and at least one integer: take the multiple if
// there is one, and otherwise the integer nearest to the value.
#include "base/shortest.h"

#include <stdbool.h>
#include <string.h>

__extension__ typedef unsigned __int128 uint128;

enum { LOWEST_POWER = -292 };

static const struct power {
  uint64_t high;
  uint64_t low;
} powers_of_ten[] = {
#include "powers_of_ten.inc"
};

// The integer part of the product, made odd if a fraction was dropped. That keeps every comparison
// with an even number exact.
static uint64_t scale(const struct power *power, uint64_t value) {
  uint128 product = (uint128)power->high * value + (uint64_t)((uint128)power->low * value >> 64);
  return (uint64_t)(product >> 64) | ((uint64_t)product > 1);
}

// The value is significand × 2^exponent. At a power of two, the neighbour below is twice as near.
static inline decimal shortest(uint64_t significand, int exponent, bool narrow_below) {
  int power = (exponent * 1262611 - (narrow_below ? 524031 : 0)) >> 22;  // log10 of the width
  int shift = exponent + ((-power * 1741647) >> 19) + 1;
  const struct power *factor = &powers_of_ten[-power - LOWEST_POWER];

  // In quarters. Ties read back as the even significand, so an odd one excludes its ends.
  uint64_t odd = significand & 1;
  uint64_t lowest = scale(factor, (4 * significand - 2 + narrow_below) << shift) + odd;
  uint64_t middle = scale(factor, (4 * significand) << shift);
  uint64_t highest = scale(factor, (4 * significand + 2) << shift) - odd;

  uint64_t units = middle / 4;
  uint64_t tens = units / 10;
  bool below_fits = lowest <= 40 * tens;
  bool above_fits = 40 * (tens + 1) <= highest;
  if (tens > 0 && below_fits != above_fits) {
    return (decimal){tens + above_fits, power + 1};
  }
  below_fits = lowest <= 4 * units;
  above_fits = 4 * (units + 1) <= highest;
  bool above_is_nearer = middle + (units & 1) > 4 * units + 2;
  return (decimal){units + (below_fits != above_fits ? above_fits : above_is_nearer), power};
}

static inline decimal shortest_of_bits(uint64_t bits, int fraction_bits, int exponent_bits) {
  uint64_t hidden_bit = (uint64_t)1 << fraction_bits;
  uint64_t fraction = bits & (hidden_bit - 1);
  int biased = (int)(bits >> fraction_bits) & ((1 << exponent_bits) - 1);
  int bias = (1 << (exponent_bits - 1)) - 1 + fraction_bits;
  return shortest(biased ? hidden_bit | fraction : fraction, (biased ? biased : 1) - bias,
                  fraction == 0 && biased > 1);
}

decimal shortest_of_double(double value) {
  uint64_t bits = 0;
  memcpy(&bits, &value, sizeof bits);
  return shortest_of_bits(bits, 52, 11);
}

decimal shortest_of_float(float value) {
  uint32_t bits = 0;
  memcpy(&bits, &value, sizeof bits);
  return shortest_of_bits(bits, 23, 8);
}
