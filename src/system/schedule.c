#include "system/schedule.h"

#include <stdlib.h>

#include "system/order.h"
#include "system/relay.h"
#include "system/trace_player.h"

enum { DEEPEST_HELPER = 100 };

// The models by number: first the components, then the players, then the helpers. A port's `owner`
// is its model's number plus 1, or 0 for a connector that was only set.
typedef struct graph {
  system_parts *parts;
  schedule *result;
  size_t first_helper;
  node_list *providers;  // The components and players that feed each, directly or through helpers.
  bool *is_traced;
} graph;

static model *model_at(const graph *self, size_t node) {
  const system_parts *parts = self->parts;
  return node < parts->component_count ? parts->components[node].model
         : node < self->first_helper   ? parts->players[node - parts->component_count]
                                       : parts->helpers.items[node - self->first_helper];
}

static bool is_player(const graph *self, size_t node) {
  return node >= self->parts->component_count && node < self->first_helper;
}

static bool append_once(arena *memory, model_list *list, model *added) {
  return (list->count > 0 && list->items[list->count - 1] == added) ||
         ARENA_APPEND(memory, list->items, list->count, added);
}

static costep_status enlist_follower(graph *self, size_t helper, costep_error *err) {
  const node_list *providers = &self->providers[helper];
  for (size_t i = 0; i < providers->count; i++) {
    size_t provider = providers->items[i];
    model_list *list = is_player(self, provider) ? &self->result->player_followers
                                                 : &self->result->members[provider].followers;
    if (!append_once(&self->parts->memory, list, model_at(self, helper))) {
      return costep_fail_memory(err);
    }
  }
  return COSTEP_OK;
}

// A helper stands for those that feed it.
static node_list nodes_behind(const graph *self, size_t *node) {
  return *node < self->first_helper ? (node_list){node, 1} : self->providers[*node];
}

static costep_status trace_providers(graph *self, size_t node, int depth, costep_error *err) {
  const model *taker = model_at(self, node);
  if (depth > DEEPEST_HELPER) {
    return costep_fail(err, COSTEP_LIMIT,
                       "%s: its value passes through more conversions than the limit of %d",
                       taker->name, DEEPEST_HELPER);
  }
  node_list *found = &self->providers[node];
  for (size_t i = 0; i < taker->port_count; i++) {
    const port *source = taker->ports[i]->source;
    if (!source || source->owner == 0) {
      continue;
    }
    size_t giver = source->owner - 1;
    if (giver >= self->first_helper && !self->is_traced[giver]) {
      TRY(trace_providers(self, giver, depth + 1, err));
    }
    node_list behind = nodes_behind(self, &giver);
    for (size_t j = 0; j < behind.count; j++) {
      if (!ARENA_APPEND(&self->parts->memory, found->items, found->count, behind.items[j])) {
        return costep_fail_memory(err);
      }
    }
  }
  self->is_traced[node] = true;
  return node >= self->first_helper ? enlist_follower(self, node, err) : COSTEP_OK;
}

static costep_status make_graph(graph *self, costep_error *err) {
  size_t count = self->first_helper + self->parts->helpers.count;
  self->providers = ARENA_NEW(&self->parts->memory, node_list, count);
  self->is_traced = ARENA_NEW(&self->parts->memory, bool, count);
  if (!self->providers || !self->is_traced) {
    return costep_fail_memory(err);
  }
  for (size_t node = 0; node < count; node++) {
    const model *owner = model_at(self, node);
    for (size_t i = 0; i < owner->port_count; i++) {
      owner->ports[i]->owner = node + 1;
    }
  }
  for (size_t node = 0; node < count; node++) {
    TRY(self->is_traced[node] ? COSTEP_OK : trace_providers(self, node, 0, err));
  }
  return COSTEP_OK;
}

typedef struct rank {
  size_t keys[3];
  size_t node;
} rank;

static int compare_ranks(const void *left, const void *right) {
  const rank *a = left;
  const rank *b = right;
  for (size_t i = 0; i < COUNT_OF(a->keys); i++) {
    if (a->keys[i] != b->keys[i]) {
      return a->keys[i] < b->keys[i] ? -1 : 1;
    }
  }
  return 0;
}

// Two linked members keep their order, whichever way the link leads.
static void find_levels(const graph *self, const rank *order, size_t *levels, bool *is_placed) {
  size_t count = self->result->count;
  for (const rank *each = order; each < order + count; each++) {
    const node_list *providers = &self->providers[each->node];
    size_t *level = &levels[each->node];
    for (size_t i = 0; i < providers->count; i++) {
      size_t other = providers->items[i];
      if (other < count && is_placed[other] && levels[other] >= *level) {
        *level = levels[other] + 1;
      }
    }
    is_placed[each->node] = true;
    for (size_t i = 0; i < providers->count; i++) {
      size_t other = providers->items[i];
      if (other < count && !is_placed[other] && levels[other] <= *level) {
        levels[other] = *level + 1;
      }
    }
  }
}

static void cut_into_stages(schedule *self, const rank *ranks, member **staged) {
  for (size_t i = 0; i < self->count; i++) {
    staged[i] = &self->members[ranks[i].node];
    if (i == 0 || memcmp(ranks[i].keys, ranks[i - 1].keys, 2 * sizeof *ranks->keys) != 0) {
      self->stages[self->stage_count++].members = &staged[i];
      self->first_sampling_stage += staged[i]->model->timing != INPUTS_SAMPLED;
    }
    self->stages[self->stage_count - 1].count++;
  }
}

