// CDL.Psychrometrics. The inputs are the dry-bulb temperature in kelvin and the relative humidity.
#ifndef COSTEP_BLOCKS_PSYCHROMETRICS_H
#define COSTEP_BLOCKS_PSYCHROMETRICS_H

#include "block.h"

#define ZERO_CELSIUS_K 273.15

// Over ice below the triple point and over water above it, blended within a kelvin of it.
static inline double vapour_pressure_pa(const block *b) {
  const double triple_k = 273.16;
  const double triple_pa = 611.657;
  double kelvin = real_input(b, 0);
  double ratio = kelvin / triple_k;
  double water = exp(17.2799 - 4102.99 / (kelvin - 35.719));
  double ice = exp(-13.9281690 * (1 - pow(ratio, -1.5)) + 34.7078238 * (1 - pow(ratio, -1.25)));
  double x = clipped(kelvin - triple_k, -1, 1);
  double water_share = 0.5 + x * (3 - x * x) / 4;
  return real_input(b, 1) * triple_pa * (water_share * water + (1 - water_share) * ice);
}

// Peppers' correlation, from the ASHRAE Handbook of Fundamentals.
static inline void air_dew_point(block *b) {
  double kilopascal = vapour_pressure_pa(b) / 1000;
  double x = log(kilopascal);
  b->y->real = ZERO_CELSIUS_K + 6.54 + x * (14.526 + x * (0.7389 + x * 0.09486)) +
               0.4569 * pow(kilopascal, 0.1984);
}

// In joules for each kilogram of dry air.
static inline void air_enthalpy(block *b) {
  double celsius = real_input(b, 0) - ZERO_CELSIUS_K;
  double vapour_pa = vapour_pressure_pa(b);
  double humidity_ratio = 0.6219647130774989 * vapour_pa / (real_parameter(b, 0) - vapour_pa);
  b->y->real = 1006 * celsius + humidity_ratio * (2501014.5 + 1860 * celsius);
}

// Stull's correlation.
static inline void air_wet_bulb(block *b) {
  double celsius = real_input(b, 0) - ZERO_CELSIUS_K;
  double percent = 100 * real_input(b, 1);
  b->y->real = ZERO_CELSIUS_K + celsius * atan(0.151977 * sqrt(percent + 8.313659)) +
               atan(celsius + percent) - atan(percent - 1.676331) +
               0.00391838 * pow(percent, 1.5) * atan(0.023101 * percent) - 4.686035;
}

#endif
