#include "signal/zone.h"

#include <stdlib.h>
#include <unistd.h>

#include "base/ascii.h"
#include "base/file.h"
#include "signal/date.h"

enum { LARGEST_FILE = 1 << 20, HEADER_SIZE = 44, TYPE_SIZE = 6 };

typedef struct yearly_change {
  long month;
  long week;  // 5 is the last.
  long weekday;
  int clock_s;
} yearly_change;

struct time_zone {
  const uint8_t *change_times;  // The changes that are listed, as in the file.
  const uint8_t *change_types;
  size_t change_count;
  const uint8_t *types;
  int standard_s;  // The rule for later times.
  int summer_s;
  bool has_summer;
  yearly_change to_summer;
  yearly_change to_standard;
};

static size_t header_count(const uint8_t *header, size_t index) {
  return __builtin_bswap32(load_u32(header + 20 + 4 * index));
}

// Of a header and its data, in which a time has this many bytes.
static size_t block_size(const uint8_t *header, size_t time_size) {
  const size_t sizes[] = {1, 1, time_size + 4, time_size + 1, TYPE_SIZE, 1};
  size_t size = HEADER_SIZE;
  for (size_t i = 0; i < COUNT_OF(sizes); i++) {
    size += sizes[i] * header_count(header, i);
  }
  return size;
}

// duration = [sign] hours [":" minutes]
static int take_duration(char **at) {
  int sign = **at == '-' ? -1 : 1;
  long hours = labs(strtol(*at, at, 10) % 200);
  long minutes = **at == ':' ? strtol(*at + 1, at, 10) % 60 : 0;
  return sign * (int)(hours * 60 + minutes) * 60;
}

static void skip_name(char **at) {
  *at += **at == '<' ? strcspn(*at, ">") : strcspn(*at, "+-,0123456789\n");
  *at += **at == '>';
}

// change = ",M" month "." week "." weekday ["/" duration]
static bool take_change(char **at, yearly_change *change) {
  if (!string_starts_with(*at, ",M")) {
    return false;
  }
  change->month = strtol(*at + 2, at, 10) % 13;
  change->week = **at == '.' ? strtol(*at + 1, at, 10) % 6 : 0;
  change->weekday = **at == '.' ? strtol(*at + 1, at, 10) % 7 : 0;
  *at += **at == '/';
  change->clock_s = (*at)[-1] == '/' ? take_duration(at) : 2 * SECONDS_PER_HOUR;
  return true;
}

// rule = name duration [name [duration] change change], where durations count westwards
static bool read_rule(char *at, time_zone *zone) {
  skip_name(&at);
  zone->standard_s = -take_duration(&at);
  zone->has_summer = *at != '\n';
  skip_name(&at);
  zone->summer_s = *at == ',' ? zone->standard_s + SECONDS_PER_HOUR : -take_duration(&at);
  return !zone->has_summer ||
         (take_change(&at, &zone->to_summer) && take_change(&at, &zone->to_standard));
}

// file = a block with 32-bit times, a block with 64-bit times, "\n" rule "\n"
static bool read_zone(uint8_t *data, size_t size, time_zone *zone) {
  if (size < HEADER_SIZE || memcmp(data, "TZif", 4) != 0 ||
      block_size(data, 4) + HEADER_SIZE > size) {
    return false;
  }
  uint8_t *header = data + block_size(data, 4);
  size_t type_count = header_count(header, 4);
  if (block_size(data, 4) + block_size(header, 8) >= size || type_count == 0) {
    return false;
  }
  zone->change_count = header_count(header, 3);
  zone->change_times = header + HEADER_SIZE;
  zone->change_types = zone->change_times + 8 * zone->change_count;
  zone->types = zone->change_types + zone->change_count;
  for (size_t i = 0; i < zone->change_count; i++) {
    if (zone->change_types[i] >= type_count) {
      return false;
    }
  }
  return read_rule((char *)header + block_size(header, 8) + 1, zone);
}

costep_status zone_load(const char *name, arena *memory, const time_zone **zone,
                        costep_error *err) {
  const char *folder = getenv("TZDIR");
  time_zone *loaded = ARENA_NEW(memory, time_zone, 1);
  const char *path = arena_printf(memory, "%s/%s", folder ? folder : "/usr/share/zoneinfo", name);
  *zone = loaded;
  if (!loaded || !path) {
    return costep_fail_memory(err);
  }
  if (ascii_alike(name, "UTC")) {
    return COSTEP_OK;
  }
  if (strchr(name, '.') || access(path, R_OK) != 0 || path_is_folder(path)) {
    return costep_fail(err, COSTEP_USAGE,
                       "found '#%s' but wanted #dmy, #mdy or an installed time zone, such as "
                       "#Europe/Berlin",
                       name);
  }
  buffer content = {0};
  costep_status status = file_load(path, LARGEST_FILE, &content, err);
  uint8_t *data = status == COSTEP_OK ? arena_copy(memory, content.data, content.size) : NULL;
  if (status == COSTEP_OK && !data) {
    status = costep_fail_memory(err);
  } else if (status == COSTEP_OK && !read_zone(data, content.size, loaded)) {
    status = costep_fail(err, COSTEP_UNSUPPORTED, "%s: cannot be read as a time zone", path);
  }
  buffer_free(&content);
  return status;
}

static int64_t change_time(const time_zone *zone, size_t index) {
  return (int64_t)__builtin_bswap64(load_u64(zone->change_times + 8 * index));
}

static int64_t change_local_s(const yearly_change *change, int year) {
  int64_t first = date_day_number(year, (int)change->month, 1);
  int64_t day = first + (change->weekday - date_weekday(first) + 7) % 7 + 7 * (change->week - 1);
  day -= day >= date_day_number(year, (int)change->month + 1, 1) ? 7 : 0;
  return day * SECONDS_PER_DAY + change->clock_s;
}

static int offset_by_rule(const time_zone *zone, int64_t utc_s) {
  if (!zone->has_summer) {
    return zone->standard_s;
  }
  int year = date_of_seconds(utc_s).year;
  int64_t start_s = change_local_s(&zone->to_summer, year) - zone->standard_s;
  int64_t end_s = change_local_s(&zone->to_standard, year) - zone->summer_s;
  bool is_summer =
      start_s < end_s ? utc_s >= start_s && utc_s < end_s : utc_s >= start_s || utc_s < end_s;
  return is_summer ? zone->summer_s : zone->standard_s;
}

int zone_offset_at(const time_zone *zone, int64_t utc_s) {
  size_t passed = 0;
  for (size_t end = zone->change_count; passed < end;) {
    size_t middle = (passed + end) / 2;
    if (change_time(zone, middle) <= utc_s) {
      passed = middle + 1;
    } else {
      end = middle;
    }
  }
  if (passed == zone->change_count) {
    return offset_by_rule(zone, utc_s);
  }
  size_t type = passed > 0 ? zone->change_types[passed - 1] : 0;
  return (int32_t)__builtin_bswap32(load_u32(zone->types + TYPE_SIZE * type));
}
