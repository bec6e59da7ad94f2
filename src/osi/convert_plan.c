// What a conversion copies, and under which names.
#include <sys/stat.h>
#include <time.h>

#include "base/names.h"
#include "osi/chapter.h"
#include "osi/conversion.h"
#include "osi/file_kind.h"
#include "osi/file_name.h"

#define FOR_EACH_SOURCE(job, source)                                                               \
  for (osi_source * (source) = (job)->sources; (source) < (job)->sources + (job)->source_count;    \
       (source)++)

static size_t choose_topic(osi_conversion *job, const char *topic) {
  size_t count = 0;
  FOR_EACH_SOURCE(job, source) {
    for (size_t i = 0; i < source->trace->channel_count; i++) {
      bool matches = !topic || strcmp(source->trace->channels[i].topic, topic) == 0;
      source->routes[i].is_chosen |= matches;
      count += matches;
    }
  }
  return count;
}

// A single-channel file has no topic but the one made up for it, so it can as well be given one.
static bool name_channels(osi_conversion *job) {
  const costep_selection *selection = &job->options->selection;
  bool can_name = selection->topic_count == job->source_count;
  FOR_EACH_SOURCE(job, source) {
    can_name = can_name && source->trace->format != COSTEP_TRACE_MCAP;
  }
  for (size_t i = 0; can_name && i < job->source_count; i++) {
    job->sources[i].routes[0] = (osi_route){.is_chosen = true, .topic = selection->topics[i]};
  }
  return can_name;
}

static costep_status choose_by_topic(osi_conversion *job, costep_error *err) {
  const costep_selection *selection = &job->options->selection;
  if (selection->topic_count == 0) {
    choose_topic(job, NULL);
  }
  for (size_t i = 0; i < selection->topic_count; i++) {
    if (choose_topic(job, selection->topics[i]) == 0) {
      costep_selection unknown = {.topics = &selection->topics[i], .topic_count = 1};
      return name_channels(job) ? COSTEP_OK
                                : costep_trace_narrow(job->sources[0].trace, &unknown, err);
    }
  }
  return COSTEP_OK;
}

static void list_topics(const osi_source *source, costep_error *err) {
  for (size_t i = 0; i < source->trace->channel_count; i++) {
    const costep_channel *channel = &source->trace->channels[i];
    error_append(err, "\n  %s (%s, %s)", channel->topic, channel->type, channel->encoding);
  }
}

static costep_status choose_by_type(osi_source *source, const osi_top_level *type,
                                    costep_error *err) {
  const costep_trace *trace = source->trace;
  if (trace->better_type) {
    return costep_fail(err, COSTEP_USAGE, "%s: it holds %s messages, and not %s", trace->in.path,
                       trace->better_type->name, type->name);
  }
  bool has_type = false;
  for (size_t i = 0; i < trace->channel_count; i++) {
    has_type = has_type || trace->states[i].type == type;
    source->routes[i].is_chosen &= trace->states[i].type == type;
  }
  if (has_type || trace->channel_count == 0) {
    return COSTEP_OK;
  }
  error_set(err, COSTEP_USAGE, "%s: no channel holds %s messages. It has:", trace->in.path,
            type->name);
  list_topics(source, err);
  return COSTEP_USAGE;
}

static costep_status choose_only_one(osi_conversion *job, const char *output, costep_error *err) {
  osi_source *source = &job->sources[0];
  const costep_trace *trace = source->trace;
  if (job->source_count > 1) {
    return costep_fail(err, COSTEP_USAGE, "%s: several inputs can only be merged into an MCAP",
                       output);
  }
  size_t osi_count = 0;
  size_t other_count = 0;
  for (size_t i = 0; i < trace->channel_count; i++) {
    osi_count += source->routes[i].is_chosen && trace->channels[i].is_osi;
    other_count += source->routes[i].is_chosen && !trace->channels[i].is_osi;
    source->routes[i].is_chosen &= trace->channels[i].is_osi;
  }
  if (osi_count != 1 && trace->channel_count > 0) {
    error_set(err, COSTEP_USAGE, "%s holds exactly one OSI channel, but %s of %s:", output,
              osi_count ? "there are several; choose with --topic one"
                        : "there is none among those chosen",
              trace->in.path);
    list_topics(source, err);
    return COSTEP_USAGE;
  }
  if (other_count + trace->catalog.attachment_count > 0) {
    observer_warn(job->options->observer,
                  "%s cannot hold the other channels (%zu) and the attachments (%zu) of %s", output,
                  other_count, trace->catalog.attachment_count, trace->in.path);
  }
  return COSTEP_OK;
}

