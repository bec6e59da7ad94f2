// Who drives whom inside one composite block.
//
// Its own inputs and its blocks' outputs are sources. Its own outputs and its blocks' inputs are
// sinks. Connections gather these into sets, as in Modelica, and each set needs one source.
#include "cdl/wiring.h"

typedef struct end {
  const cdl_instance *instance;
  const cdl_member *member;
  const cdl_member *removed_input;  // One that would have driven the set.
  uint32_t element;
  uint32_t leader;  // Towards the end that stands for the set, which is its source if it has one.
  bool is_source;
  bool is_excused;  // The set may have a source that cannot be known.
} end;

static end *ends_of(const junctions *board) {
  return (end *)(void *)board->ends.data;
}

static uint32_t pin_of(const end *of) {
  return of->member->first_pin + of->element;
}

static void add_ends(junctions *board, const cdl_instance *instance, cdl_role source_role) {
  for (size_t i = 0; i < instance->layout->field_count; i++) {
    const cdl_member *member = &instance->members[i];
    bool is_junction = member->field->is_protected;
    size_t count = is_junction && instance != board->instance ? 0 : pin_count_of(member);
    for (uint32_t k = 0; k < count; k++) {
      uint32_t index = (uint32_t)(board->ends.size / sizeof(end));
      end added = {instance, member, NULL,
                   k,        index,  member->field->role == source_role && !is_junction,
                   false};
      board->end_of_pin[member->first_pin + k] = index;
      buffer_add(&board->ends, &added, sizeof added);
    }
  }
}

static end *leader_of(const junctions *board, end *of) {
  end *ends = ends_of(board);
  while (&ends[of->leader] != of) {
    of->leader = ends[of->leader].leader;
    of = &ends[of->leader];
  }
  return of;
}

static end *end_at(const junctions *board, const cdl_selection *element) {
  return &ends_of(board)[board->end_of_pin[element->member->first_pin + element->first]];
}

static cdl_phrase name_of_end(const junctions *board, const end *of) {
  return name_from(board->wiring->netlist, board->instance, of->instance, of->member, of->element);
}

static bool is_undecided(const junctions *board, const end *of) {
  return of->member->presence == CDL_UNDECIDED ||
         (of->instance != board->instance &&
          member_holding(of->instance)->presence == CDL_UNDECIDED);
}

static void refuse_two_sources(const junctions *board, end *a, end *b) {
  cdl_netlist *netlist = board->wiring->netlist;
  complaint about = {CDL_UNRUNNABLE, "cdl.connection.drivers", board->connection->place, NULL,
                     (a->is_source ? b : a)->member->field->name};
  if (a->is_source && b->is_source) {
    complain(netlist, about, "'%s' and '%s' both give a signal, so they cannot be connected",
             name_of_end(board, a).text, name_of_end(board, b).text);
  } else {
    end *sink = a->is_source ? b : a;
    complain(netlist, about, "'%s' has two drivers, '%s' and '%s'", name_of_end(board, sink).text,
             name_of_end(board, leader_of(board, sink)).text,
             name_of_end(board, leader_of(board, sink == a ? b : a)).text);
  }
}

static void join(void *state, const cdl_selection *first, const cdl_selection *second) {
  junctions *board = state;
  end *a = end_at(board, first);
  end *b = end_at(board, second);
  end *kept = leader_of(board, b->is_source ? b : a);
  end *joined = leader_of(board, b->is_source ? a : b);
  if ((a->is_source && is_undecided(board, a)) || (b->is_source && is_undecided(board, b))) {
    kept->is_excused = joined->is_excused = true;
  } else if (kept != joined && kept->is_source && joined->is_source) {
    refuse_two_sources(board, a, b);
  } else {
    if (joined->is_source) {
      end *source = joined;
      joined = kept;
      kept = source;
    }
    joined->leader = kept->leader;
    kept->is_excused |= joined->is_excused;
    kept->removed_input = kept->removed_input ? kept->removed_input : joined->removed_input;
    for (size_t i = 0; i < 2; i++) {
      const end *side = i == 0 ? a : b;
      if (!side->is_source) {
        board->wiring->connections[pin_of(side)] = board->connection;
      }
    }
  }
}

