// Dates and times of day as people and trend logs write them.
#ifndef COSTEP_SIGNAL_DATE_H
#define COSTEP_SIGNAL_DATE_H

#include "base/error.h"

enum { SECONDS_PER_HOUR = 3600, SECONDS_PER_DAY = 86400 };

typedef struct written_date {
  bool has_day;
  bool is_order_open;  // As in 03/04/2024. `month` is then the first number, and `day` the second.
  int year;
  int month;
  int day;
  bool has_clock;
  int64_t clock_s;  // Since midnight. Without a day, it may be more than 24 hours.
  double fraction_s;
  bool has_offset;
  int offset_s;  // East of Greenwich.
} written_date;

// Takes a day, a time of day, or both. Whether the day exists is for date_is_real to say.
bool date_parse(const char *text, written_date *date);

// The other reading of a date whose order is open.
written_date date_swapped(written_date date);

bool date_is_real(const written_date *date);

// Counted from 1970-01-01. Month 13 is the next January.
int64_t date_day_number(int year, int month, int day);

// The seconds since 1970 that a clock shows, whatever its offset.
int64_t date_local_s(const written_date *date);

// Sunday is 0.
int date_weekday(int64_t day_number);

written_date date_of_seconds(int64_t since_1970_s);

#endif
