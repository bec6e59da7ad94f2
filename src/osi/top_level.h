// OSI's ten top-level messages, and the two things that they have in common: a time and a version.
#ifndef COSTEP_OSI_TOP_LEVEL_H
#define COSTEP_OSI_TOP_LEVEL_H

#include "base/buffer.h"

typedef struct osi_top_level {
  const char *name;       // "SensorView"
  const char *full_name;  // "osi3.SensorView"
  const char *code;       // In file names: "sv".
  uint32_t version_field;
  uint32_t timestamp_field;     // 0 if it has none.
  uint32_t ground_truth_field;  // Where a GroundTruth inside stands in for both, or 0.
} osi_top_level;

// The more common come first.
enum { OSI_SENSOR_VIEW, OSI_GROUND_TRUTH, OSI_SENSOR_DATA, OSI_TOP_LEVEL_COUNT = 10 };
extern const osi_top_level osi_top_levels[OSI_TOP_LEVEL_COUNT];

// By any of its three names, in any case. NULL if there is none, or if `name` is NULL.
const osi_top_level *osi_top_level_named(const char *name);

// The same, but fails with COSTEP_USAGE and a suggestion.
costep_status osi_find_top_level(const char *name, const osi_top_level **type, costep_error *err);

// All zeros stands for an unknown version.
typedef struct osi_version {
  uint32_t major;
  uint32_t minor;
  uint32_t patch;
} osi_version;

// The release that the built-in schema and the rules for trace files come from.
#define OSI_BUILT_IN_VERSION ((osi_version){3, 8, 0})

static inline bool osi_version_is_known(osi_version version) {
  return (version.major | version.minor | version.patch) != 0;
}

int osi_version_compare(osi_version a, osi_version b);

// Takes exactly "major.minor.patch". Otherwise, and for NULL, it gives zeros and returns false.
bool osi_version_parse(const char *text, osi_version *version);

typedef struct osi_version_range {
  bool is_set;
  osi_version lowest;
  osi_version highest;
} osi_version_range;

void osi_version_range_add(osi_version_range *range, osi_version version);

typedef struct printed_version {
  char text[36];
} printed_version;

printed_version osi_version_text(osi_version version);

typedef struct osi_stamp {
  int64_t time_ns;  // The nearest that fits, if it is more than 292 years from zero.
  osi_version version;
  bool has_time;
  bool has_inner_time;  // `time_ns` is that of the GroundTruth inside.
  bool has_inner_version;
  bool is_whole;  // The message's own fields are well formed. Deeper ones were not looked at.
} osi_stamp;

osi_stamp osi_stamp_of(const osi_top_level *type, costep_bytes message);

// For messages: seconds, with all the decimals that are needed.
typedef struct printed_time {
  char text[24];
} printed_time;

printed_time osi_time_text(int64_t time_ns);

#endif
