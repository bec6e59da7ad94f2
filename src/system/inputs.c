#include "system/inputs.h"

#include <unistd.h>

#include "base/file.h"
#include "base/observer.h"
#include "osi/file_kind.h"
#include "osmp/messages.h"
#include "osmp/mime.h"
#include "system/trace_player.h"

typedef struct playback {
  const char *path;
  const char *part;
  endpoint to;  // Without a port, the file's channels or columns find their own.
  const char *place;
  const char *port_list;  // Instead of `to`: PORT,PORT for a table's columns in their order.
} playback;

static const char *osi_type_of(const costep_channel *channel) {
  return channel->is_osi ? channel->type + strlen("osi3.") : NULL;
}

// A topic names a port as a recording does: "variable", or "instance.variable".
static bool topic_names(const char *topic, const char *name) {
  size_t length = strlen(topic);
  size_t tail = strlen(name);
  return length >= tail && strcmp(topic + length - tail, name) == 0 &&
         (length == tail || strchr("./", topic[length - tail - 1]));
}

channel_fit input_fit(const trace_input *from, size_t channel, endpoint to) {
  const costep_channel *offered = &from->channels[channel];
  const char *wanted = to.port->osi_type;
  if (from->only_channel != ALL_CHANNELS && from->only_channel != channel) {
    return FIT_NONE;
  }
  if (topic_names(offered->topic, to.port->name) && (wanted != NULL) == offered->is_osi) {
    return FIT_TOPIC;
  }
  if (!wanted) {
    return mime_same_essence(offered->encoding, to.port->mime_type) ? FIT_TYPE : FIT_NONE;
  }
  if (is_osi_type(osi_type_of(offered), wanted)) {
    return FIT_TYPE;
  }
  return is_osi_type(osi_type_of(offered), "GroundTruth") && is_osi_type(wanted, "SensorView")
             ? FIT_WRAPPED
             : FIT_NONE;
}

void input_append_channels(const trace_input *from, costep_error *err) {
  for (size_t i = 0; i < from->channel_count; i++) {
    const costep_channel *channel = &from->channels[i];
    error_append(err, "%s '%s' (%s)", i ? "," : "", channel->topic,
                 *channel->type ? channel->type : channel->encoding);
  }
  if (from->channel_count == 0) {
    error_append(err, " no channel");
  }
}

costep_status inputs_check_free(endpoint to, costep_error *err) {
  if (!port_is_connectable(to.port)) {
    return costep_fail(err, COSTEP_USAGE, "%s.%s is not an input", to.model->name, to.name);
  }
  return to.port->source
             ? costep_fail(err, COSTEP_USAGE, "%s.%s is fed twice", to.model->name, to.name)
             : COSTEP_OK;
}

static costep_status open_reader(const system_parts *parts, trace_input *file,
                                 const char *expected_type, costep_error *err) {
  costep_trace_options options = {.type = parts->options.trace_type,
                                  .expected_type = expected_type,
                                  .observer = parts->options.observer};
  return file->spare ? COSTEP_OK : costep_trace_open(file->path, &options, &file->spare, err);
}

static costep_status make_player(system_parts *parts, trace_input *from, size_t channel,
                                 model **player, costep_error *err) {
  TRY(open_reader(parts, from, NULL, err));
  costep_trace *trace = from->spare;
  from->spare = NULL;
  from->is_used = true;
  return trace_player_new(trace, from->path, channel, parts->options.observer, player, err);
}

costep_status input_connect(system_parts *parts, trace_input *from, size_t channel, endpoint to,
                            costep_error *err) {
  if (!from->players[channel]) {
    model *player = NULL;
    costep_status status = make_player(parts, from, channel, &player, err);
    if (status != COSTEP_OK) {
      model_free(player);
      return status;
    }
    TRY(system_add_player(parts, player, err));
    from->players[channel] = player;
  }
  model *player = from->players[channel];
  const char *played = player->ports[PLAYER_FRAME]->osi_type;
  bool wraps = is_osi_type(played, "GroundTruth") && is_osi_type(to.port->osi_type, "SensorView");
  if (!wraps && to.port->osi_type && !is_osi_type(played, to.port->osi_type)) {
    observer_warn(parts->options.observer, "%s holds %s, but %s.%s declares %s", from->path,
                  played ? played : "no OSI", to.model->name, to.name, to.port->osi_type);
  }
  return port_connect(player, player->ports[wraps ? PLAYER_WRAPPED : PLAYER_FRAME], to.port, err);
}

