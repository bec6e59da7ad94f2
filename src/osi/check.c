#include "osi/check.h"

#include "base/file.h"
#include "osi/check_chapter.h"
#include "osi/field_check.h"
#include "osi/file_kind.h"

typedef struct channel_check {
  osi_checked_channel content;
  bool has_time;
  int64_t time_ns;  // Of the last frame that had one.
} channel_check;

typedef struct trace_check {
  costep_trace *trace;
  costep_findings *findings;
  osi_field_check *fields;
  channel_check *channels;
  osi_version_range *versions;  // For each channel, those that its messages state.
  buffer where;
} trace_check;

// Findings about frames are grouped by channel.
static const finding_site *at_frame(trace_check *self, size_t channel, finding_site *site) {
  self->where.size = 0;
  osi_add_frame_place(&self->where, &self->channels[channel].content);
  site->where = buffer_string(&self->where);
  site->subject = self->trace->channels[channel].topic;
  return site;
}

#define report_frame(self, channel, severity_, rule_, ...)                                         \
  findings_add((self)->findings,                                                                   \
               at_frame(self, channel, &(finding_site){.severity = (severity_), .rule = (rule_)}), \
               __VA_ARGS__)

static void check_time(trace_check *self, size_t index, int64_t time_ns) {
  channel_check *channel = &self->channels[index];
  if (channel->has_time && time_ns < channel->time_ns) {
    report_frame(self, index, COSTEP_WARNING, "osi.time.backwards",
                 "time runs backwards, from %s s to %s s", osi_time_text(channel->time_ns).text,
                 osi_time_text(time_ns).text);
  }
  if (time_ns < 0) {
    report_frame(self, index, COSTEP_WARNING, "osi.time.negative",
                 "the timestamp is %s s, and an MCAP has no time before 0",
                 osi_time_text(time_ns).text);
  }
  channel->has_time = true;
  channel->time_ns = time_ns;
}

static costep_status check_content(trace_check *self, size_t channel, costep_bytes message,
                                   const osi_stamp *stamp, costep_error *err) {
  costep_error fault;
  costep_status status = osi_field_check_message(self->fields, &self->channels[channel].content,
                                                 message, stamp, &fault);
  if (!is_damage(status)) {
    return status == COSTEP_OK ? status : costep_fail(err, status, "%s", fault.message);
  }
  if (status == COSTEP_LIMIT) {
    report_frame(self, channel, COSTEP_ERROR, "osi.message.damaged",
                 "the message cannot be checked: %s", fault.message);
    return COSTEP_OK;
  }
  if (self->trace->format == COSTEP_TRACE_OSI) {
    uint64_t offset = input_position(&self->trace->in) - message.size - OSI_LENGTH_SIZE;
    error_add_place(&fault, status, "the message at offset %" PRIu64 " is damaged", offset);
  }
  report_frame(self, channel, COSTEP_ERROR, "osi.message.damaged", "%s; " RECOVERY_ADVICE,
               fault.message);
  return COSTEP_OK;
}

// Every message of an OSI channel comes here, in file order.
static costep_status check_message(trace_check *self, size_t channel, costep_bytes message,
                                   const osi_stamp *stamp, costep_error *err) {
  // Taken as the wrong type, a message would break rules at random.
  TRY(self->trace->better_type ? COSTEP_OK : check_content(self, channel, message, stamp, err));
  if (stamp->has_time) {
    check_time(self, channel, stamp->time_ns);
  }
  if (osi_version_is_known(stamp->version)) {
    osi_version_range_add(&self->versions[channel], stamp->version);
  }
  self->channels[channel].content.frame++;
  return buffer_status(&self->where, err);
}

static costep_status check_mcap_message(void *context, const mcap_message *message,
                                        costep_error *err) {
  trace_check *self = context;
  uint32_t number = self->trace->catalog.channel_numbers[message->channel_id];
  const osi_top_level *type = number > 0 ? self->trace->states[number - 1].type : NULL;
  if (!type) {
    return COSTEP_OK;
  }
  size_t channel = number - 1;
  osi_stamp stamp = osi_stamp_of(type, message->data);
  if (stamp.has_time && !stamp.has_inner_time && stamp.time_ns >= 0 &&
      message->publish_time != (uint64_t)stamp.time_ns) {
    report_frame(self, channel, COSTEP_ERROR, "osi.mcap.message.publish_time",
                 "publish_time is %" PRIu64 " ns, but the message's timestamp is %" PRId64 " ns",
                 message->publish_time, stamp.time_ns);
  }
  if (message->log_time != message->publish_time) {
    report_frame(self, channel, COSTEP_WARNING, "osi.mcap.message.log_time",
                 "log_time is %" PRIu64 " ns and publish_time %" PRIu64
                 " ns; without a reason they should be equal",
                 message->log_time, message->publish_time);
  }
  return check_message(self, channel, message->data, &stamp, err);
}

