#include "osi/convert.h"

#include <errno.h>
#include <sys/stat.h>

#include "base/file.h"
#include "osi/conversion.h"
#include "osi/file_kind.h"
#include "osi/road.h"
#include "osi/writer.h"

enum { FRAMES_SEARCHED_FOR_ROAD = 3 };

static costep_status open_sources(osi_conversion *job, const char *const *inputs, size_t count,
                                  costep_error *err) {
  costep_trace_options reading = {.type = job->options->type,
                                  .observer = job->options->observer,
                                  .in_file_order = job->salvage,
                                  .salvage = job->salvage};
  job->sources = ARENA_NEW(&job->memory, osi_source, count);
  for (size_t i = 0; job->sources && i < count; i++) {
    osi_source *source = &job->sources[job->source_count++];
    source->path = inputs[i];
    TRY(costep_trace_open(inputs[i], &reading, &source->trace, err));
    source->routes = ARENA_NEW(&job->memory, osi_route, source->trace->channel_count);
    if (!source->routes) {
      return costep_fail_memory(err);
    }
  }
  return job->sources ? COSTEP_OK : costep_fail_memory(err);
}

// Where a chunk has no CRC, only its messages can show that it is damaged. They are looked into as
// deeply as those of an .osi file.
static costep_status check_mcap_message(const osi_conversion *job, const osi_source *source,
                                        costep_error *err) {
  costep_trace *trace = source->trace;
  const costep_frame *frame = &source->frame;
  const osi_top_level *type = trace->reader ? trace->states[frame->channel].type : NULL;
  const costep_schema *schema = NULL;
  TRY(type && job->salvage ? osi_trace_built_in(trace, &schema, err) : COSTEP_OK);
  const proto_type *descriptor = schema ? proto_find_type(schema, type->full_name) : NULL;
  if (!type || osi_looks_whole(type, descriptor, frame->data, &trace->stamp)) {
    return COSTEP_OK;
  }
  return costep_fail(err, COSTEP_MALFORMED,
                     "channel '%s' at %s s: the message is damaged: its %zu bytes are not protobuf",
                     trace->channels[frame->channel].topic,
                     osi_time_text(osi_trace_time_of(trace, frame)).text, frame->data.size);
}

static costep_status next_whole(osi_conversion *job, osi_source *source, costep_error *err) {
  for (costep_error fault;;) {
    TRY(costep_trace_next(source->trace, &source->frame, err));
    costep_status status = check_mcap_message(job, source, job->salvage ? &fault : err);
    if (status == COSTEP_OK || !job->salvage) {
      return osi_trace_explain(source->trace, status, err);
    }
    if (!is_damage(status)) {
      return costep_fail(err, status, "%s", fault.message);
    }
    if (job->dropped.messages++ == 0) {
      observer_warn(job->options->observer, "%s: %s", source->trace->in.path, fault.message);
    }
    job->dropped.bytes += source->frame.data.size;
  }
}

static costep_status advance(osi_conversion *job, osi_source *source, bool is_first,
                             costep_error *err) {
  costep_status status = source->has_ended ? COSTEP_END : next_whole(job, source, err);
  source->has_ended = status == COSTEP_END;
  if (status != COSTEP_OK) {
    return source->has_ended ? COSTEP_OK : status;
  }
  int64_t before_ns = source->time_ns;
  source->time_ns = osi_trace_time_of(source->trace, &source->frame);
  if (source->time_ns < before_ns && !is_first && !source->has_gone_back &&
      !source->frame.has_record && job->format == COSTEP_TRACE_MCAP) {
    source->has_gone_back = true;
    observer_warn(
        job->options->observer,
        "%s: time runs backwards from %s s to %s s, and an MCAP is read in the order of time",
        source->trace->in.path, osi_time_text(before_ns).text, osi_time_text(source->time_ns).text);
  }
  return COSTEP_OK;
}

static costep_status note_road(osi_source *source, const costep_frame *frame, costep_error *err) {
  buffer *road = &source->routes[frame->channel].road;
  const osi_top_level *type = source->trace->states[frame->channel].type;
  if (osi_can_have_road(type) && osi_has_road(type, frame->data)) {
    buffer_clear(road);
    buffer_add(road, frame->data.data, frame->data.size);
  }
  costep_trace *trace = source->trace;
  TRY(progress_due(&trace->ticker) ? progress_report(&trace->ticker, -1, err) : COSTEP_OK);
  return buffer_status(road, err);
}

// Searching undoes the gain of an index, so it goes past the start only if the road was asked for.
static costep_status search_mcap_for_road(const osi_conversion *job, osi_source *source,
                                          costep_error *err) {
  costep_trace *trace = source->trace;
  uint64_t most = job->options->carry_road ? UINT64_MAX : FRAMES_SEARCHED_FOR_ROAD;
  size_t searching = 0;
  for (size_t i = 0; i < trace->channel_count; i++) {
    trace->is_wanted[i] = source->routes[i].is_chosen && osi_can_have_road(trace->states[i].type);
    searching += trace->is_wanted[i];
  }
  TRY(costep_trace_seek_time(trace, INT64_MIN, err));
  for (costep_frame frame; searching > 0;) {
    TRY(costep_trace_next(trace, &frame, err));
    if (osi_trace_time_of(trace, &frame) >= job->options->selection.from_ns) {
      break;
    }
    osi_route *route = &source->routes[frame.channel];
    if (trace->is_wanted[frame.channel]) {
      TRY(note_road(source, &frame, err));
      trace->is_wanted[frame.channel] = route->road.size == 0 && ++route->frames_searched < most;
      searching -= !trace->is_wanted[frame.channel];
    }
  }
  return COSTEP_OK;
}