static void leave_open(void *state, const cdl_selection *open, const cdl_selection *removed) {
  junctions *board = state;
  end *leader = leader_of(board, end_at(board, open));
  if (!removed) {
    leader->is_excused = true;
  } else if (removed->member->field->role == CDL_ROLE_INPUT) {
    leader->removed_input = removed->member;
  }
}

static void fall_back(const junctions *board, const end *sink, const cdl_member *input) {
  cdl_netlist *netlist = board->wiring->netlist;
  cdl_fallback fallback = {input->field->type,
                           cdl_input_default(netlist, board->instance, input, sink->element)};
  if (WORKSHOP_APPEND(netlist, netlist->fallbacks, netlist->fallback_count, fallback)) {
    netlist->signal_of_pin[pin_of(sink)] =
        (uint32_t)(netlist->signal_count + netlist->fallback_count - 1);
  }
  complain(netlist,
           (complaint){CDL_DOUBT, "cdl.input.default", input->field->declaration->place, NULL,
                       input->field->name},
           "'%s' is removed and nothing else drives '%s', which therefore gets its default",
           input->field->name, name_of_end(board, sink).text);
}

static void refuse_undriven(const junctions *board, const end *sink) {
  bool is_own = sink->instance == board->instance;
  const cdl_member *declared = is_own ? sink->member : member_holding(sink->instance);
  bool is_sure = !is_undecided(board, sink) && declared->shape;
  complaint about = {is_sure ? CDL_UNRUNNABLE : CDL_ADVICE,
                     is_own ? "cdl.output.undriven" : "cdl.input.undriven",
                     declared->field->declaration->place, NULL, sink->member->field->name};
  complain(board->wiring->netlist, about, "nothing drives the %s '%s'%s",
           is_own ? "output" : "input", name_of_end(board, sink).text,
           is_sure ? "" : ", if it is there");
}

void drivers_find(junctions *board, cdl_instance *instance) {
  cdl_netlist *netlist = board->wiring->netlist;
  const cdl_layout *layout = instance->layout;
  board->instance = instance;
  buffer_clear(&board->ends);
  add_ends(board, instance, CDL_ROLE_INPUT);
  for (size_t i = 0; i < layout->field_count; i++) {
    for (size_t k = 0; k < instance_count_of(&instance->members[i]); k++) {
      add_ends(board, &instance->members[i].instances[k], CDL_ROLE_OUTPUT);
    }
  }
  if (!cdl_expect_buffer(netlist->library, &board->ends)) {
    return;
  }
  connection_listener listener = {board, join, leave_open};
  for (size_t i = 0; i < layout->lineage_count; i++) {
    for (size_t k = 0; k < layout->lineage[i]->connection_count && !is_over(netlist); k++) {
      board->connection = &layout->lineage[i]->connections[k];
      connection_expand(netlist, instance, layout->lineage[i], board->connection, &listener);
    }
  }
  // A partial class is there to be extended, which is where its wiring gets finished.
  bool may_be_open =
      layout->is_incomplete || (layout->definition->is_partial && instance == netlist->top &&
                                netlist->workshop->allows_unbound);
  for (size_t i = 0; i < board->ends.size / sizeof(end) && workshop_spend(netlist, 4); i++) {
    end *sink = &ends_of(board)[i];
    const end *leader = leader_of(board, sink);
    bool is_excused =
        sink->is_source || leader->is_excused || may_be_open || sink->member->field->is_protected;
    if (leader->is_source && !sink->is_source) {
      board->wiring->drivers[pin_of(sink)] = pin_of(leader);
    } else if (!is_excused && leader->removed_input) {
      fall_back(board, sink, leader->removed_input);
    } else if (!is_excused) {
      refuse_undriven(board, sink);
    }
  }
}
