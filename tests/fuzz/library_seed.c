// The seed of the target "library": it has a variable, an export, and a library that it needs.
#include <math.h>

double fmi2DoStep(double step_s);

double fmi2DoStep(double step_s) {
  static double time_s;
  time_s += step_s;
  return sin(time_s);
}