// A single-channel trace has to pass every frame before the selection, so any road is noticed.
static costep_status reach_first_frame(osi_conversion *job, osi_source *source, costep_error *err) {
  costep_trace *trace = source->trace;
  int64_t from_ns = trace->from_ns;
  trace->from_ns = trace->reader ? from_ns : INT64_MIN;
  TRY(advance(job, source, true, err));
  while (!source->has_ended && source->time_ns < from_ns) {
    TRY(note_road(source, &source->frame, err));
    TRY(advance(job, source, true, err));
  }
  trace->from_ns = from_ns;
  return COSTEP_OK;
}

static costep_status narrow_source(osi_conversion *job, osi_source *source, costep_error *err) {
  costep_trace *trace = source->trace;
  costep_selection times = job->options->selection;
  size_t *chosen = ARENA_NEW(&job->memory, size_t, trace->channel_count);
  size_t count = 0;
  if (!chosen) {
    return costep_fail_memory(err);
  }
  for (size_t i = 0; i < trace->channel_count; i++) {
    chosen[count] = i;
    count += source->routes[i].is_chosen;
  }
  if (trace->reader && times.has_from) {
    costep_status status = search_mcap_for_road(job, source, err);
    TRY(status == COSTEP_END ? COSTEP_OK : status);
  }
  if (trace->reader && !job->salvage && !times.has_from && !times.has_to &&
      count == trace->channel_count) {
    source->needs_verifying = true;
  }
  times.topic_count = 0;
  source->has_ended = count == 0;
  TRY(costep_trace_narrow(trace, &times, err));
  return costep_trace_select(trace, chosen, count, err);
}

static costep_status mind_road(osi_conversion *job, const osi_top_level *type, osi_route *route,
                               costep_frame *frame, costep_error *err) {
  route->has_frames = true;
  if (osi_has_road(type, frame->data)) {
    buffer_free(&route->road);
  } else if (job->options->carry_road) {
    buffer_clear(&job->scratch);
    osi_add_with_road(&job->scratch, type, frame->data, buffer_bytes(&route->road));
    buffer_free(&route->road);
    frame->data = buffer_bytes(&job->scratch);
  }
  return buffer_status(&job->scratch, err);
}

static costep_status copy_frame(osi_conversion *job, osi_source *source, costep_error *err) {
  costep_frame frame = source->frame;
  osi_route *route = &source->routes[frame.channel];
  if (route->road.size > 0) {
    TRY(mind_road(job, source->trace->states[frame.channel].type, route, &frame, err));
  }
  frame.channel = route->target;
  frame.time_ns = source->time_ns;
  frame.has_time = true;
  job->frame_count++;
  osi_writer_limit_text(job->writer, input_limit(&source->trace->in));
  costep_status status = costep_writer_write(job->writer, &frame, err);
  // Only spelling a message out as text looks deep enough into it to find this.
  return status == COSTEP_MALFORMED ? osi_trace_explain(source->trace, status, err) : status;
}

static osi_source *earliest_source(const osi_conversion *job) {
  osi_source *earliest = NULL;
  for (osi_source *source = job->sources; source < job->sources + job->source_count; source++) {
    if (!source->has_ended && (!earliest || source->time_ns < earliest->time_ns)) {
      earliest = source;
    }
  }
  return earliest;
}

static double share_done(const osi_conversion *job) {
  double sum = 0;
  for (size_t i = 0; i < job->source_count; i++) {
    double share = costep_trace_progress(job->sources[i].trace);
    if (share < 0) {
      return share;
    }
    sum += share;
  }
  return sum / (double)job->source_count;
}

// A chunk's CRC names the place of damage, so the one that covers all the rest is asked last.
static costep_status finish_source(const osi_conversion *job, osi_source *source,
                                   costep_error *err) {
  costep_trace *trace = source->trace;
  for (size_t i = 0; i < trace->channel_count; i++) {
    if (source->routes[i].road.size > 0 && source->routes[i].has_frames) {
      observer_warn(
          job->options->observer,
          "%s: only a frame before the selection has the road (the lanes) of '%s', so the "
          "result has none; --carry-road adds it to the first frame",
          trace->in.path, trace->channels[i].topic);
    }
  }
  return source->needs_verifying
             ? osi_trace_explain(trace, mcap_catalog_verify(&trace->catalog, &trace->in, err), err)
             : COSTEP_OK;
}

