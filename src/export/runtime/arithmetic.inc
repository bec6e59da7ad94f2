// Modelica's functions of parameters, with the very roundings that a simulation has.

// Hides a number from the compiler, whose own idea of a function may differ in the last bit.
static inline double opaque(double x) {
  volatile double hidden = x;
  return hidden;
}

static inline double power(double x, double y) {
  return pow(opaque(x), opaque(y));
}

// An Integer has no negative zero.
static inline double whole(double x) {
  return x == 0 ? 0 : x;
}

static inline double sign_of(double x) {
  return (x > 0) - (x < 0);
}

static inline double div_of(double x, double y) {
  return trunc(x / y);
}

static inline double mod_of(double x, double y) {
  return x - floor(x / y) * y;
}

static inline double rem_of(double x, double y) {
  return x - trunc(x / y) * y;
}

static inline double from_deg(double x) {
  return BLOCK_PI / 180 * x;
}

static inline double from_degC(double x) {
  return x + 273.15;
}

static inline double from_degF(double x) {
  return (x - 32) * (5.0 / 9) + 273.15;
}

static inline bool fits_integer(double x) {
  return x >= INT32_MIN && x <= INT32_MAX;
}

// A parameter takes its default unless the user has ever changed it. NAN is no change.
#define FOLLOW(parameter, follower, value)                                                         \
  ((follower).is_given |= !isnan((double)(parameter)) && (parameter) != (follower).last,           \
   (follower).last = (value),                                                                      \
   (follower).is_given ? (double)(parameter) : (follower).last)
