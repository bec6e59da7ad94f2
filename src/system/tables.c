// Which input each column of a table feeds.
#include "system/inputs.h"

#include "base/observer.h"
#include "system/table_player.h"
#include "system/trace_player.h"

// A conversion is announced, because it is wrong for a difference of temperatures.
static void match_units(const system_parts *parts, table *source, size_t column,
                        const port *input) {
  table_column *units = &source->columns[column];
  const known_unit *from = unit_named(units->unit);
  const known_unit *to = unit_named(input->unit);
  if (!from || !to || from == to || !value_is_real(input->shape.type)) {
    return;
  }
  bool is_convertible = strcmp(from->base, to->base) == 0;
  observer_log(parts->options.observer, is_convertible ? COSTEP_NOTE : COSTEP_WARNING,
               is_convertible ? "%s: column '%s' is converted from %s to %s"
                              : "%s: column '%s' is in %s, but its input wants %s",
               source->path, source->names[column], units->unit, input->unit);
  units->from = is_convertible ? from : NULL;
  units->to = to;
}

static costep_status feed(system_parts *parts, model *player, size_t column, endpoint to,
                          costep_error *err) {
  costep_status status = inputs_check_free(to, err);
  TRY(costep_fail_within(err, status, "%s", player->name));
  match_units(parts, table_player_table(player), column, to.port);
  return table_player_feed(player, column, to.port, parts->options.hold, err);
}

static costep_status feed_named_port(system_parts *parts, model *player, const char *column,
                                     endpoint to, costep_error *err) {
  const table *source = table_player_table(player);
  const char *port_name =
      column ? column : arena_printf(&parts->memory, "%s.%s", to.model->name, to.name);
  TRY(port_name ? COSTEP_OK : costep_fail_memory(err));
  size_t found = table_player_find_column(player, port_name);
  found = found == NAME_NOT_FOUND && !column ? table_player_find_column(player, to.name) : found;
  if (found != NAME_NOT_FOUND) {
    return feed(parts, player, found, to, err);
  }
  return costep_fail(err, COSTEP_USAGE, "%s: has several columns, and none is named '%s'",
                     source->path, column ? column : to.name);
}

// Up to the first comma that is not inside a subscript.
static size_t name_length(const char *list) {
  size_t length = 0;
  for (int depth = 0; list[length] && (list[length] != ',' || depth > 0); length++) {
    depth += (list[length] == '[') - (list[length] == ']');
  }
  return length;
}

// Ports take the columns in order, whatever their names. An empty name passes one over.
static costep_status feed_in_order(system_parts *parts, model *player, const char *list,
                                   costep_error *err) {
  const table *source = table_player_table(player);
  for (size_t column = 0; *list; column++) {
    if (column == source->column_count) {
      return costep_fail(err, COSTEP_USAGE, "%s: has no column left for '%s'", source->path, list);
    }
    if (!table_is_signal(source, column)) {
      continue;
    }
    size_t length = name_length(list);
    const char *name = arena_copy(&parts->memory, list, length);
    endpoint to;
    if (!name) {
      return costep_fail_memory(err);
    }
    if (length > 0) {
      TRY(system_find(parts, name, &to, err));
      TRY(feed(parts, player, column, to, err));
    }
    list += length + (list[length] == ',');
  }
  return COSTEP_OK;
}

// What looks like a unit may be part of a port's name.
static costep_status find_column(system_parts *parts, table *source, size_t column, endpoint *to,
                                 costep_error *err) {
  table_column *written = &source->columns[column];
  if (strcmp(written->heading, source->names[column]) != 0 &&
      system_find(parts, written->heading, to, NULL) == COSTEP_OK) {
    written->unit = NULL;
    return COSTEP_OK;
  }
  return system_find(parts, source->names[column], to, err);
}

