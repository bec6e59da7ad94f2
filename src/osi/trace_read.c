// Reading the frames of a trace, all or some, and moving about in it.
#include "base/names.h"
#include "base/observer.h"
#include "mcap/summary.h"
#include "osi/trace.h"

static costep_status next_of_mcap(costep_trace *trace, costep_frame *frame, costep_error *err) {
  mcap_message message;
  size_t channel = 0;
  TRY(mcap_reader_next(trace->reader, &message, &channel, err));
  const osi_top_level *type = trace->states[channel].type;
  trace->stamp = type ? osi_stamp_of(type, message.data) : (osi_stamp){0};
  *frame = (costep_frame){.data = message.data,
                          .channel = channel,
                          .has_time = true,
                          .has_record = true,
                          .sequence = (uint32_t)message.sequence,
                          .log_time_ns = message.log_time,
                          .publish_time_ns = message.publish_time};
  frame->time_ns = trace->stamp.has_time ? trace->stamp.time_ns : osi_trace_time_of(trace, frame);
  return COSTEP_OK;
}

// Time may run backwards, so passing the end of the selection does not end the search.
static costep_status next_of_stream(costep_trace *trace, costep_frame *frame, costep_error *err) {
  osi_stamp *stamp = &trace->stamp;
  costep_bytes message;
  for (;;) {
    TRY(osi_stream_next(&trace->stream, &message, stamp, err));
    int64_t time_ns = trace->clock_ns = stamp->has_time ? stamp->time_ns : trace->clock_ns;
    if (time_ns >= trace->from_ns && time_ns <= trace->to_ns && time_ns >= trace->sought_ns) {
      break;
    }
    if (progress_due(&trace->ticker)) {
      TRY(progress_report(&trace->ticker, costep_trace_progress(trace), err));
    }
  }
  osi_stream_lend(&trace->stream);
  trace->sought_ns = INT64_MIN;
  *frame = (costep_frame){.data = message, .time_ns = stamp->time_ns, .has_time = stamp->has_time};
  return COSTEP_OK;
}

costep_status osi_trace_next(costep_trace *trace, costep_frame *frame, costep_error *err) {
  return trace->reader ? next_of_mcap(trace, frame, err) : next_of_stream(trace, frame, err);
}

costep_status costep_trace_next(costep_trace *trace, costep_frame *frame, costep_error *err) {
  costep_status status = osi_trace_next(trace, frame, err);
  return status == COSTEP_OK ? status : osi_trace_explain(trace, status, err);
}

double costep_trace_progress(const costep_trace *trace) {
  return trace->reader ? mcap_reader_progress(trace->reader) : input_progress(&trace->in);
}

costep_status costep_trace_seek_time(costep_trace *trace, int64_t time_ns, costep_error *err) {
  if (!trace->reader) {
    trace->clock_ns = 0;
    trace->sought_ns = time_ns;
    return osi_stream_rewind(&trace->stream, err);
  }
  int64_t from_ns = time_ns > trace->from_ns ? time_ns : trace->from_ns;
  mcap_query query = {.channels = trace->is_wanted,
                      .start_time = from_ns > 0 ? (uint64_t)from_ns : 0,
                      .end_time = trace->to_ns == INT64_MAX ? UINT64_MAX : (uint64_t)trace->to_ns,
                      .in_file_order = trace->options.in_file_order};
  if (trace->to_ns < 0) {
    query = (mcap_query){.start_time = 1, .end_time = 0};
  }
  mcap_reader_start(trace->reader, &query);
  return COSTEP_OK;
}

costep_status costep_trace_seek_frame(costep_trace *trace, uint64_t number, costep_error *err) {
  TRY(costep_trace_seek_time(trace, INT64_MIN, err));
  costep_status status = trace->reader ? mcap_reader_skip(trace->reader, number, err) : COSTEP_OK;
  for (costep_frame frame; !trace->reader && number > 0 && status == COSTEP_OK; number--) {
    status = next_of_stream(trace, &frame, err);
  }
  return status == COSTEP_END ? COSTEP_OK : osi_trace_explain(trace, status, err);
}

static costep_status check_channel(const costep_trace *trace, size_t channel, costep_error *err) {
  return channel < trace->channel_count
             ? COSTEP_OK
             : costep_fail(err, COSTEP_USAGE, "%s: there is no channel %zu", trace->in.path,
                           channel);
}

costep_status costep_trace_select(costep_trace *trace, const size_t *channels, size_t count,
                                  costep_error *err) {
  for (size_t i = 0; i < count; i++) {
    TRY(check_channel(trace, channels[i], err));
  }
  memset(trace->is_wanted, count == 0, trace->channel_count);
  for (size_t i = 0; i < count; i++) {
    trace->is_wanted[channels[i]] = true;
  }
  return costep_trace_seek_time(trace, INT64_MIN, err);
}

