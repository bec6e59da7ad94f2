#include "system/chain.h"

#include "base/observer.h"
#include "osmp/messages.h"

// An output of an earlier model, or a channel of a trace.
typedef struct offer {
  endpoint output;
  trace_input *trace;
  size_t channel;
  bool is_unused;
} offer;

typedef struct offer_list {
  offer *items;
  size_t count;
} offer_list;

static bool is_binary_with(const port *any, port_role role) {
  return any->role == role && port_is_binary(any);
}

// Real models label some ports with the MIME type of another, so a name that says otherwise wins.
static port as_meant(const port *binary) {
  port meant = *binary;
  const char *named = binary->osi_type ? osmp_type_in_name(binary->name) : NULL;
  meant.osi_type = named ? named : binary->osi_type;
  return meant;
}

static bool is_meant_like(const port *binary, const port *wanted) {
  port meant = as_meant(binary);
  return ports_carry_the_same(&meant, wanted);
}

costep_status chain_connect(system_parts *parts, wish_list connections, costep_error *err) {
  for (size_t i = 0; i < connections.count; i++) {
    system_link link = {0};
    TRY(system_find(parts, connections.items[i].name, &link.to, err));
    TRY(system_find(parts, connections.items[i].text, &link.from, err));
    if (link.from.port->role != PORT_OUTPUT) {
      return costep_fail(err, COSTEP_USAGE, "%s.%s is not an output", link.from.model->name,
                         link.from.name);
    }
    TRY(system_add_link(parts, link, err));
  }
  return COSTEP_OK;
}

static const component *component_of(const system_parts *parts, const model *owner) {
  return &parts->components[name_index_get(&parts->component_names, owner->name)];
}

static bool is_in_system(const system_parts *parts, const model *owner) {
  return owner == parts->boundary || component_of(parts, owner)->is_wired;
}

// How many components stand before the model in the chain. A system takes its place as a whole.
static size_t count_earlier(const system_parts *parts, const model *later) {
  if (!is_in_system(parts, later)) {
    return (size_t)(component_of(parts, later) - parts->components);
  }
  size_t count = 0;
  while (count < parts->component_count && !parts->components[count].is_wired) {
    count++;
  }
  return count;
}

static costep_status add_offer(system_parts *parts, offer_list *list, offer added,
                               costep_error *err) {
  offer *slot = ARENA_PUSH(&parts->memory, list->items, list->count);
  if (!slot) {
    return costep_fail_memory(err);
  }
  *slot = added;
  return COSTEP_OK;
}

// Of a file's channels only the best count: GroundTruth is wrapped only for want of a SensorView.
static costep_status add_trace_offers(system_parts *parts, trace_input *trace, endpoint to,
                                      offer_list *offers, costep_error *err) {
  channel_fit best = FIT_WRAPPED;
  size_t first = offers->count;
  for (size_t i = 0; i < trace->channel_count; i++) {
    channel_fit fit = input_fit(trace, i, to);
    fit = fit == FIT_TOPIC ? FIT_TYPE : fit;
    offers->count = fit > best ? first : offers->count;
    best = fit > best ? fit : best;
    if (fit == best) {
      TRY(add_offer(parts, offers,
                    (offer){.trace = trace, .channel = i, .is_unused = !trace->is_used}, err));
    }
  }
  return COSTEP_OK;
}

static costep_status add_model_offers(system_parts *parts, size_t first, size_t end,
                                      const port *wanted, offer_list *offers, costep_error *err) {
  for (const component *giver = parts->components + first; giver < parts->components + end;
       giver++) {
    for (size_t i = 0; i < giver->model->port_count; i++) {
      port *each = giver->model->ports[i];
      if (is_binary_with(each, PORT_OUTPUT) && is_meant_like(each, wanted)) {
        offer added = {.output = {giver->model, each, each->name}, .is_unused = !each->is_watched};
        TRY(add_offer(parts, offers, added, err));
      }
    }
  }
  return COSTEP_OK;
}

static costep_status find_offers(system_parts *parts, loose_traces traces, endpoint to,
                                 offer_list *offers, costep_error *err) {
  for (size_t i = 0; i < traces.count; i++) {
    TRY(add_trace_offers(parts, traces.items[i], to, offers, err));
  }
  return add_model_offers(parts, 0, count_earlier(parts, to.model), to.port, offers, err);
}

