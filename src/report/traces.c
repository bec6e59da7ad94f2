// Reads a trace once, and hands OSI channels to the scene and JSON channels to the plots.
#include <inttypes.h>

#include "base/observer.h"
#include "report/json_channel.h"
#include "report/page.h"

// A channel has at most one of the two.
typedef struct destination {
  reel *reel;
  json_channel signals;
} destination;

typedef struct reading {
  report_page *page;
  const char *name;
  costep_trace *trace;
  destination *channels;
  size_t channel_count;
  const char **topics;  // Of the channels that are shown.
  size_t topic_count;
  bool has_frames;
  bool has_surplus;  // A channel found no room.
  arena memory;
} reading;

static bool is_selected(const costep_selection *selection, const char *topic, bool *has_topic) {
  bool is_named = false;
  for (size_t i = 0; i < selection->topic_count; i++) {
    bool matches = strcmp(selection->topics[i], topic) == 0;
    has_topic[i] |= matches;
    is_named |= matches;
  }
  return is_named || selection->topic_count == 0;
}

static costep_status choose_channels(reading *self, bool *has_topic, costep_error *err) {
  report_page *page = self->page;
  size_t count = costep_trace_channel_count(self->trace);
  self->channels = ARENA_NEW(&self->memory, destination, count);
  self->topics = ARENA_NEW(&self->memory, const char *, count);
  TRY(self->channels && self->topics ? COSTEP_OK : costep_fail_memory(err));
  self->channel_count = count;
  for (size_t i = 0; i < count; i++) {
    const costep_channel *channel = costep_trace_channel(self->trace, i);
    if (!is_selected(&page->options->selection, channel->topic, has_topic)) {
      continue;
    }
    if (channel->is_osi && page->scene.reel_count == MOST_REELS) {
      self->has_surplus = true;
      continue;
    }
    if (channel->is_osi) {
      TRY(scene_start_reel(&page->scene, self->name, channel, &self->channels[i].reel, err));
    } else if (strcmp(channel->encoding, "json") == 0) {
      json_channel_open(&self->channels[i].signals, &page->plots, self->name, channel);
    } else {
      observer_warn(page->options->observer, "%s: '%s' is neither OSI nor JSON, and is not shown",
                    self->name, channel->topic);
      continue;
    }
    self->topics[self->topic_count++] = channel->topic;
  }
  if (self->has_surplus) {
    observer_warn(page->options->observer,
                  "%s: a page shows only %d OSI channels; choose with --topic", self->name,
                  MOST_REELS);
  }
  return COSTEP_OK;
}

// Frames before the selection are read too, since the road may be in any of them.
static costep_status read_frames(reading *self, costep_error *err) {
  const costep_selection *wanted = &self->page->options->selection;
  costep_selection selection = {.topics = self->topics,
                                .topic_count = self->topic_count,
                                .has_to = wanted->has_to,
                                .to_ns = wanted->to_ns};
  TRY(self->topic_count > 0 ? costep_trace_narrow(self->trace, &selection, err) : COSTEP_END);
  int64_t time_ns = 0;
  for (progress_ticker ticker = {.observer = self->page->options->observer};;) {
    costep_frame frame;
    TRY(costep_trace_next(self->trace, &frame, err));
    self->has_frames = true;
    destination *to = &self->channels[frame.channel];
    time_ns = frame.has_time ? frame.time_ns : time_ns;
    bool is_early = wanted->has_from && time_ns < wanted->from_ns;
    if (to->reel && is_early) {
      TRY(scene_add_surroundings(&self->page->scene, to->reel, &frame, err));
    } else if (to->reel) {
      TRY(scene_add_frame(&self->page->scene, to->reel, &frame, err));
    } else if (to->signals.all && !is_early) {
      json_channel_add(&to->signals, &frame);
    }
    if (progress_due(&ticker)) {
      TRY(progress_report(&ticker, costep_trace_progress(self->trace), err));
    }
  }
}

static costep_status read_trace(reading *self, const char *path, bool *has_topic,
                                costep_error *err) {
  const costep_report_options *given = self->page->options;
  costep_trace_options options = {
      .type = given->type, .observer = given->observer, .salvage = true};
  TRY(costep_trace_open(path, &options, &self->trace, err));
  TRY(choose_channels(self, has_topic, err));
  costep_status status = read_frames(self, err);
  TRY(status == COSTEP_END ? COSTEP_OK : status);
  if (!self->has_frames && costep_trace_loss(self->trace).places > 0) {
    return costep_fail(err, COSTEP_MALFORMED, "%s: has no whole message to show", self->name);
  }
  for (size_t i = 0; i < self->channel_count; i++) {
    destination *each = &self->channels[i];
    TRY(each->reel ? scene_end_reel(&self->page->scene, each->reel, err) : COSTEP_OK);
    if (each->signals.unreadable > 0) {
      observer_warn(
          given->observer, "%s: %" PRIu64 " of the messages of '%s' are not JSON, or too large",
          self->name, each->signals.unreadable, costep_trace_channel(self->trace, i)->topic);
    }
  }
  return COSTEP_OK;
}

costep_status page_add_trace(report_page *page, const char *path, const char *name, bool *has_topic,
                             costep_error *err) {
  reading self = {.page = page, .name = name};
  costep_status status = read_trace(&self, path, has_topic, err);
  for (size_t i = 0; i < self.channel_count; i++) {
    json_channel_close(&self.channels[i].signals);
  }
  costep_trace_close(self.trace);
  arena_free(&self.memory);
  return status;
}