static costep_status check_topic(const costep_trace *trace, const char *topic, costep_error *err) {
  enum { MOST_LISTED = 12 };
  suggestion guess = {.typed = topic};
  for (size_t i = 0; i < trace->channel_count; i++) {
    if (strcmp(trace->channels[i].topic, topic) == 0) {
      return COSTEP_OK;
    }
    suggestion_consider(&guess, trace->channels[i].topic);
  }
  error_set(err, COSTEP_USAGE, "%s: there is no topic '%s'", trace->in.path, topic);
  for (size_t i = 0; i < trace->channel_count && i <= MOST_LISTED; i++) {
    error_append(err, i < MOST_LISTED ? "%s'%s'" : ", ...", i == 0 ? ", only " : ", ",
                 trace->channels[i].topic);
  }
  suggestion_append(&guess, err);
  return COSTEP_USAGE;
}

costep_status costep_trace_narrow(costep_trace *trace, const costep_selection *selection,
                                  costep_error *err) {
  if (selection->has_from && selection->has_to && selection->from_ns > selection->to_ns) {
    return costep_fail(err, COSTEP_USAGE, "the selection starts at %s s, after its end at %s s",
                       osi_time_text(selection->from_ns).text,
                       osi_time_text(selection->to_ns).text);
  }
  for (size_t i = 0; i < selection->topic_count; i++) {
    TRY(check_topic(trace, selection->topics[i], err));
  }
  for (size_t channel = 0; channel < trace->channel_count; channel++) {
    bool is_wanted = selection->topic_count == 0;
    for (size_t i = 0; i < selection->topic_count && !is_wanted; i++) {
      is_wanted = strcmp(trace->channels[channel].topic, selection->topics[i]) == 0;
    }
    trace->is_wanted[channel] = is_wanted;
  }
  trace->from_ns = selection->has_from ? selection->from_ns : INT64_MIN;
  trace->to_ns = selection->has_to ? selection->to_ns : INT64_MAX;
  return costep_trace_seek_time(trace, INT64_MIN, err);
}

static void widen(costep_extent *extent, int64_t time_ns) {
  extent->first_ns = extent->has_time && extent->first_ns < time_ns ? extent->first_ns : time_ns;
  extent->last_ns = extent->has_time && extent->last_ns > time_ns ? extent->last_ns : time_ns;
  extent->has_time = true;
}

static costep_status measure_frames(costep_trace *trace, costep_error *err) {
  for (size_t i = 0; i < trace->channel_count; i++) {
    trace->states[i].extent = (costep_extent){0};
  }
  for (costep_frame frame;;) {
    TRY(osi_trace_next(trace, &frame, err));
    costep_extent *extent = &trace->states[frame.channel].extent;
    extent->messages++;
    if (frame.has_time) {
      widen(extent, osi_trace_time_of(trace, &frame));
    }
    TRY(osi_trace_note_version(trace, frame.channel, trace->stamp.version, err));
    if (progress_due(&trace->ticker)) {
      TRY(progress_report(&trace->ticker, costep_trace_progress(trace), err));
    }
  }
}

// Returns COSTEP_END if the file's index does not tell.
static costep_status measure_by_index(costep_trace *trace, costep_error *err) {
  TRY(mcap_measure(&trace->catalog, &trace->in, err));
  for (size_t i = 0; i < trace->channel_count; i++) {
    const mcap_listed_channel *listed = &trace->catalog.channels[i];
    costep_extent *extent = &trace->states[i].extent;
    *extent = (costep_extent){.messages = listed->message_count};
    if (extent->messages > 0) {
      widen(extent, osi_time_of_log(listed->start_time));
      widen(extent, osi_time_of_log(listed->end_time));
    }
  }
  trace->is_measured = true;
  return COSTEP_OK;
}

// One pass measures every channel, whatever is selected.
static costep_status measure_all(costep_trace *trace, costep_error *err) {
  int64_t from_ns = trace->from_ns;
  int64_t to_ns = trace->to_ns;
  if (trace->reader) {
    mcap_reader_start(trace->reader, &(mcap_query){.end_time = UINT64_MAX, .in_file_order = true});
  } else {
    TRY(costep_trace_seek_time(trace, INT64_MIN, err));
  }
  trace->from_ns = INT64_MIN;
  trace->to_ns = INT64_MAX;
  costep_status status = osi_trace_explain(trace, measure_frames(trace, err), err);
  trace->from_ns = from_ns;
  trace->to_ns = to_ns;
  trace->is_measured = status == COSTEP_END;
  return trace->is_measured ? COSTEP_OK : status;
}

costep_status costep_trace_measure(costep_trace *trace, size_t channel, costep_extent *extent,
                                   costep_error *err) {
  TRY(check_channel(trace, channel, err));
  if (trace->reader && !trace->is_measured) {
    costep_status status = measure_by_index(trace, err);
    TRY(status == COSTEP_END ? COSTEP_OK : osi_trace_explain(trace, status, err));
  }
  TRY(trace->is_measured ? COSTEP_OK : measure_all(trace, err));
  *extent = trace->states[channel].extent;
  return COSTEP_OK;
}