typedef struct naming {
  name_index owners;      // Of the topics that are taken.
  name_index last_tries;  // For a topic that was wanted again, the number that it came to.
} naming;

// Plain MCAP allows namesakes, so those within one file stay as long as neither is OSI.
static costep_status name_route(osi_conversion *job, osi_source *source, size_t channel,
                                naming *taken, costep_error *err) {
  const costep_channel *given = &source->trace->channels[channel];
  osi_route *route = &source->routes[channel];
  const char *wanted = route->topic = route->topic ? route->topic : given->topic;
  size_t owner = given->is_osi ? job->source_count : (size_t)(source - job->sources);
  costep_bytes stem = osi_file_name_parse(source->trace->in.path).name;
  size_t number = name_index_get(&taken->last_tries, wanted);
  number = number == NAME_NOT_FOUND ? 1 : number;
  for (bool has_tried_stem = job->source_count == 1; route->topic; has_tried_stem = true) {
    size_t other = name_index_get(&taken->owners, route->topic);
    if (other == NAME_NOT_FOUND || (other == owner && !given->is_osi)) {
      break;
    }
    route->topic = has_tried_stem
                       ? arena_printf(&job->memory, "%s_%zu", wanted, ++number)
                       : arena_printf(&job->memory, "%.*s%s%s", (int)stem.size,
                                      (const char *)stem.data, *wanted == '/' ? "" : ".", wanted);
  }
  if (!route->topic || !name_index_put(&taken->owners, &job->memory, route->topic, owner) ||
      !name_index_put(&taken->last_tries, &job->memory, wanted, number)) {
    return costep_fail_memory(err);
  }
  if (route->topic != wanted) {
    observer_warn(job->options->observer,
                  "%s: the topic '%s' is taken, so its channel becomes '%s'",
                  source->trace->in.path, wanted, route->topic);
  }
  return COSTEP_OK;
}

costep_status osi_choose_routes(osi_conversion *job, const char *output, costep_error *err) {
  const osi_top_level *type = osi_top_level_named(job->options->type);
  TRY(choose_by_topic(job, err));
  FOR_EACH_SOURCE(job, source) {
    TRY(type ? choose_by_type(source, type, err) : COSTEP_OK);
  }
  TRY(job->format == COSTEP_TRACE_MCAP ? COSTEP_OK : choose_only_one(job, output, err));
  naming taken = {0};
  FOR_EACH_SOURCE(job, source) {
    for (size_t i = 0; i < source->trace->channel_count; i++) {
      TRY(source->routes[i].is_chosen ? name_route(job, source, i, &taken, err) : COSTEP_OK);
    }
  }
  return COSTEP_OK;
}

static osi_version settle_version(const osi_conversion *job, const osi_source *source,
                                  const costep_channel *channel) {
  osi_version version;
  if (osi_version_parse(channel->osi_version, &version)) {
    return version;
  }
  version = osi_file_name_parse(source->path).version;
  bool is_named = osi_version_is_known(version);
  version = is_named ? version : OSI_BUILT_IN_VERSION;
  if (job->format == COSTEP_TRACE_MCAP) {
    observer_warn(job->options->observer, "%s: '%s' states no OSI version; writing %s, that of %s",
                  source->trace->in.path, channel->topic, osi_version_text(version).text,
                  is_named ? "the file's name" : "the built-in schema");
  }
  return version;
}

static costep_status announce_channel(osi_conversion *job, osi_source *source, size_t index,
                                      costep_error *err) {
  costep_channel channel = source->trace->channels[index];
  const osi_top_level *type = source->trace->states[index].type;
  printed_version version_text;
  if (type) {
    osi_version version = settle_version(job, source, &channel);
    version_text = osi_version_text(version);
    channel.osi_version = version_text.text;
    const char *description = job->options->channel_description;
    channel.description = description ? description : channel.description;
    if (!job->type || osi_version_compare(version, job->version) < 0) {
      job->version = version;
      job->protobuf_version = channel.protobuf_version;
    }
    job->has_several_types = job->has_several_types || (job->type && job->type != type);
    job->type = type;
  }
  channel.topic = source->routes[index].topic;
  return costep_writer_add_channel(job->writer, &channel, &source->routes[index].target, err);
}

