#include "signal/unit.h"

#include <math.h>
#include <string.h>

#include "base/ascii.h"

// In a shorter symbol, case carries meaning: mW and MW.
enum { SHORTEST_WORD = 3, LONGEST_WORD = 24 };

static const known_unit units[] = {
    {"s|sec|secs|second|seconds|", "s", 1, 1, 0},
    {"ms|msec|millisecond|milliseconds|", "s", 1, 1e3, 0},
    {"us|µs|\u03BCs|usec|microseconds|", "s", 1, 1e6, 0},
    {"ns|nanoseconds|", "s", 1, 1e9, 0},
    {"min|mins|minute|minutes|", "s", 60, 1, 0},
    {"h|hr|Hr|HR|hrs|hour|hours|", "s", 3600, 1, 0},
    {"d|day|days|", "s", 86400, 1, 0},
    {"K|kelvin|", "K", 1, 1, 0},
    {"degC|DegC|DEGC|Deg C|°C|ºC|℃|deg C|C|degrees C|Celsius|", "K", 1, 1, 273.15},
    {"degF|DegF|DEGF|Deg F|°F|ºF|℉|deg F|F|degrees F|Fahrenheit|", "K", 5, 9, 459.67},
    {"1|-|", "1", 1, 1, 0},
    {"%|%RH|percent|", "1", 1, 100, 0},
    {"Pa|", "Pa", 1, 1, 0},
    {"hPa|mbar|", "Pa", 100, 1, 0},
    {"kPa|", "Pa", 1e3, 1, 0},
    {"bar|", "Pa", 1e5, 1, 0},
    {"psi|", "Pa", 0.45359237 * 9.80665, 0.0254 * 0.0254, 0},
    {"inH2O|inWC|in. w.c.|in/wc|", "Pa", 25.4 * 9.80665, 1, 0},
    {"m3/s|m³/s|", "m3/s", 1, 1, 0},
    {"m3/h|m³/h|", "m3/s", 1, 3600, 0},
    {"l/s|L/s|", "m3/s", 1, 1e3, 0},
    {"l/min|L/min|", "m3/s", 1, 6e4, 0},
    {"cfm|CFM|", "m3/s", 0.3048 * 0.3048 * 0.3048, 60, 0},
    {"gpm|GPM|", "m3/s", 3.785411784, 6e4, 0},
    {"kg/s|", "kg/s", 1, 1, 0},
    {"kg/h|", "kg/s", 1, 3600, 0},
    {"W|", "W", 1, 1, 0},
    {"kW|KW|", "W", 1e3, 1, 0},
    {"Btu/h|BTU/h|", "W", 1055.05585262, 3600, 0},
    {"J|", "J", 1, 1, 0},
    {"kWh|", "J", 3.6e6, 1, 0},
    {"m|", "m", 1, 1, 0},
    {"mm|", "m", 1, 1e3, 0},
    {"km|", "m", 1e3, 1, 0},
    {"ft|", "m", 0.3048, 1, 0},
    {"m/s|", "m/s", 1, 1, 0},
    {"km/h|", "m/s", 1e3, 3600, 0},
    {"mph|", "m/s", 1609.344, 3600, 0},
    {"rad|", "rad", 1, 1, 0},
    {"deg|°|", "rad", M_PI, 180, 0},
};

const known_unit *unit_spelled(const char *name) {
  size_t length = name && !strchr(name, '|') ? strlen(name) : 0;
  for (size_t i = 0; length > 0 && i < COUNT_OF(units); i++) {
    const char *all = units[i].spellings;
    for (const char *at = all; (at = strstr(at, name)) != NULL; at++) {
      if ((at == all || at[-1] == '|') && at[length] == '|') {
        return &units[i];
      }
    }
  }
  return NULL;
}

// Whether the two differ only in case, spaces and points. `spelling` ends with a bar.
static bool is_alike(const char *spelling, const char *name) {
  for (size_t length = 0;; length++, spelling++, name++) {
    spelling += strspn(spelling, " .");
    name += strspn(name, " .");
    if (*spelling == '|' || !*name || ascii_lower(*spelling) != ascii_lower(*name)) {
      return *spelling == '|' && !*name && length >= SHORTEST_WORD;
    }
  }
}

// The case of a prefix tells milli from mega, and pico from peta.
static bool has_other_prefix(const char *spelling, const char *name) {
  name += strspn(name, " .");
  return *name != *spelling && strchr("mMpP", *name) && unit_named(name + 1);
}

const known_unit *unit_named(const char *name) {
  const known_unit *exact = unit_spelled(name);
  size_t length = name && !exact ? strlen(name) : 0;
  for (size_t i = 0; length >= SHORTEST_WORD && length <= LONGEST_WORD && i < COUNT_OF(units);
       i++) {
    for (const char *at = units[i].spellings; *at; at = strchr(at, '|') + 1) {
      if (is_alike(at, name) && !has_other_prefix(at, name)) {
        return &units[i];
      }
    }
  }
  return exact;
}

double unit_convert(double number, const known_unit *from, const known_unit *to) {
  return from == to
             ? number
             : (number + from->shift) * from->times / from->over * to->over / to->times - to->shift;
}
