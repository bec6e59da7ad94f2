#include "system/chain.h"

#include "base/observer.h"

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

// How many components stand before the model in the chain. What a system has wired is in no chain.
static size_t count_earlier(const system_parts *parts, const model *later) {
  size_t index = name_index_get(&parts->component_names, later->name);
  return later == parts->boundary || parts->components[index].is_wired ? 0 : index;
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

static costep_status find_offers(system_parts *parts, loose_traces traces, endpoint to,
                                 offer_list *offers, costep_error *err) {
  for (size_t i = 0; i < traces.count; i++) {
    TRY(add_trace_offers(parts, traces.items[i], to, offers, err));
  }
  const component *end = parts->components + count_earlier(parts, to.model);
  for (const component *earlier = parts->components; earlier < end; earlier++) {
    for (size_t i = 0; i < earlier->model->port_count; i++) {
      port *each = earlier->model->ports[i];
      if (is_binary_with(each, PORT_OUTPUT) && ports_carry_the_same(each, to.port)) {
        offer added = {.output = {earlier->model, each, each->name},
                       .is_unused = !each->is_watched};
        TRY(add_offer(parts, offers, added, err));
      }
    }
  }
  return COSTEP_OK;
}

static bool is_partly_wired(endpoint input) {
  for (size_t i = 0; i < input.model->port_count; i++) {
    const port *other = input.model->ports[i];
    if (other->source && port_is_binary(other) && ports_carry_the_same(other, input.port)) {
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
    if (is_binary_with(each, role) &&
        (!like || (!each->source && ports_carry_the_same(each, like)))) {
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
  TRY(list_ports(parts, first.model, PORT_INPUT, first.port, &inputs, err));
  TRY(find_offers(parts, traces, first, &offers, err));
  narrow(&offers, is_partly_wired(first));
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
  bool is_first = count_earlier(parts, owner) == 0;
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
  TRY(parts->boundary ? wire_model(parts, traces, parts->boundary, err) : COSTEP_OK);
  for (size_t i = 0; i < parts->component_count; i++) {
    TRY(wire_model(parts, traces, parts->components[i].model, err));
  }
  for (size_t i = 0; i < traces.count; i++) {
    TRY(traces.items[i]->is_used ? COSTEP_OK : refuse_unused(parts, traces.items[i], err));
  }
  return COSTEP_OK;
}