// A traffic participant answers the world that stands before it, which closes a loop.
static costep_status find_answers(system_parts *parts, endpoint to, size_t wanted_count,
                                  offer_list *offers, costep_error *err) {
  const char *type = to.port->osi_type;
  if (!is_in_system(parts, to.model) &&
      (is_osi_type(type, "TrafficUpdate") || is_osi_type(type, "TrafficCommandUpdate"))) {
    TRY(add_model_offers(parts, count_earlier(parts, to.model) + 1, parts->component_count, to.port,
                         offers, err));
    offers->count = offers->count == wanted_count ? wanted_count : 0;
  }
  return COSTEP_OK;
}

static bool has_input_meant_like(const model *owner, const port *wanted) {
  for (size_t i = 0; i < owner->port_count; i++) {
    if (is_binary_with(owner->ports[i], PORT_INPUT) && is_meant_like(owner->ports[i], wanted)) {
      return true;
    }
  }
  return false;
}

static bool is_partly_wired(endpoint input) {
  for (size_t i = 0; i < input.model->port_count; i++) {
    const port *other = input.model->ports[i];
    if (other->source && port_is_binary(other) && is_meant_like(other, input.port)) {
      return true;
    }
  }
  return false;
}

// Keeps the unused offers or, without any, those of the last provider. But where the user has wired
// some inputs of a type, nothing is shared: the others may be meant to stay empty.
static void narrow(offer_list *offers, bool only_unused) {
  bool any_unused = only_unused;
  for (size_t i = 0; i < offers->count; i++) {
    any_unused |= offers->items[i].is_unused;
  }
  size_t kept = 0;
  for (size_t i = 0; i < offers->count; i++) {
    const offer *each = &offers->items[i];
    const offer *last = &offers->items[offers->count - 1];
    if (any_unused ? each->is_unused
                   : each->trace == last->trace && each->output.model == last->output.model) {
      offers->items[kept++] = *each;
    }
  }
  offers->count = kept;
}

static costep_status refuse_ambiguous(endpoint_list inputs, offer_list offers, costep_error *err) {
  error_set(err, COSTEP_USAGE, "the chain is ambiguous: the inputs");
  endpoint_list_append(inputs, err);
  error_append(err, " could be fed by");
  for (size_t i = 0; i < offers.count; i++) {
    const offer *each = &offers.items[i];
    error_append(err, each->trace ? "%s %s#%s" : "%s %s.%s", i ? "," : "",
                 each->trace ? each->trace->path : each->output.model->name,
                 each->trace ? each->trace->channels[each->channel].topic : each->output.name);
  }
  error_append(err, "; say which with -i PORT=FILE or --connect INPUT=OUTPUT");
  return COSTEP_USAGE;
}

static costep_status list_ports(system_parts *parts, model *owner, port_role role, const port *like,
                                endpoint_list *list, costep_error *err) {
  for (size_t i = 0; i < owner->port_count; i++) {
    port *each = owner->ports[i];
    if (is_binary_with(each, role) && (!like || (!each->source && is_meant_like(each, like)))) {
      TRY(endpoint_list_add(list, &parts->memory, (endpoint){owner, each, each->name}, err));
    }
  }
  return COSTEP_OK;
}

// Wires the free inputs of the model that carry the same as this one.
static costep_status wire_kind(system_parts *parts, loose_traces traces, endpoint first,
                               costep_error *err) {
  endpoint_list inputs = {0};
  offer_list offers = {0};
  port meant = as_meant(first.port);
  endpoint wanted = {first.model, &meant, first.name};
  TRY(list_ports(parts, first.model, PORT_INPUT, &meant, &inputs, err));
  TRY(find_offers(parts, traces, wanted, &offers, err));
  TRY(offers.count == 0 ? find_answers(parts, wanted, inputs.count, &offers, err) : COSTEP_OK);
  if (offers.count == 0 && !has_input_meant_like(first.model, first.port)) {
    TRY(find_offers(parts, traces, first, &offers, err));  // Then it is the name that misleads.
  }
  narrow(&offers, is_partly_wired(wanted));
  if (offers.count > 0 && offers.count != inputs.count) {
    return refuse_ambiguous(inputs, offers, err);
  }
  for (size_t i = 0; i < offers.count; i++) {
    const offer *from = &offers.items[i];
    TRY(from->trace
            ? input_connect(parts, from->trace, from->channel, inputs.items[i], err)
            : port_connect(from->output.model, from->output.port, inputs.items[i].port, err));
  }
  return COSTEP_OK;
}

