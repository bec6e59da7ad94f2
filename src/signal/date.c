#include "signal/date.h"

#include "base/ascii.h"
#include "base/bytes.h"
#include "base/number.h"

enum { YEAR_WITHOUT_LEAP_DAY = 2001 };  // For dates without a year, as EnergyPlus writes them.

static const char digits[] = "0123456789";

static size_t count_letters(const char *text) {
  return strspn(text, "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ");
}

// Takes from `fewest` to `most` digits.
static bool take_number(const char **at, size_t fewest, size_t most, int *number) {
  size_t count = 0;
  for (*number = 0; count < most && (*at)[count] >= '0' && (*at)[count] <= '9'; count++) {
    *number = *number * 10 + (*at)[count] - '0';
  }
  *at += count;
  return count >= fewest;
}

static bool take(const char **at, const char *word) {
  size_t length = strlen(word);
  bool is_there = ascii_alike_up_to(*at, word, length);
  *at += is_there ? length : 0;
  return is_there;
}

// Also the no-break spaces that some locales put before AM and PM.
static void skip(const char **at, const char *marks) {
  do {
    *at += strspn(*at, marks);
  } while ((uint8_t) * *at >= 0x80 && (take(at, "\u00A0") || take(at, "\u202F")));
}

// Takes one of the names, or three or more of its first letters. Gives its position from 1, or 0.
static int take_name(const char **at, const char *const *names, int count) {
  size_t length = **at > '9' ? count_letters(*at) : 0;
  for (int i = 0; length >= 3 && i < count; i++) {
    if (ascii_alike_up_to(*at, names[i], length)) {
      *at += length;
      return i + 1;
    }
  }
  return 0;
}

static int take_month(const char **at) {
  static const char *const months[] = {"January",   "February", "March",    "April",
                                       "May",       "June",     "July",     "August",
                                       "September", "October",  "November", "December"};
  return take_name(at, months, COUNT_OF(months));
}

static void skip_weekday(const char **at) {
  static const char *const weekdays[] = {"Sunday",   "Monday", "Tuesday", "Wednesday",
                                         "Thursday", "Friday", "Saturday"};
  if (take_name(at, weekdays, COUNT_OF(weekdays))) {
    skip(at, "., ");
  }
}

static bool take_year(const char **at, int *year) {
  size_t count = strspn(*at, digits);
  bool is_year = take_number(at, 2, 4, year) && (count == 2 || count == 4);
  *year += count == 4 ? 0 : *year < 70 ? 2000 : 1900;
  return is_year;
}

// year mark month mark day  |  yyyymmdd
static bool take_year_first(const char **at, bool is_packed, written_date *date) {
  take_number(at, 4, 4, &date->year);
  char mark[] = {(char)(is_packed ? '\0' : **at), '\0'};
  return strchr("-/.", *mark) && take(at, mark) &&
         ((date->month = take_month(at)) > 0 || take_number(at, 1, 2, &date->month)) &&
         take(at, mark) && take_number(at, 1, 2, &date->day);
}

// day = year_first | name day year | day name year | day "." month "." year
//     | number ("/" | "-") number [("/" | "-") year]
static bool take_day(const char **at, written_date *date) {
  size_t count = strspn(*at, digits);
  if (count == 4 || count == 8) {
    return take_year_first(at, count == 8, date);
  }
  date->month = take_month(at);
  skip(at, date->month ? "-/. " : "");
  if (!take_number(at, 1, 2, &date->day)) {
    return false;
  }
  char mark[] = {**at, '\0'};
  skip(at, "-/., ");
  if (date->month > 0 || (date->month = take_month(at)) > 0) {
    skip(at, "-/., ");
    return take_year(at, &date->year);
  }
  if (!*mark || !strchr("-/.", *mark) || !take_number(at, 1, 2, &date->month)) {
    return false;
  }
  date->is_order_open = *mark != '.';
  *date = date->is_order_open ? date_swapped(*date) : *date;
  date->year = YEAR_WITHOUT_LEAP_DAY;
  return take(at, mark) ? take_year(at, &date->year) : *mark == '/';
}

static void take_fraction(const char **at, double *fraction_s) {
  char text[24] = "0.";
  size_t count = **at == '.' || **at == ',' ? strspn(*at + 1, digits) : 0;
  if (count > 0) {
    size_t kept = count < sizeof text - 2 ? count : sizeof text - 2;
    memcpy(text + 2, *at + 1, kept);
    number_parse_double(text, 2 + kept, fraction_s);
    *at += 1 + count;
  }
}