static costep_status copy_extras(osi_conversion *job, costep_trace *trace, costep_error *err) {
  for (size_t i = 0; i < trace->metadata_count; i++) {
    TRY(costep_writer_add_metadata(job->writer, &trace->metadata[i], err));
  }
  for (size_t i = 0; i < costep_trace_attachment_count(trace); i++) {
    costep_attachment attachment;
    TRY(costep_trace_read_attachment(trace, i, &attachment, err));
    TRY(costep_writer_add_attachment(job->writer, &attachment, err));
  }
  return COSTEP_OK;
}

costep_status osi_announce(osi_conversion *job, costep_error *err) {
  FOR_EACH_SOURCE(job, source) {
    for (size_t i = 0; i < source->trace->channel_count; i++) {
      TRY(source->routes[i].is_chosen ? announce_channel(job, source, i, err) : COSTEP_OK);
    }
    TRY(job->format == COSTEP_TRACE_MCAP ? copy_extras(job, source->trace, err) : COSTEP_OK);
  }
  return COSTEP_OK;
}

// Takes a valid dateTimeStamp. Returns false for one with an odd year.
static bool parse_time(const char *text, time_t *moment) {
  struct tm parts = {0};
  const char *rest = text ? strptime(text, "%Y-%m-%dT%T", &parts) : NULL;
  if (!rest || !strptime(rest + strspn(rest, ".0123456789"), "%z", &parts)) {
    return false;
  }
  long zone_s = parts.tm_gmtoff;
  *moment = timegm(&parts) - zone_s;
  return true;
}

static const char *recorded_time(const costep_trace *trace, const char *key) {
  for (size_t i = 0; i < trace->metadata_count; i++) {
    const costep_metadata *record = &trace->metadata[i];
    const char *value = osi_find_entry(record->entries, record->entry_count, key);
    if (value && strcmp(record->name, OSI_TRACE_RECORD) == 0 && osi_is_valid_entry(key, value)) {
      return value;
    }
  }
  return NULL;
}

// The time that the user gave, or the input's name, or its metadata, or when it was last changed.
static void add_time(buffer *name, const osi_conversion *job, costep_bytes named) {
  const costep_writer_options *given = &job->options->output;
  const costep_trace *trace = job->sources[0].trace;
  time_t moment = 0;
  if (!parse_time(given->zero_time, &moment) && !parse_time(given->creation_time, &moment)) {
    if (named.size > 0) {
      buffer_add(name, named.data, named.size);
      return;
    }
    struct stat facts;
    if (!parse_time(recorded_time(trace, "zero_time"), &moment) &&
        !parse_time(recorded_time(trace, "creation_time"), &moment)) {
      moment = fstat(trace->in.fd, &facts) == 0 ? facts.st_mtime : time(NULL);
    }
  }
  char text[32];
  struct tm parts;
  buffer_add(name, text,
             gmtime_r(&moment, &parts) ? strftime(text, sizeof text, "%Y%m%dT%H%M%SZ", &parts) : 0);
}

static void add_digits(buffer *name, const char *version) {
  buffer_add_char(name, '_');
  for (; *version; version++) {
    buffer_add(name, version, *version != '.');
  }
}

const char *osi_conventional_name(osi_conversion *job) {
  const char *path = job->sources[0].path;
  osi_file_name source = osi_file_name_parse(strcmp(path, "-") == 0 ? "trace" : path);
  buffer *name = &job->scratch;
  buffer_clear(name);
  add_time(name, job, source.time);
  buffer_printf(name, "_%s", job->type && !job->has_several_types ? job->type->code : "multi");
  add_digits(name, osi_version_text(job->version).text);
  if (!job->protobuf_version && source.protobuf.size > 0) {
    buffer_printf(name, "_%.*s", (int)source.protobuf.size, (const char *)source.protobuf.data);
  } else {
    add_digits(name, job->protobuf_version ? job->protobuf_version : "0.0.0");
  }
  buffer_printf(name, "_%" PRIu64 "_%.*s.%s", job->frame_count, (int)source.name.size,
                (const char *)source.name.data, osi_format_name(job->format));
  const char *text = buffer_string(name);
  return name->failed ? NULL : text;
}