static costep_status copy_frames(osi_conversion *job, costep_error *err) {
  progress_ticker ticker = {.observer = job->options->observer};
  for (size_t i = 0; i < job->source_count; i++) {
    TRY(narrow_source(job, &job->sources[i], err));
    TRY(reach_first_frame(job, &job->sources[i], err));
  }
  for (osi_source *source; (source = earliest_source(job));) {
    TRY(copy_frame(job, source, err));
    TRY(advance(job, source, false, err));
    if (progress_due(&ticker)) {
      TRY(progress_report(&ticker, share_done(job), err));
    }
  }
  for (size_t i = 0; i < job->source_count; i++) {
    TRY(finish_source(job, &job->sources[i], err));
  }
  if (job->frame_count == 0 &&
      (job->options->selection.has_from || job->options->selection.has_to)) {
    observer_warn(job->options->observer, "no frame lies in the selected time");
  }
  return COSTEP_OK;
}

static costep_status write_file(osi_conversion *job, const char *path, costep_error *err) {
  costep_writer_options writing = job->options->output;
  writing.observer = job->options->observer;
  writing.format = job->format;
  if (job->options->channel_description && job->format != COSTEP_TRACE_MCAP) {
    return costep_fail(err, COSTEP_USAGE, "%s: only an MCAP can hold metadata", path);
  }
  TRY(costep_writer_open(path, &writing, &job->writer, err));
  TRY(osi_announce(job, err));
  return copy_frames(job, err);
}

// The name holds the count of frames, so it is known only at the end.
static costep_status write_into_folder(osi_conversion *job, const char *folder, const char **path,
                                       costep_error *err) {
  const char *slash = path_has_extension(folder, "/") ? "" : "/";
  if (mkdir(folder, 0777) != 0 && errno != EEXIST) {
    return costep_fail_errno(err, "%s: cannot create", folder);
  }
  *path = arena_printf(&job->memory, "%s%sunnamed.%s", folder, slash, osi_format_name(job->format));
  TRY(*path ? write_file(job, *path, err) : costep_fail_memory(err));
  const char *name = osi_conventional_name(job);
  *path = name ? arena_printf(&job->memory, "%s%s%s", folder, slash, name) : NULL;
  if (!*path) {
    return costep_fail_memory(err);
  }
  osi_writer_rename(job->writer, *path);
  return COSTEP_OK;
}

static costep_status check_not_onto_itself(const osi_conversion *job, const char *source,
                                           const char *target, costep_error *err) {
  if (job->salvage && paths_are_one_file(source, target)) {
    return costep_fail(err, COSTEP_USAGE,
                       "%s: recovering a file onto itself would destroy what could not be saved",
                       target);
  }
  return COSTEP_OK;
}

// Does all but finish the writer.
static costep_status run(osi_conversion *job, const char *const *inputs, size_t input_count,
                         const char **output, costep_error *err) {
  bool is_folder = path_is_folder(*output) || path_has_extension(*output, "/");
  job->format = job->options->output.format;
  if (is_folder && job->format == COSTEP_TRACE_BY_EXTENSION) {
    job->format = COSTEP_TRACE_MCAP;
  }
  TRY(osi_writer_format(*output, &job->format, err));
  TRY(check_not_onto_itself(job, inputs[0], *output, err));
  TRY(open_sources(job, inputs, input_count, err));
  TRY(osi_choose_routes(job, *output, err));
  TRY(is_folder ? write_into_folder(job, *output, output, err) : write_file(job, *output, err));
  return is_folder ? check_not_onto_itself(job, inputs[0], *output, err) : COSTEP_OK;
}

static void free_conversion(osi_conversion *job) {
  costep_writer_close(job->writer);
  for (osi_source *source = job->sources; source < job->sources + job->source_count; source++) {
    for (size_t i = 0; source->routes && i < source->trace->channel_count; i++) {
      buffer_free(&source->routes[i].road);
    }
    costep_trace_close(source->trace);
  }
  buffer_free(&job->scratch);
  arena_free(&job->memory);
}

costep_status osi_convert(const char *const *inputs, size_t input_count, const char *output,
                          const costep_convert_options *options, buffer *written,
                          costep_error *err) {
  osi_conversion job = {.options = options};
  costep_status status = run(&job, inputs, input_count, &output, err);
  if (status == COSTEP_OK) {  // Nothing may fail once the file is in place.
    buffer_add(written, output, strlen(output) + 1);
    status = written->failed ? costep_fail_memory(err) : costep_writer_finish(job.writer, err);
  }
  free_conversion(&job);
  return status;
}

costep_status osi_recover(const char *damaged, const char *output,
                          const costep_convert_options *options, costep_recovery *recovery,
                          costep_error *err) {
  osi_conversion job = {.options = options, .salvage = true};
  costep_status status = run(&job, &damaged, 1, &output, err);
  status = status == COSTEP_OK ? costep_writer_finish(job.writer, err) : status;
  if (status == COSTEP_OK) {
    *recovery = (costep_recovery){.messages = job.frame_count,
                                  .loss = costep_trace_loss(job.sources[0].trace)};
    recovery->loss.places += job.dropped.messages;
    recovery->loss.messages += job.dropped.messages;
    recovery->loss.bytes += job.dropped.bytes;
  }
  free_conversion(&job);
  return status;
}
