// Which input each column of a table feeds.
#include "system/inputs.h"

#include "base/observer.h"
#include "system/table_player.h"
#include "system/trace_player.h"

static costep_status feed(system_parts *parts, model *player, size_t column, endpoint to,
                          costep_error *err) {
  costep_status status = inputs_check_free(to, err);
  TRY(costep_fail_within(err, status, "%s", player->name));
  return table_player_feed(player, column, to.port, parts->options.hold, err);
}

static costep_status feed_named_port(system_parts *parts, model *player, const char *column,
                                     endpoint to, costep_error *err) {
  const table *source = table_player_table(player);
  const char *port_name =
      column ? column : arena_printf(&parts->memory, "%s.%s", to.model->name, to.name);
  TRY(port_name ? COSTEP_OK : costep_fail_memory(err));
  for (size_t i = 0; i < source->column_count; i++) {
    const char *name = source->names[i];
    if (i != source->time_column && (source->column_count == 2 || strcmp(name, port_name) == 0 ||
                                     (!column && strcmp(name, to.name) == 0))) {
      return feed(parts, player, i, to, err);
    }
  }
  return costep_fail(err, COSTEP_USAGE, "%s: has several columns, and none is named '%s'",
                     source->path, column ? column : to.name);
}

// A header may give the unit after the name, as in "speed [m/s]".
static costep_status find_column(system_parts *parts, const char *heading, endpoint *to,
                                 costep_error *err) {
  const char *unit = strrchr(heading, ' ');
  costep_status status = system_find(parts, heading, to, err);
  if (status == COSTEP_OK || !unit || (unit[1] != '[' && unit[1] != '(')) {
    return status;
  }
  const char *name = arena_copy(&parts->memory, heading, (size_t)(unit - heading));
  return name ? system_find(parts, name, to, err) : costep_fail_memory(err);
}

// Columns for outputs pass without a word, so that a result can serve as an input.
static costep_status feed_by_name(system_parts *parts, model *player, costep_error *err) {
  const table *source = table_player_table(player);
  costep_error unknown = {0};
  for (size_t i = 0; i < source->column_count; i++) {
    if (i == source->time_column || !*source->names[i]) {
      continue;
    }
    endpoint to;
    costep_error reason;
    costep_status status = find_column(parts, source->names[i], &to, &reason);
    if (status == COSTEP_NO_MEMORY) {
      return costep_fail_memory(err);
    }
    if (status != COSTEP_OK) {
      error_append(&unknown, "%s%s", *unknown.message ? "; " : "", reason.message);
    } else if (to.port->role != PORT_OUTPUT) {
      TRY(feed(parts, player, i, to, err));
    }
  }
  if (player->port_count == 0) {
    return costep_fail(err, COSTEP_USAGE, "%s: no column is named after an input%s%s", source->path,
                       *unknown.message ? ": " : "", unknown.message);
  }
  if (*unknown.message) {
    observer_warn(parts->options.observer, "%s: some columns are not used: %s", source->path,
                  unknown.message);
  }
  return COSTEP_OK;
}

costep_status inputs_add_table(system_parts *parts, const char *path, const char *column,
                               endpoint to, costep_error *err) {
  for (size_t i = 0; to.port && i < parts->player_count; i++) {
    if (!plays_frames(parts->players[i]) && strcmp(parts->players[i]->name, path) == 0) {
      return feed_named_port(parts, parts->players[i], column, to, err);
    }
  }
  model *player = NULL;
  costep_status status = table_player_new(path, &player, err);
  if (status != COSTEP_OK) {
    model_free(player);
    return status;
  }
  TRY(system_add_player(parts, player, err));
  return to.port ? feed_named_port(parts, player, column, to, err)
                 : feed_by_name(parts, player, err);
}
