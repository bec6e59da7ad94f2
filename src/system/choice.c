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

// A message goes into a table only if it is named in full: as hexadecimal it is huge.
static costep_status add_matches(system_parts *parts, const char *pattern, bool is_table,
                                 endpoint_list *list, costep_error *err) {
  size_t kept = list->count;
  TRY(system_match(parts, pattern, list, err));
  for (size_t i = kept; i < list->count; i++) {
    const endpoint *each = &list->items[i];
    bool is_time = parts->component_count == 1 && strcmp(each->name, "time") == 0;
    if (!is_table || !(is_time || (each->port->is_message && strpbrk(pattern, "*?")))) {
      list->items[kept++] = *each;
    }
  }
  list->count = kept;
  return COSTEP_OK;
}

static costep_status list_wanted(system_parts *parts, const char *port_name, wish_list patterns,
                                 bool is_table, endpoint_list *list, costep_error *err) {
  if (port_name) {
    return add_matches(parts, port_name, is_table, list, err);
  }
  for (size_t i = 0; i < patterns.count; i++) {
    TRY(add_matches(parts, patterns.items[i].text, is_table, list, err));
  }
  return patterns.count > 0 ? COSTEP_OK : add_all(parts, is_signal_output, list, err);
}

static costep_status choose_for_table(recorder *self, system_parts *parts, const char *port_name,
                                      wish_list patterns, costep_error *err) {
  TRY(list_wanted(parts, port_name, patterns, true, &self->signals, err));
  if (self->signals.count == 0) {
    observer_warn(parts->options.observer,
                  "%s: there is no signal to record, only time; --record names any", self->path);
  }
  return COSTEP_OK;
}

static costep_status choose_for_mcap(recorder *self, system_parts *parts, const char *port_name,
                                     wish_list patterns, costep_error *err) {
  endpoint_list wanted = {0};
  TRY(list_wanted(parts, port_name, patterns, false, &wanted, err));
  TRY(port_name ? COSTEP_OK : add_all(parts, is_binary_output, &self->messages, err));
  for (const endpoint *each = wanted.items; each < wanted.items + wanted.count; each++) {
    if (port_name || !is_binary_output(each->port)) {
      TRY(endpoint_list_add(port_is_binary(each->port) ? &self->messages : &self->signals,
                            &parts->memory, *each, err));
    }
  }
  return COSTEP_OK;
}

// The file holds one channel: the named port, or the only binary output at the end of the chain.
static costep_status choose_single(recorder *self, system_parts *parts, const char *port_name,
                                   costep_error *err) {
  endpoint_list *chosen = &self->messages;
  TRY(port_name ? system_match(parts, port_name, chosen, err) : COSTEP_OK);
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
                              const char *path, wish_list patterns, costep_error *err) {
  costep_trace_format format = osi_format_of_extension(path);
  self->path = path;
  self->is_table = path_has_extension(path, ".csv") || strcmp(path, "-") == 0 ||
                   (format == OSI_NOT_A_TRACE && string_starts_with(path, "/dev/"));
  if (self->is_table) {
    TRY(choose_for_table(self, parts, port_name, patterns, err));
  } else if (format == COSTEP_TRACE_MCAP) {
    TRY(choose_for_mcap(self, parts, port_name, patterns, err));
  } else if (format != OSI_NOT_A_TRACE) {
    TRY(choose_single(self, parts, port_name, err));
  } else {
    return costep_fail(err, COSTEP_USAGE,
                       "%s: an output must end in .mcap, .osi, .txth, .csv or .html", path);
  }
  TRY(watch_all(self->signals, err));
  return watch_all(self->messages, err);
}

costep_status recorder_choose_history(recorder *self, system_parts *parts, history *kept,
                                      wish_list patterns, costep_error *err) {
  self->kept = kept;
  TRY(list_wanted(parts, NULL, patterns, true, &self->signals, err));
  return watch_all(self->signals, err);
}