// A binary parameter, such as OSMPGroundTruthInit, takes the first frame.
static costep_status give_first_frame(system_parts *parts, trace_input *from, size_t channel,
                                      endpoint to, costep_error *err) {
  model *player = NULL;
  costep_status status = make_player(parts, from, channel, &player, err);
  status = status == COSTEP_OK ? port_give(to.model, to.port, err) : status;
  if (status == COSTEP_OK) {
    costep_bytes frame = trace_player_first_frame(player);
    if (is_osi_type(player->ports[PLAYER_FRAME]->osi_type, "SensorView") &&
        is_osi_type(to.port->osi_type, "GroundTruth")) {
      frame = osmp_ground_truth_of(frame);
    }
    frame.data = arena_copy(&parts->memory, frame.data, frame.size);
    to.port->values->bytes = frame;
    status = frame.data ? COSTEP_OK : costep_fail_memory(err);
  }
  model_free(player);
  return status;
}

// The user has named the port, so a file's only channel is taken whatever its type.
static costep_status choose_channel(const trace_input *from, endpoint to, size_t *chosen,
                                    costep_error *err) {
  *chosen = from->channel_count == 1 ? 0 : from->only_channel;
  if (*chosen != ALL_CHANNELS) {
    return COSTEP_OK;
  }
  channel_fit best = FIT_NONE;
  size_t equals = 0;
  for (size_t i = 0; i < from->channel_count; i++) {
    channel_fit fit = input_fit(from, i, to);
    equals = fit > best ? 1 : equals + (fit == best);
    *chosen = fit > best ? i : *chosen;
    best = fit > best ? fit : best;
  }
  if (best != FIT_NONE && equals == 1) {
    return COSTEP_OK;
  }
  error_set(err, COSTEP_USAGE, "%s: %s %s.%s (%s); choose with %s#TOPIC from", from->path,
            best == FIT_NONE ? "no channel fits" : "several channels fit", to.model->name, to.name,
            port_content(to.port), from->path);
  input_append_channels(from, err);
  return COSTEP_USAGE;
}

static costep_status list_channels(system_parts *parts, trace_input *file, const char *topic,
                                   costep_error *err) {
  arena *memory = &parts->memory;
  size_t count = costep_trace_channel_count(file->spare);
  file->channels = ARENA_NEW(memory, costep_channel, count);
  file->players = ARENA_NEW(memory, model *, count);
  if (!file->channels || !file->players) {
    return costep_fail_memory(err);
  }
  for (size_t i = 0; i < count; i++) {
    const costep_channel *found = costep_trace_channel(file->spare, i);
    costep_channel *kept = &file->channels[file->channel_count++];
    *kept = (costep_channel){.topic = arena_string(memory, found->topic),
                             .type = arena_string(memory, found->type),
                             .encoding = arena_string(memory, found->encoding),
                             .is_osi = found->is_osi};
    if (!kept->topic || !kept->type || !kept->encoding) {
      return costep_fail_memory(err);
    }
    file->only_channel = topic && strcmp(topic, kept->topic) == 0 ? i : file->only_channel;
  }
  if (topic && file->only_channel == ALL_CHANNELS) {
    error_set(err, COSTEP_USAGE, "%s has no topic '%s', only", file->path, topic);
    input_append_channels(file, err);
    return COSTEP_USAGE;
  }
  return COSTEP_OK;
}

static const char *first_osi_input(const system_parts *parts) {
  for (size_t i = 0; i < parts->component_count; i++) {
    const model *owner = parts->components[i].model;
    for (size_t j = 0; j < owner->port_count; j++) {
      if (owner->ports[j]->role == PORT_INPUT && owner->ports[j]->osi_type) {
        return owner->ports[j]->osi_type;
      }
    }
  }
  return NULL;
}