static costep_status check_mcap(trace_check *self, const costep_observer *observer,
                                costep_error *err) {
  costep_trace *trace = self->trace;
  mcap_facts *facts = ARENA_NEW(&trace->memory, mcap_facts, 1);
  mcap_check_options options = {observer, check_mcap_message, self};
  costep_error fault;
  if (!facts) {
    return costep_fail_memory(err);
  }
  TRY(osi_trace_explain(trace, mcap_check(&trace->in, &options, self->findings, facts, err), err));
  if (input_check_end(&trace->in, &fault) != COSTEP_OK) {
    findings_error(self->findings, "osi.trace.damaged", "", "%s", fault.message);
  }
  // Of a file that is cut, it would only be said that all is missing which comes at the end.
  return facts->is_whole ? osi_check_chapter(trace, facts, self->versions, self->findings, err)
                         : COSTEP_OK;
}

static costep_status check_frames(trace_check *self, costep_error *err) {
  costep_trace *trace = self->trace;
  for (costep_frame frame;;) {
    TRY(osi_trace_next(trace, &frame, err));
    TRY(check_message(self, 0, frame.data, &trace->stamp, err));
    if (progress_due(&trace->ticker)) {
      TRY(progress_report(&trace->ticker, costep_trace_progress(trace), err));
    }
  }
}

static costep_status check_stream(trace_check *self, costep_error *err) {
  const costep_trace *trace = self->trace;
  if (trace->better_type) {
    findings_error(self->findings, "osi.trace.type", "", "it holds %s messages, and not %s",
                   trace->better_type->name, trace->stream.type->name);
  }
  costep_error fault;
  costep_status status = check_frames(self, &fault);
  if (status == COSTEP_END && self->channels[0].content.frame == 0) {
    findings_warn(self->findings, "osi.trace.empty", "", "it holds no message");
  }
  const char *rule = status == COSTEP_TRUNCATED ? "osi.trace.truncated" : "osi.trace.damaged";
  return status == COSTEP_END ? COSTEP_OK
                              : findings_add_damage(self->findings, rule, status, &fault, err);
}

static void check_format(trace_check *self, const char *path) {
  const costep_trace *trace = self->trace;
  bool is_named =
      !input_packing(&trace->in) && strcmp(path, "-") != 0 && strchr(path_name(path), '.');
  if (trace->format == COSTEP_TRACE_LEGACY) {
    findings_warn(self->findings, "osi.trace.legacy", "",
                  "OSI no longer supports messages separated by $$__$$; 'costep convert' makes an "
                  ".osi of it");
  } else if (is_named && osi_format_of_extension(path) != trace->format) {
    finding_site site = {.severity =
                             trace->format == COSTEP_TRACE_MCAP ? COSTEP_ERROR : COSTEP_WARNING,
                         .rule = "osi.trace.extension"};
    findings_add(self->findings, &site, "its content calls for the extension .%s",
                 osi_format_name(trace->format));
  }
}

// The channels of a damaged MCAP are still needed for its messages. The container's check will
// report the damage, so it is passed over in silence here.
static costep_status load(costep_trace *trace, costep_error *err) {
  costep_status status = osi_trace_load(trace, err);
  if (!is_damage(status) || trace->format != COSTEP_TRACE_MCAP) {
    return status;
  }
  mcap_reader_free(trace->reader);
  trace->reader = NULL;
  mcap_catalog_free(&trace->catalog);
  trace->options = (costep_trace_options){.salvage = true};
  return osi_trace_load(trace, err);
}

static costep_status load_rules(trace_check *self, const costep_check_options *options,
                                costep_error *err) {
  bool are_needed = options->rules_path != NULL;  // A mistake in them is always worth telling.
  for (size_t i = 0; i < self->trace->channel_count; i++) {
    are_needed |= self->trace->channels[i].is_osi;
  }
  if (!are_needed) {
    return COSTEP_OK;
  }
  const costep_schema *schema = NULL;
  TRY(osi_trace_built_in(self->trace, &schema, err));
  return osi_field_check_new(schema, options->rules_path, options->observer, self->findings,
                             &self->fields, err);
}

static costep_status check_trace(trace_check *self, const char *path,
                                 const costep_check_options *options, costep_error *err) {
  costep_trace *trace = self->trace;
  TRY(osi_trace_explain(trace, load(trace, err), err));
  TRY(load_rules(self, options, err));
  self->channels = ARENA_NEW(&trace->memory, channel_check, trace->channel_count);
  self->versions = ARENA_NEW(&trace->memory, osi_version_range, trace->channel_count);
  if (!self->channels || !self->versions) {
    return costep_fail_memory(err);
  }
  for (size_t i = 0; i < trace->channel_count; i++) {
    osi_checked_channel *content = &self->channels[i].content;
    *content = (osi_checked_channel){.type = trace->states[i].type,
                                     .topic = trace->channels[i].topic,
                                     .names_topic = trace->format == COSTEP_TRACE_MCAP};
    osi_version_parse(trace->channels[i].osi_version, &content->version);
  }
  check_format(self, path);
  return trace->format == COSTEP_TRACE_MCAP ? check_mcap(self, options->observer, err)
                                            : check_stream(self, err);
}

costep_status osi_check(const char *path, const costep_check_options *options,
                        costep_findings *findings, costep_error *err) {
  trace_check self = {.findings = findings};
  costep_trace_options reading = {.type = options->type, .observer = options->observer};
  costep_status status = osi_trace_new(path, &reading, &self.trace, err);
  if (status == COSTEP_OK) {
    status = check_trace(&self, path, options, err);
  }
  osi_field_check_free(self.fields);
  buffer_free(&self.where);
  costep_trace_close(self.trace);
  return status;
}