// clock = (hours ":" minutes [":" seconds] | hhmm[ss] | hours) [fraction] ["AM" | "PM"]
static bool take_clock(const char **at, written_date *date) {
  int hours = 0;
  int minutes = 0;
  int seconds = 0;
  size_t count = strspn(*at, digits);
  bool is_packed = date->has_day && (count == 4 || count == 6);
  bool is_sound = take_number(at, 1, is_packed ? 2 : 6, &hours);
  bool has_minutes = is_packed || take(at, ":");
  is_sound &= !has_minutes || take_number(at, 2, 2, &minutes);
  if (is_packed ? count == 6 : has_minutes && take(at, ":")) {
    is_sound &= take_number(at, 2, 2, &seconds);
    take_fraction(at, &date->fraction_s);
  }
  skip(at, " ");
  bool is_late = **at && (take(at, "pm") || take(at, "p.m."));
  bool is_of_twelve = is_late || (**at && (take(at, "am") || take(at, "a.m.")));
  is_sound &= is_of_twelve ? hours <= 12 : has_minutes;
  hours = is_of_twelve ? hours % 12 + 12 * is_late : hours;
  date->clock_s = ((int64_t)hours * 60 + minutes) * 60 + seconds;
  return is_sound && minutes < 60 && seconds <= 60 &&
         (!date->has_day || date->clock_s <= SECONDS_PER_DAY);
}

// offset = [abbreviation] [("+" | "-") hours [[":"] minutes]]
static bool take_offset(const char **at, written_date *date) {
  static const struct {
    const char *name;
    int hours;
  } zones[] = {{"Z", 0},     {"UTC", 0},  {"GMT", 0},   {"WET", 0},   {"WEST", 1},  {"BST", 1},
               {"CET", 1},   {"CEST", 2}, {"MEZ", 1},   {"MESZ", 2},  {"EET", 2},   {"EEST", 3},
               {"EST", -5},  {"EDT", -4}, {"CST", -6},  {"CDT", -5},  {"MST", -7},  {"MDT", -6},
               {"PST", -8},  {"PDT", -7}, {"AKST", -9}, {"AKDT", -8}, {"HST", -10}, {"JST", 9},
               {"AEST", 10}, {"AEDT", 11}};
  size_t length = count_letters(*at);
  for (size_t i = 0; length > 0 && !date->has_offset && i < COUNT_OF(zones); i++) {
    date->has_offset = strlen(zones[i].name) == length && take(at, zones[i].name);
    date->offset_s = date->has_offset ? zones[i].hours * SECONDS_PER_HOUR : 0;
  }
  int sign = take(at, "+") ? 1 : take(at, "-") ? -1 : 0;
  int hours = 0;
  int minutes = 0;
  if (sign == 0) {
    return true;
  }
  bool is_sound = take_number(at, 1, 2, &hours) &&
                  (!(take(at, ":") || **at) || take_number(at, 2, 2, &minutes));
  date->has_offset = true;
  date->offset_s = sign * (hours * 60 + minutes) * 60;
  return is_sound && hours < 24 && minutes < 60;
}

// date = [weekday] day [("T" | "," | " ") clock [offset]]  |  clock [offset]
bool date_parse(const char *text, written_date *date) {
  const char *at = text;
  *date = (written_date){.has_day = true};
  skip_weekday(&at);
  if (!take_day(&at, date)) {
    *date = (written_date){0};
    at = text;
  } else if (*at == '\0' || !strchr("Tt_, ", *at)) {
    return *at == '\0';
  } else {
    at++;
    skip(&at, " ");
  }
  date->has_clock = take_clock(&at, date);
  skip(&at, " ");
  return date->has_clock && (*at == '\0' || take_offset(&at, date)) && *at == '\0';
}

written_date date_swapped(written_date date) {
  int day = date.day;
  date.day = date.month;
  date.month = day;
  return date;
}

bool date_is_real(const written_date *date) {
  return date->year > 0 && date->month >= 1 && date->month <= 12 && date->day >= 1 &&
         date_day_number(date->year, date->month, date->day) <
             date_day_number(date->year, date->month + 1, 1);
}

// Years that start in March have their leap day last, and five months in them have 153 days.
int64_t date_day_number(int year, int month, int day) {
  enum { DAYS_BEFORE_1970 = 719468 };
  int64_t years = year - (month <= 2);
  int months = (month + 9) % 12;
  return years * 365 + years / 4 - years / 100 + years / 400 + (153 * months + 2) / 5 + day - 1 -
         DAYS_BEFORE_1970;
}

int64_t date_local_s(const written_date *date) {
  return date_day_number(date->year, date->month, date->day) * SECONDS_PER_DAY + date->clock_s;
}

int date_weekday(int64_t day_number) {
  return (int)((day_number % 7 + 11) % 7);
}

written_date date_of_seconds(int64_t since_1970_s) {
  int64_t clock_s = (since_1970_s % SECONDS_PER_DAY + SECONDS_PER_DAY) % SECONDS_PER_DAY;
  int64_t days = (since_1970_s - clock_s) / SECONDS_PER_DAY;
  written_date date = {.has_day = true, .has_clock = true, .clock_s = clock_s, .month = 12};
  date.year = 1973 + (int)(days / 365);
  while (date_day_number(date.year, 1, 1) > days) {
    date.year--;
  }
  while (date_day_number(date.year, date.month, 1) > days) {
    date.month--;
  }
  date.day = (int)(days - date_day_number(date.year, date.month, 1)) + 1;
  return date;
}