static costep_status add_trace(system_parts *parts, const playback *wanted, trace_input *file,
                               const char *topic, costep_error *err) {
  endpoint to = wanted->to;
  TRY(open_reader(parts, file, to.port ? to.port->osi_type : first_osi_input(parts), err));
  TRY(list_channels(parts, file, topic, err));
  if (!to.port) {
    return COSTEP_OK;
  }
  if (!port_is_binary(to.port)) {
    return costep_fail(err, COSTEP_USAGE, "%s is a trace, but %s.%s is a %s and needs a table",
                       file->path, to.model->name, to.name, value_type_name(to.port->shape.type));
  }
  for (size_t i = 0; wanted->part && !topic && i < file->channel_count; i++) {
    file->only_channel =
        topic_names(file->channels[i].topic, wanted->part) ? i : file->only_channel;
  }
  size_t channel = 0;
  TRY(choose_channel(file, to, &channel, err));
  if (to.port->role == PORT_PARAMETER) {
    return give_first_frame(parts, file, channel, to, err);
  }
  TRY(inputs_check_free(to, err));
  return input_connect(parts, file, channel, to, err);
}

// A "#" starts a topic only where the whole is not the name of a file.
static const char *split_topic(char *path) {
  for (char *mark = access(path, F_OK) == 0 ? NULL : strchr(path, '#'); mark;
       mark = strchr(mark + 1, '#')) {
    *mark = '\0';
    if (access(path, F_OK) == 0) {
      return mark + 1;
    }
    *mark = '#';
  }
  return NULL;
}

// What is neither is read as what the models most likely want, so that the error speaks of that.
static costep_status is_table(const system_parts *parts, const char *path, bool *answer,
                              costep_error *err) {
  costep_trace_format format = OSI_NOT_A_TRACE;
  TRY(osi_file_format(path, &format, err));
  *answer = format == OSI_NOT_A_TRACE &&
            (path_has_extension(path, ".csv") ||
             (osi_format_of_extension(path) == OSI_NOT_A_TRACE && !parts->options.trace_type));
  return COSTEP_OK;
}

static costep_status add_input(system_parts *parts, const playback *given, loose_traces *loose,
                               costep_error *err) {
  char *path = arena_string(&parts->memory, given->path);
  trace_input *file = ARENA_NEW(&parts->memory, trace_input, 1);
  if (!path || !file) {
    return costep_fail_memory(err);
  }
  const char *topic = split_topic(path);
  if (!ARENA_APPEND(&parts->memory, parts->played_paths, parts->played_count, path)) {
    return costep_fail_memory(err);
  }
  if (given->port_list) {
    return inputs_add_table_in_order(parts, given->path, given->port_list, err);
  }
  bool table_it_is = false;
  TRY(is_table(parts, path, &table_it_is, err));
  if (table_it_is) {
    return inputs_add_table(parts, given->path, given->part, given->to, err);
  }
  trace_input **slot = ARENA_PUSH(&parts->memory, loose->items, loose->count);
  if (!slot) {
    return costep_fail_memory(err);
  }
  *file = (trace_input){.path = path, .only_channel = ALL_CHANNELS};
  *slot = file;
  TRY(add_trace(parts, given, file, topic, err));
  loose->count -= given->to.port != NULL;
  return COSTEP_OK;
}

costep_status system_play(system_parts *parts, const char *path, const char *part, endpoint to,
                          const char *place, costep_error *err) {
  return ARENA_APPEND(&parts->memory, parts->playbacks, parts->playback_count,
                      (playback){path, part, to, place, NULL})
             ? COSTEP_OK
             : costep_fail_memory(err);
}

costep_status inputs_open(system_parts *parts, wish_list inputs, loose_traces *loose,
                          costep_error *err) {
  for (size_t i = 0; i < parts->playback_count; i++) {
    const playback *each = &parts->playbacks[i];
    costep_status status = add_input(parts, each, loose, err);
    TRY(each->place ? costep_fail_within(err, status, "%s", each->place) : status);
  }
  for (size_t i = 0; i < inputs.count; i++) {
    playback given = {.path = inputs.items[i].text};
    const char *port_name = inputs.items[i].name;
    if (port_name && inputs_is_port_list(parts, port_name)) {
      given.port_list = port_name;
    } else if (port_name) {
      TRY(system_find(parts, port_name, &given.to, err));
    }
    TRY(add_input(parts, &given, loose, err));
  }
  return COSTEP_OK;
}

void inputs_close(loose_traces *loose) {
  for (size_t i = 0; i < loose->count; i++) {
    costep_trace_close(loose->items[i]->spare);
  }
  loose->count = 0;
}
