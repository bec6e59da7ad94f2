// Judges uniqueness and references, once all the ids of a frame are known.
#include <stdlib.h>

#include "osi/field_walk.h"
#include "proto/value.h"

static int compare_by_scope(const void *left, const void *right) {
  const osi_holder *a = left;
  const osi_holder *b = right;
  if (a->id != b->id) {
    return PROTO_ORDER(a->id, b->id);
  }
  if (a->scope != b->scope) {
    return PROTO_ORDER(a->scope, b->scope);
  }
  return !a->type != !b->type ? PROTO_ORDER(!b->type, !a->type) : PROTO_ORDER(a->order, b->order);
}

static size_t rank_of(const proto_type *type) {
  return type ? type->index : SIZE_MAX;
}

static int compare_by_type(const void *left, const void *right) {
  const osi_holder *a = left;
  const osi_holder *b = right;
  return a->id != b->id ? PROTO_ORDER(a->id, b->id)
                        : PROTO_ORDER(rank_of(a->type), rank_of(b->type));
}

static void note_clash(osi_walk *walk, const osi_holder *holder, const osi_holder *other) {
  const osi_site *claims = (const osi_site *)walk->claims.data;
  osi_site site = claims[holder->claim];
  site.other = other->type ? other->type : claims[other->claim].type;
  osi_walk_note(walk, &site);
}

// Of those that share an id, each but the last is counted, as in qc-osi-trace. The last is if no
// rule covers the one before it. A SensorData may hold several views of one world, so holders in
// different GroundTruths do not clash; one outside them all clashes with any.
static bool note_clashes(osi_walk *walk, const osi_holder *holders, size_t count) {
  bool any_shared = false;
  for (size_t i = 0; i + 1 < count; i++) {
    const osi_holder *a = &holders[i];
    const osi_holder *b = a + 1;
    any_shared |= a->id == b->id;
    if (a->id != b->id || (a->scope != b->scope && a->scope != 0)) {
      continue;
    }
    bool is_last = i + 2 == count || b[1].id != b->id || b[1].scope != b->scope;
    if (a->claim != OSI_NO_CLAIM) {
      note_clash(walk, a, b);
    } else if (is_last && b->claim != OSI_NO_CLAIM) {
      note_clash(walk, b, a);
    }
  }
  return any_shared;
}

// The first holder of the id whose type has at least this rank, or NULL.
static const osi_holder *search(const osi_walk *walk, uint64_t id, size_t rank) {
  const osi_holder *holders = (const osi_holder *)walk->holders.data;
  size_t count = walk->holders.size / sizeof *holders;
  size_t low = 0;
  for (size_t high = count; low < high;) {
    size_t middle = low + (high - low) / 2;
    if (holders[middle].id < id ||
        (holders[middle].id == id && rank_of(holders[middle].type) < rank)) {
      low = middle + 1;
    } else {
      high = middle;
    }
  }
  return low < count && holders[low].id == id ? &holders[low] : NULL;
}

bool osi_frame_holds(const osi_walk *walk, const proto_type *type, uint64_t id) {
  const osi_holder *found = search(walk, id, type->index);
  return found && found->type == type;
}

static bool resolves(const osi_walk *walk, const osi_site *site) {
  for (size_t i = 0; i < site->test->operand_count && !site->lacks_value; i++) {
    if (osi_frame_holds(walk, site->test->targets[i], site->value)) {
      return true;
    }
  }
  return false;
}

static void sort_holders(osi_holder *holders, size_t count) {
  for (size_t i = 1; i < count; i++) {
    if (holders[i - 1].id >= holders[i].id) {
      qsort(holders, count, sizeof *holders, compare_by_scope);
      return;
    }
  }
}

void osi_settle_ids(osi_walk *walk, bool is_world) {
  osi_holder *holders = (osi_holder *)walk->holders.data;
  size_t count = walk->holders.size / sizeof *holders;
  sort_holders(holders, count);
  if (note_clashes(walk, holders, count)) {
    qsort(holders, count, sizeof *holders, compare_by_type);
  }
  osi_site *references = (osi_site *)walk->references.data;
  for (size_t i = 0; is_world && i < walk->references.size / sizeof *references; i++) {
    if (!resolves(walk, &references[i])) {
      const osi_holder *other = search(walk, references[i].value, 0);
      references[i].other = other ? other->type : NULL;
      osi_walk_note(walk, &references[i]);
    }
  }
}