// It has no port unless there is exactly one.
static endpoint only_free_input(const system_parts *parts) {
  endpoint found = {0};
  size_t count = 0;
  for (size_t i = 0; i < parts->component_count; i++) {
    model *owner = parts->components[i].model;
    for (size_t j = 0; j < owner->port_count; j++) {
      port *each = owner->ports[j];
      if (each->role == PORT_INPUT && !each->source && !each->is_given && !each->is_message) {
        found = (endpoint){owner, each, each->name};
        count++;
      }
    }
  }
  return count == 1 ? found : (endpoint){0};
}

static costep_status feed_unnamed(system_parts *parts, model *player, costep_error *err) {
  const table *source = table_player_table(player);
  endpoint to = only_free_input(parts);
  return to.port && table_player_signal_count(player) == 1
             ? feed_named_port(parts, player, NULL, to, err)
             : costep_fail(err, COSTEP_USAGE,
                           "%s: no comment names a column after an input; to feed the columns in "
                           "order, give PORT,PORT=FILE",
                           source->path);
}

// Columns for outputs pass without a word, so that a result can serve as an input.
static costep_status feed_by_name(system_parts *parts, model *player, costep_error *err) {
  table *source = table_player_table(player);
  costep_error unknown = {0};
  for (size_t i = 0; i < source->column_count; i++) {
    if (!table_is_signal(source, i)) {
      continue;
    }
    endpoint to;
    costep_error reason;
    bool has_room = strlen(unknown.message) < sizeof unknown.message - 1;
    costep_status status = find_column(parts, source, i, &to, has_room ? &reason : NULL);
    if (status == COSTEP_NO_MEMORY) {
      return costep_fail_memory(err);
    }
    if (status != COSTEP_OK && has_room) {
      error_append(&unknown, "%s%s", *unknown.message ? "; " : "", reason.message);
    } else if (status == COSTEP_OK && to.port->role != PORT_OUTPUT) {
      TRY(feed(parts, player, i, to, err));
    }
  }
  if (player->port_count == 0 && source->format == TABLE_MODELICA) {
    return feed_unnamed(parts, player, err);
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

// Time 0 is the earliest date in any table.
static costep_status share_origin(const system_parts *parts, table *added, costep_error *err) {
  for (size_t i = 0; i + 1 < parts->player_count; i++) {
    if (plays_frames(parts->players[i])) {
      continue;
    }
    table *other = table_player_table(parts->players[i]);
    bool is_earlier = table_seconds_between(added->origin, other->origin) > 0;
    const table *first = is_earlier ? added : other;
    TRY(table_set_origin(is_earlier ? other : added, first->origin, first->request, err));
  }
  return COSTEP_OK;
}

static costep_status add_player(system_parts *parts, const char *path, model **player,
                                costep_error *err) {
  costep_status status = table_player_new(path, player, err);
  if (status != COSTEP_OK) {
    model_free(*player);
    return status;
  }
  TRY(system_add_player(parts, *player, err));
  return share_origin(parts, table_player_table(*player), err);
}

costep_status inputs_add_table(system_parts *parts, const char *path, const char *column,
                               endpoint to, costep_error *err) {
  for (size_t i = 0; to.port && i < parts->player_count; i++) {
    if (!plays_frames(parts->players[i]) && strcmp(parts->players[i]->name, path) == 0) {
      return feed_named_port(parts, parts->players[i], column, to, err);
    }
  }
  model *player = NULL;
  TRY(add_player(parts, path, &player, err));
  return to.port ? feed_named_port(parts, player, column, to, err)
                 : feed_by_name(parts, player, err);
}

bool inputs_is_port_list(system_parts *parts, const char *text) {
  endpoint whole;
  return text[name_length(text)] == ',' && system_find(parts, text, &whole, NULL) != COSTEP_OK;
}

costep_status inputs_add_table_in_order(system_parts *parts, const char *path, const char *ports,
                                        costep_error *err) {
  model *player = NULL;
  TRY(add_player(parts, path, &player, err));
  return feed_in_order(parts, player, ports, err);
}
