// What goes into an output file, from its extension and from what the user asked for.
#include "system/recorder.h"

#include "base/file.h"
#include "base/observer.h"
#include "osi/file_kind.h"

typedef bool port_test(const port *candidate);

static bool is_signal_output(const port *any) {
  return any->role == PORT_OUTPUT && !any->is_message;
}

static bool is_binary_output(const port *any) {
  return any->role == PORT_OUTPUT && port_is_binary(any);
}

static costep_status add_ports(system_parts *parts, model *owner, port_test *test,
                               endpoint_list *list, costep_error *err) {
  for (size_t i = 0; i < owner->port_count; i++) {
    port *each = owner->ports[i];
    if (test(each)) {
      TRY(endpoint_list_add(list, &parts->memory, (endpoint){owner, each, each->name}, err));
    }
  }
  return COSTEP_OK;
}

// A connector that gives messages would only repeat a channel.
static costep_status add_all(system_parts *parts, port_test *test, endpoint_list *list,
                             costep_error *err) {
  if (parts->boundary && test == is_signal_output) {
    TRY(add_ports(parts, parts->boundary, test, list, err));
  }
  for (size_t i = 0; i < parts->component_count; i++) {
    TRY(add_ports(parts, parts->components[i].model, test, list, err));
  }
  return COSTEP_OK;
}

// A port is listed once under each of its names, however many patterns match it.
typedef struct listing {
  endpoint_list *list;
  name_index seen;
} listing;

static costep_status add_once(listing *to, arena *memory, endpoint added, costep_error *err) {
  const char *key = arena_printf(memory, "%p %s", (void *)added.port, added.name);
  if (key && name_index_get(&to->seen, key) != NAME_NOT_FOUND) {
    return COSTEP_OK;
  }
  return key && name_index_put(&to->seen, memory, key, 0)
             ? endpoint_list_add(to->list, memory, added, err)
             : costep_fail_memory(err);
}

// A message goes into a table only if it is named in full: as hexadecimal it is huge.
static bool suits_table(const system_parts *parts, const char *pattern, const endpoint *match) {
  bool is_time = parts->component_count == 1 && strcmp(match->name, "time") == 0;
  return !is_time && !(match->port->is_message && strpbrk(pattern, "*?"));
}

costep_status record_choice_make(record_choice *choice, system_parts *parts, wish_list patterns,
                                 costep_error *err) {
  *choice = (record_choice){0};
  if (patterns.count == 0) {
    TRY(add_all(parts, is_signal_output, &choice->all, err));
    choice->for_tables = choice->all;
  }
  listing all = {.list = &choice->all};
  listing for_tables = {.list = &choice->for_tables};
  for (size_t i = 0; i < patterns.count; i++) {
    const char *pattern = patterns.items[i].text;
    endpoint_list found = {0};
    TRY(system_match(parts, pattern, &found, err));
    for (const endpoint *each = found.items; each < found.items + found.count; each++) {
      TRY(add_once(&all, &parts->memory, *each, err));
      TRY(suits_table(parts, pattern, each) ? add_once(&for_tables, &parts->memory, *each, err)
                                            : COSTEP_OK);
    }
  }
  return COSTEP_OK;
}

static void choose_for_table(recorder *self, const system_parts *parts, endpoint_list wanted) {
  self->signals = wanted;
  if (self->signals.count == 0) {
    observer_warn(parts->options.observer,
                  "%s: there is no signal to record, only time; --record names any", self->path);
  }
}

static costep_status choose_for_mcap(recorder *self, system_parts *parts, endpoint_list wanted,
                                     bool is_named, costep_error *err) {
  TRY(is_named ? COSTEP_OK : add_all(parts, is_binary_output, &self->messages, err));
  for (size_t i = 0; i < wanted.count; i++) {
    const endpoint *each = &wanted.items[i];
    if (is_named || !is_binary_output(each->port)) {
      TRY(endpoint_list_add(port_is_binary(each->port) ? &self->messages : &self->signals,
                            &parts->memory, *each, err));
    }
  }
  return COSTEP_OK;
}

// The file holds one channel: the named port, or the only binary output at the end of the chain.
static costep_status choose_single(recorder *self, system_parts *parts, endpoint_list named,
                                   costep_error *err) {
  endpoint_list *chosen = &self->messages;
  *chosen = named;
  if (parts->boundary && parts->components[parts->component_count - 1].is_wired &&
      chosen->count == 0) {
    TRY(add_ports(parts, parts->boundary, is_binary_output, chosen, err));
  }
  for (size_t i = parts->component_count; i > 0 && chosen->count == 0; i--) {
    TRY(add_ports(parts, parts->components[i - 1].model, is_binary_output, chosen, err));
  }
  if (chosen->count == 1 && port_is_binary(chosen->items->port)) {
    return COSTEP_OK;
  }
  error_set(err, COSTEP_USAGE,
            "%s: holds one binary port; name it with -o PORT=FILE, or record to .mcap or .csv. "
            "Found:",
            self->path);
  endpoint_list_append(*chosen, err);
  return COSTEP_USAGE;
}

static costep_status watch_all(endpoint_list list, costep_error *err) {
  for (size_t i = 0; i < list.count; i++) {
    TRY(port_watch(list.items[i].model, list.items[i].port, err));
  }
  return COSTEP_OK;
}

costep_status recorder_choose(recorder *self, system_parts *parts, const char *port_name,
                              const char *path, const record_choice *usual, costep_error *err) {
  record_choice named = {0};
  TRY(port_name ? record_choice_make(&named, parts, (wish_list){&(wish){.text = port_name}, 1}, err)
                : COSTEP_OK);
  const record_choice *wanted = port_name ? &named : usual;
  costep_trace_format format =
      self->format == COSTEP_TRACE_BY_EXTENSION ? osi_format_of_extension(path) : self->format;
  self->path = path;
  self->is_table = path_has_extension(path, ".csv") || strcmp(path, "-") == 0 ||
                   (format == OSI_NOT_A_TRACE && string_starts_with(path, "/dev/"));
  if (self->is_table) {
    choose_for_table(self, parts, wanted->for_tables);
  } else if (format == COSTEP_TRACE_MCAP) {
    TRY(choose_for_mcap(self, parts, wanted->all, port_name != NULL, err));
  } else if (format != OSI_NOT_A_TRACE) {
    TRY(choose_single(self, parts, named.all, err));
  } else {
    return costep_fail(err, COSTEP_USAGE,
                       "%s: an output must end in .mcap, .osi, .txth, .csv or .html", path);
  }
  TRY(watch_all(self->signals, err));
  return watch_all(self->messages, err);
}

costep_status recorder_choose_history(recorder *self, history *kept, const record_choice *usual,
                                      costep_error *err) {
  self->kept = kept;
  self->signals = usual->for_tables;
  return watch_all(self->signals, err);
}