// A channel whose topic names a port goes there, if it is the only one that does.
static costep_status wire_by_topic(system_parts *parts, loose_traces traces, endpoint to,
                                   costep_error *err) {
  offer named = {0};
  size_t count = 0;
  for (size_t i = 0; i < traces.count; i++) {
    for (size_t j = 0; j < traces.items[i]->channel_count; j++) {
      if (!traces.items[i]->players[j] && input_fit(traces.items[i], j, to) == FIT_TOPIC) {
        named = (offer){.trace = traces.items[i], .channel = j};
        count++;
      }
    }
  }
  return count == 1 ? input_connect(parts, named.trace, named.channel, to, err) : COSTEP_OK;
}

static costep_status refuse_unfed(system_parts *parts, const model *owner, endpoint_list inputs,
                                  costep_error *err) {
  endpoint_list outputs = {0};
  for (const component *earlier = parts->components; earlier->model != owner; earlier++) {
    TRY(list_ports(parts, earlier->model, PORT_OUTPUT, NULL, &outputs, err));
  }
  error_set(err, COSTEP_USAGE, "nothing in the chain feeds %s. Its inputs:", owner->name);
  endpoint_list_append(inputs, err);
  error_append(err, ". The outputs before it:");
  endpoint_list_append(outputs, err);
  return COSTEP_USAGE;
}

static costep_status wire_model(system_parts *parts, loose_traces traces, model *owner,
                                costep_error *err) {
  endpoint_list inputs = {0};
  TRY(list_ports(parts, owner, PORT_INPUT, NULL, &inputs, err));
  for (size_t i = 0; i < inputs.count; i++) {
    TRY(inputs.items[i].port->source ? COSTEP_OK
                                     : wire_by_topic(parts, traces, inputs.items[i], err));
  }
  bool wants_messages = false;
  bool is_fed = false;
  bool is_linked = false;
  for (size_t i = 0; i < owner->port_count; i++) {
    is_linked |= owner->ports[i]->source != NULL;
  }
  for (size_t i = 0; i < inputs.count; i++) {
    const port *input = inputs.items[i].port;
    TRY(input->source || input->is_given ? COSTEP_OK
                                         : wire_kind(parts, traces, inputs.items[i], err));
    wants_messages |= input->is_message;
    is_fed |= input->source || input->is_given;
  }
  bool is_first = is_in_system(parts, owner) || count_earlier(parts, owner) == 0;
  if (!wants_messages || is_fed || (is_first && traces.count > 0)) {
    return COSTEP_OK;
  }
  if (!is_first && !is_linked) {
    return refuse_unfed(parts, owner, inputs, err);
  }
  observer_warn(parts->options.observer, "nothing feeds %s.%s, so it stays empty; -i plays a trace",
                owner->name, inputs.items[0].name);
  return COSTEP_OK;
}

static costep_status refuse_unused(system_parts *parts, const trace_input *trace,
                                   costep_error *err) {
  endpoint_list inputs = {0};
  for (size_t i = 0; i < parts->component_count; i++) {
    TRY(list_ports(parts, parts->components[i].model, PORT_INPUT, NULL, &inputs, err));
  }
  error_set(err, COSTEP_USAGE, "%s: no free input takes what it holds:", trace->path);
  input_append_channels(trace, err);
  error_append(err, ". The inputs:");
  endpoint_list_append(inputs, err);
  return COSTEP_USAGE;
}

costep_status chain_wire(system_parts *parts, loose_traces traces, costep_error *err) {
  size_t system_place = parts->boundary ? count_earlier(parts, parts->boundary) : SIZE_MAX;
  for (size_t i = 0; i < parts->component_count; i++) {
    TRY(i == system_place ? wire_model(parts, traces, parts->boundary, err) : COSTEP_OK);
    TRY(wire_model(parts, traces, parts->components[i].model, err));
  }
  for (size_t i = 0; i < traces.count; i++) {
    TRY(traces.items[i]->is_used ? COSTEP_OK : refuse_unused(parts, traces.items[i], err));
  }
  return COSTEP_OK;
}
