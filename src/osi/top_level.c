#include "osi/top_level.h"

#include <inttypes.h>
#include <stdio.h>

#include "base/ascii.h"
#include "base/names.h"
#include "base/number.h"
#include "proto/wire.h"

enum { NS_PER_S = 1000000000 };

#define NAMES(name) #name, "osi3." #name

const osi_top_level osi_top_levels[OSI_TOP_LEVEL_COUNT] = {
    {NAMES(SensorView), "sv", 1, 2, 7},        {NAMES(GroundTruth), "gt", 1, 2, 0},
    {NAMES(SensorData), "sd", 1, 2, 0},        {NAMES(TrafficUpdate), "tu", 1, 2, 0},
    {NAMES(TrafficCommand), "tc", 1, 2, 0},    {NAMES(TrafficCommandUpdate), "tcu", 1, 2, 0},
    {NAMES(HostVehicleData), "hvd", 9, 10, 0}, {NAMES(SensorViewConfiguration), "svc", 1, 0, 0},
    {NAMES(MotionRequest), "mr", 1, 2, 0},     {NAMES(StreamingUpdate), "su", 1, 2, 0},
};

const osi_top_level *osi_top_level_named(const char *name) {
  for (size_t i = 0; name && i < OSI_TOP_LEVEL_COUNT; i++) {
    const osi_top_level *type = &osi_top_levels[i];
    if (ascii_alike(name, type->name) || ascii_alike(name, type->full_name) ||
        ascii_alike(name, type->code)) {
      return type;
    }
  }
  return NULL;
}

costep_status osi_find_top_level(const char *name, const osi_top_level **type, costep_error *err) {
  *type = osi_top_level_named(name);
  if (*type) {
    return COSTEP_OK;
  }
  suggestion guess = {.typed = string_starts_with(name, "osi3.") ? strchr(name, '.') + 1 : name};
  error_set(err, COSTEP_USAGE, "'%s' is not a top-level OSI message (", name);
  for (size_t i = 0; i < OSI_TOP_LEVEL_COUNT; i++) {
    suggestion_consider(&guess, osi_top_levels[i].name);
    error_append(err, "%s%s", osi_top_levels[i].name, i + 1 < OSI_TOP_LEVEL_COUNT ? ", " : ")");
  }
  suggestion_append(&guess, err);
  return COSTEP_USAGE;
}

int osi_version_compare(osi_version a, osi_version b) {
  uint32_t left = a.major != b.major ? a.major : a.minor != b.minor ? a.minor : a.patch;
  uint32_t right = a.major != b.major ? b.major : a.minor != b.minor ? b.minor : b.patch;
  return (left > right) - (left < right);
}

bool osi_version_parse(const char *text, osi_version *version) {
  uint32_t parts[3];
  *version = (osi_version){0};
  for (size_t i = 0; i < COUNT_OF(parts); i++) {
    size_t length = text ? strspn(text, "0123456789") : 0;
    uint64_t number = 0;
    if (length == 0 || text[length] != (i + 1 < COUNT_OF(parts) ? '.' : '\0') ||
        !number_parse_unsigned(text, length, &number) || number > UINT32_MAX) {
      return false;
    }
    parts[i] = (uint32_t)number;
    text += length + 1;
  }
  *version = (osi_version){parts[0], parts[1], parts[2]};
  return true;
}

void osi_version_range_add(osi_version_range *range, osi_version version) {
  if (!range->is_set || osi_version_compare(version, range->lowest) < 0) {
    range->lowest = version;
  }
  if (!range->is_set || osi_version_compare(version, range->highest) > 0) {
    range->highest = version;
  }
  range->is_set = true;
}

printed_version osi_version_text(osi_version version) {
  printed_version printed;
  snprintf(printed.text, sizeof printed.text, "%" PRIu32 ".%" PRIu32 ".%" PRIu32, version.major,
           version.minor, version.patch);
  return printed;
}

// Both Timestamp and InterfaceVersion are varints numbered from 1. Parts that occur again merge.
static void merge_numbers(costep_bytes message, uint64_t *numbers, size_t count) {
  wire_reader reader = wire_open(message);
  for (wire_field field; wire_next(&reader, &field);) {
    if (field.type == WIRE_VARINT && field.number <= count) {
      numbers[field.number - 1] = field.value;
    }
  }
}

static int64_t to_nanoseconds(int64_t seconds, uint32_t nanos) {
  int64_t time_ns = 0;
  bool overflows = __builtin_mul_overflow(seconds, NS_PER_S, &time_ns) ||
                   __builtin_add_overflow(time_ns, nanos, &time_ns);
  return !overflows ? time_ns : seconds < 0 ? INT64_MIN : INT64_MAX;
}

osi_stamp osi_stamp_of(const osi_top_level *type, costep_bytes message) {
  osi_stamp stamp = {0};
  uint64_t time[2] = {0};
  uint64_t version[3] = {0};
  costep_bytes ground_truth = {0};
  wire_reader reader = wire_open(message);
  for (wire_field field; wire_next(&reader, &field);) {
    if (field.type != WIRE_LENGTH) {
      continue;
    }
    if (field.number == type->timestamp_field) {
      merge_numbers(field.bytes, time, COUNT_OF(time));
      stamp.has_time = true;
    } else if (field.number == type->version_field) {
      merge_numbers(field.bytes, version, COUNT_OF(version));
    } else if (field.number == type->ground_truth_field) {
      ground_truth = field.bytes;
    }
  }
  stamp.is_whole = wire_is_done(&reader);
  stamp.time_ns = to_nanoseconds((int64_t)time[0], (uint32_t)time[1]);
  stamp.version = (osi_version){(uint32_t)version[0], (uint32_t)version[1], (uint32_t)version[2]};
  if (ground_truth.size > 0 && (!stamp.has_time || !osi_version_is_known(stamp.version))) {
    osi_stamp inner = osi_stamp_of(&osi_top_levels[OSI_GROUND_TRUTH], ground_truth);
    stamp.has_inner_time = !stamp.has_time && inner.has_time;
    stamp.has_inner_version =
        !osi_version_is_known(stamp.version) && osi_version_is_known(inner.version);
    stamp.has_time = stamp.has_time || inner.has_time;
    stamp.time_ns = stamp.has_inner_time ? inner.time_ns : stamp.time_ns;
    stamp.version = stamp.has_inner_version ? inner.version : stamp.version;
  }
  return stamp;
}

printed_time osi_time_text(int64_t time_ns) {
  printed_time printed;
  uint64_t size = time_ns < 0 ? -(uint64_t)time_ns : (uint64_t)time_ns;
  int length = snprintf(printed.text, sizeof printed.text, "%s%" PRIu64 ".%09" PRIu64,
                        time_ns < 0 ? "-" : "", size / NS_PER_S, size % NS_PER_S);
  while (printed.text[length - 1] == '0') {
    length--;
  }
  printed.text[length - (printed.text[length - 1] == '.')] = '\0';
  return printed;
}
