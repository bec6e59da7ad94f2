#include "osi/tell_type.h"

#include "base/observer.h"
#include "osi/file_name.h"
#include "osi/txth.h"

// The sample ends with whichever of these comes first.
enum { SAMPLE_FRAMES = 64, SAMPLE_BYTES = 128 << 10 };

typedef struct fit {
  size_t unknown;  // Bytes. For text, a measure that is 0 if it parses.
  osi_version version;
} fit;

typedef struct sample {
  const proto_type *types[OSI_TOP_LEVEL_COUNT];
  fit fits[OSI_TOP_LEVEL_COUNT];
  size_t size;
} sample;

static void set_type(osi_stream *stream, const sample *found, const osi_top_level *type) {
  stream->type = type;
  stream->descriptor = found->types[type - osi_top_levels];
}

// Returns COSTEP_END when the sample is complete.
static costep_status next_sampled(osi_stream *stream, size_t *size, costep_bytes *message,
                                  costep_error *err) {
  if (stream->frame_count >= SAMPLE_FRAMES || *size >= SAMPLE_BYTES) {
    return COSTEP_END;
  }
  osi_stamp stamp;
  TRY(osi_stream_next(stream, message, &stamp, err));
  *size += message->size;
  return COSTEP_OK;
}

static void note_version(fit *found, const osi_top_level *type, costep_bytes message) {
  if (!osi_version_is_known(found->version)) {
    found->version = osi_stamp_of(type, message).version;
  }
}

// Damage only ends the sample. Whoever reads the trace will come to it.
static costep_status sample_binary(osi_stream *stream, sample *found, costep_error *err) {
  costep_bytes message;
  costep_status status = COSTEP_OK;
  stream->type = &osi_top_levels[0];
  while ((status = next_sampled(stream, &found->size, &message, err)) == COSTEP_OK) {
    for (size_t i = 0; i < OSI_TOP_LEVEL_COUNT; i++) {
      bool is_damaged = false;
      found->fits[i].unknown += osi_count_unknown(found->types[i], message, &is_damaged);
      note_version(&found->fits[i], &osi_top_levels[i], message);
    }
  }
  return status == COSTEP_END || is_damage(status) ? COSTEP_OK : status;
}

// Each frame of the sample that the type cannot read counts against it.
static costep_status parse_sample(osi_stream *stream, sample *found, const osi_top_level *type,
                                  costep_error *err) {
  fit *own = &found->fits[type - osi_top_levels];
  size_t size = 0;
  set_type(stream, found, type);
  costep_status status = osi_stream_rewind(stream, err);
  for (costep_bytes message; status == COSTEP_OK;) {
    status = next_sampled(stream, &size, &message, err);
    if (status == COSTEP_OK) {
      note_version(own, type, message);
    }
  }
  bool is_refused = is_damage(status) && status != COSTEP_TRUNCATED;
  own->unknown -= is_refused ? (size_t)stream->frame_count : SAMPLE_FRAMES;
  found->size = size > found->size ? size : found->size;
  return status == COSTEP_END || is_damage(status) ? COSTEP_OK : status;
}

// A name that a type lacks weighs as much as all frames, so only the best by names are parsed.
static costep_status sample_text(osi_stream *stream, const osi_top_level *given, sample *found,
                                 costep_error *err) {
  size_t names[OSI_TOP_LEVEL_COUNT] = {0};
  size_t fewest = SIZE_MAX;
  stream->salvage = false;  // As a wrong type, that would go through the whole file.
  TRY(osi_txth_count_unknown(stream, found->types, names, err));
  for (size_t i = 0; i < OSI_TOP_LEVEL_COUNT; i++) {
    fewest = names[i] < fewest ? names[i] : fewest;
  }
  for (size_t i = 0; i < OSI_TOP_LEVEL_COUNT; i++) {
    found->fits[i].unknown = (names[i] + 1) * SAMPLE_FRAMES;
    if (names[i] == fewest || &osi_top_levels[i] == given) {
      TRY(parse_sample(stream, found, &osi_top_levels[i], err));
    }
  }
  return COSTEP_OK;
}

static size_t unknown_as(const sample *found, const osi_top_level *type) {
  return type ? found->fits[type - osi_top_levels].unknown : SIZE_MAX;
}

static const osi_top_level *best_fit(const sample *found, size_t *tie_count) {
  const osi_top_level *best = NULL;
  for (const osi_top_level *type = osi_top_levels; type < osi_top_levels + OSI_TOP_LEVEL_COUNT;
       type++) {
    if (unknown_as(found, type) < unknown_as(found, best)) {
      best = type;
      *tie_count = 0;
    }
    *tie_count += unknown_as(found, type) == unknown_as(found, best);
  }
  return best;
}

static const osi_top_level *choose(const osi_stream *stream, const sample *found,
                                   osi_telling *telling) {
  const char *path = stream->in->path;
  size_t tie_count = 0;
  const osi_top_level *best = best_fit(found, &tie_count);
  size_t fewest = unknown_as(found, best);
  const osi_top_level *hints[] = {telling->given, osi_file_name_parse(path).type,
                                  telling->expected};
  for (size_t i = 0; i < COUNT_OF(hints); i++) {
    if (unknown_as(found, hints[i]) == fewest && (i == 0 || !telling->given)) {
      return hints[i];
    }
  }
  if (telling->given) {
    // Fields of a later OSI release, or a vendor's own, can make the right type look a little
    // worse.
    size_t unknown = unknown_as(found, telling->given);
    telling->better = unknown - fewest > found->size / 10 && fewest < unknown / 4 ? best : NULL;
    observer_warn(stream->observer, "%s: reading it as %s, but its content fits %s better", path,
                  telling->given->name, best->name);
    return telling->given;
  }
  if (tie_count > 1 && found->size > 0) {
    observer_warn(stream->observer,
                  "%s: its content fits %zu types equally well; taking %s. --type says otherwise",
                  path, tie_count, best->name);
  } else if (fewest > found->size / 2 && stream->format != COSTEP_TRACE_TXTH) {
    observer_warn(stream->observer, "%s: its content fits no OSI message well; taking %s", path,
                  best->name);
  }
  return best;
}

costep_status osi_tell_type(osi_stream *stream, const costep_schema *schema, osi_telling *telling,
                            costep_error *err) {
  sample found = {0};
  for (size_t i = 0; i < OSI_TOP_LEVEL_COUNT; i++) {
    TRY(costep_schema_type(schema, osi_top_levels[i].full_name, &found.types[i], err));
  }
  const costep_observer *observer = stream->observer;
  bool salvage = stream->salvage;
  stream->observer = NULL;
  stream->in->keeps_all = stream->in->size == INPUT_UNKNOWN_SIZE;
  costep_status status = stream->format == COSTEP_TRACE_TXTH
                             ? sample_text(stream, telling->given, &found, err)
                             : sample_binary(stream, &found, err);
  stream->in->keeps_all = false;
  stream->observer = observer;
  stream->salvage = salvage;
  TRY(status);
  set_type(stream, &found, choose(stream, &found, telling));
  telling->version = found.fits[stream->type - osi_top_levels].version;
  return osi_stream_rewind(stream, err);
}