static costep_status sort_members(const graph *self, costep_error *err) {
  arena *memory = &self->parts->memory;
  schedule *result = self->result;
  size_t count = result->count;
  size_t *groups = ARENA_NEW(memory, size_t, self->first_helper);
  size_t *levels = ARENA_NEW(memory, size_t, count);
  bool *is_placed = ARENA_NEW(memory, bool, count);
  rank *ranks = ARENA_NEW(memory, rank, count);
  member **staged = ARENA_NEW(memory, member *, count);
  result->order = ARENA_NEW(memory, member *, count);
  result->stages = ARENA_NEW(memory, stage, count);
  if (!groups || !levels || !is_placed || !ranks || !staged || !result->order || !result->stages) {
    return costep_fail_memory(err);
  }
  TRY(order_groups(self->providers, self->first_helper, memory, groups, err));
  for (size_t i = 0; i < count; i++) {
    ranks[i] = (rank){{groups[i], !self->parts->components[i].package, i}, i};
  }
  qsort(ranks, count, sizeof *ranks, compare_ranks);
  find_levels(self, ranks, levels, is_placed);
  for (size_t i = 0; i < count; i++) {
    size_t node = ranks[i].node;
    result->order[i] = &result->members[node];
    ranks[i] = (rank){{result->order[i]->model->timing == INPUTS_SAMPLED, levels[node], i}, node};
  }
  qsort(ranks, count, sizeof *ranks, compare_ranks);
  cut_into_stages(result, ranks, staged);
  return COSTEP_OK;
}

static bool is_played(const graph *self, const port *input, bool by_table) {
  if (!input->source || input->source->owner == 0) {
    return false;
  }
  size_t giver = input->source->owner - 1;
  node_list behind = nodes_behind(self, &giver);
  for (size_t i = 0; i < behind.count; i++) {
    if (is_player(self, behind.items[i]) &&
        !(by_table && plays_frames(model_at(self, behind.items[i])))) {
      return true;
    }
  }
  return false;
}

// Where all components ask for the step that the run will have anyway, none needs its own.
static bool share_one_step(const system_parts *parts) {
  double step_s = parts->options.step_s > 0    ? parts->options.step_s
                  : parts->defaults.step_s > 0 ? parts->defaults.step_s
                                               : parts->components[0].step_s;
  for (size_t i = 0; i < parts->player_count; i++) {
    if (plays_frames(parts->players[i]) && parts->options.step_s == 0) {
      return false;
    }
  }
  for (size_t i = 0; i < parts->component_count; i++) {
    const component *each = &parts->components[i];
    if (each->step_s != step_s || each->model->needs_equal_steps) {
      return false;
    }
  }
  return true;
}

static void find_paces(const graph *self) {
  schedule *result = self->result;
  bool is_one_step = share_one_step(self->parts);
  for (size_t i = 0; i < result->count; i++) {
    member *each = &result->members[i];
    const model *taker = each->model;
    each->own_step_s = is_one_step ? 0 : self->parts->components[i].step_s;
    for (size_t j = 0; taker->timing == INPUTS_FOLLOWED && j < taker->port_count; j++) {
      each->follows_tables |= is_played(self, taker->ports[j], true);
    }
    result->has_inner_stops |= each->own_step_s > 0 || each->follows_tables;
  }
}

// The players move on at every stop, also those that lie inside this member's step.
static costep_status add_latches(const graph *self, member *slow, costep_error *err) {
  system_parts *parts = self->parts;
  model *taker = slow->model;
  for (size_t i = 0; taker->timing != INPUTS_SAMPLED && i < taker->port_count; i++) {
    port *input = taker->ports[i];
    if (!is_played(self, input, false) || (slow->follows_tables && is_played(self, input, true))) {
      continue;
    }
    system_link link = {
        .from = {.model = model_at(self, input->source->owner - 1), .port = (port *)input->source},
        .to = {taker, input, input->name}};
    model *latch = NULL;
    costep_status status = relay_insert(&link, &latch, err);
    costep_status kept = system_add_helper(parts, latch, err);
    TRY(status != COSTEP_OK ? status : kept);
    TRY(append_once(&parts->memory, &slow->latches, latch) ? COSTEP_OK : costep_fail_memory(err));
  }
  return COSTEP_OK;
}

costep_status schedule_make(schedule *self, system_parts *parts, costep_error *err) {
  *self = (schedule){.members = ARENA_NEW(&parts->memory, member, parts->component_count)};
  if (!self->members) {
    return costep_fail_memory(err);
  }
  for (; self->count < parts->component_count; self->count++) {
    self->members[self->count].model = parts->components[self->count].model;
  }
  graph links = {parts, self, parts->component_count + parts->player_count, NULL, NULL};
  TRY(make_graph(&links, err));
  TRY(sort_members(&links, err));
  find_paces(&links);
  for (size_t i = 0; self->has_inner_stops && i < self->count; i++) {
    TRY(add_latches(&links, &self->members[i], err));
  }
  return COSTEP_OK;
}
