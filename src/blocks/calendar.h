// CalendarTime and SunRiseSet.
#ifndef COSTEP_BLOCKS_CALENDAR_H
#define COSTEP_BLOCKS_CALENDAR_H

#include "block.h"

#define HOUR_S 3600.0
#define DAY_S 86400.0

enum { ZERO_TIME_CUSTOM = 3, ZERO_TIME_NEW_YEAR_2010 };
enum {
  CALENDAR_YEAR,
  CALENDAR_MONTH,
  CALENDAR_DAY,
  CALENDAR_HOUR,
  CALENDAR_MINUTE,
  CALENDAR_WEEKDAY
};

// Days from the first of January 1970 to that of the year, by the Gregorian calendar.
static inline double days_before_year(double year) {
  return 365 * (year - 1970) + floor((year - 1969) / 4) - floor((year - 1901) / 100) +
         floor((year - 1601) / 400);
}

static inline void calendar_show_day(cell *y, double days) {
  static const uint8_t month_days[] = {31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31};
  double year = 1970 + floor(days / 365.2425);
  year += days_before_year(year + 1) <= days;
  year -= days_before_year(year) > days;
  bool is_leap = days_before_year(year + 1) - days_before_year(year) > 365;
  int32_t day = integer_of(days - days_before_year(year));
  int32_t month = 0;
  for (; month < 11 && day >= month_days[month] + (is_leap && month == 1); month++) {
    day -= month_days[month] + (is_leap && month == 1);
  }
  y[CALENDAR_YEAR].integer = integer_of(year);
  y[CALENDAR_MONTH].integer = month + 1;
  y[CALENDAR_DAY].integer = day + 1;
  // Monday is 1, and day 0 was a Thursday.
  y[CALENDAR_WEEKDAY].integer = integer_of(days + 3 - 7 * floor((days + 3) / 7) + 1);
}

struct calendar {
  cell zero_time, custom_year, offset_s;
  cell hour_s, next_s;
};

static inline void source_calendar(block *b) {
  struct calendar *self = b->self;
  block_require(b, fabs(b->time_s + self->offset_s.real) < 1e12, "its date is out of range");
  if (!b->refusal && (is_starting(b) || (!is_flowing(b) && is_due(b, self->next_s.real)))) {
    int32_t zero = self->zero_time.integer;
    double year = zero < ZERO_TIME_CUSTOM    ? 1970
                  : zero == ZERO_TIME_CUSTOM ? self->custom_year.integer
                                             : 2010 + (zero - ZERO_TIME_NEW_YEAR_2010);
    double hours = period_number(b, -self->offset_s.real, HOUR_S);
    double days = floor(hours / 24);
    calendar_show_day(b->y, days_before_year(year) + days);
    b->y[CALENDAR_HOUR].integer = integer_of(hours - 24 * days);
    self->hour_s.real = hours * HOUR_S - self->offset_s.real;
    self->next_s.real = (hours + 1) * HOUR_S - self->offset_s.real;
  }
  wake_at(b, self->next_s.real);
  b->y[CALENDAR_MINUTE].real = (b->time_s - self->hour_s.real) / 60;
}

struct sun {
  cell latitude, longitude, zone_s;
  cell start_s;
};

enum { SUN_RISE, SUN_SET, SUN_IS_UP };

// The cosine of the hour angle at sunset. Below -1 the sun stays up, and above 1 it stays down.
static inline double sunset_cosine(const struct sun *self, double time_s) {
  double tilt = 23.45 * BLOCK_PI / 180;
  double declination = asin(-sin(tilt) * cos((time_s / DAY_S + 10) * (2 * BLOCK_PI / 365.25)));
  return -tan(self->latitude.real) * tan(declination);
}

// The rise (`side` -1) or the set (1), on the first day after that of `time_s` that has one.
static inline double sun_crossing(const struct sun *self, double time_s, double side) {
  double day_s = time_s + DAY_S;
  for (int days = 0; days < 366 && fabs(sunset_cosine(self, day_s)) > 1; days++) {
    day_s += DAY_S;
  }
  double season = BLOCK_PI * (day_s / DAY_S + 1 - 81) / 182;
  double equation_s = 60 * (9.87 * sin(2 * season) - 7.53 * cos(season) - 1.5 * sin(season));
  double noon_s = floor(day_s / DAY_S) * DAY_S + DAY_S / 2 - equation_s -
                  (self->longitude.real * DAY_S / (2 * BLOCK_PI) - self->zone_s.real);
  double half_day_s = acos(clipped(sunset_cosine(self, day_s), -1, 1)) * DAY_S / (2 * BLOCK_PI);
  double crossing_s = noon_s + side * half_day_s;
  return crossing_s < self->start_s.real ? crossing_s + DAY_S : crossing_s;
}

static inline void utility_sun_rise_set(block *b) {
  struct sun *self = b->self;
  if (is_starting(b)) {
    self->start_s.real = b->time_s;
    b->y[SUN_RISE].real = sun_crossing(self, b->time_s - DAY_S, -1);
    b->y[SUN_SET].real = sun_crossing(self, b->time_s - DAY_S, 1);
    b->y[SUN_SET].real -= sunset_cosine(self, b->time_s) < -1 ? DAY_S : 0;
  }
  for (int i = SUN_RISE; i <= SUN_SET && !is_starting(b); i++) {
    if (is_due(b, b->y[i].real)) {
      b->y[i].real = sun_crossing(self, b->time_s, i == SUN_RISE ? -1 : 1);
      wake_at(b, b->y[i].real);
    }
  }
  b->y[SUN_IS_UP].integer = b->y[SUN_SET].real < b->y[SUN_RISE].real;
}

#endif
