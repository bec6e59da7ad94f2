// The attributes of connected connectors must agree. What one end of a connection declares holds
// for the other too, and so for every pin of the signal.
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

#include "base/number.h"
#include "cdl/wiring.h"

typedef enum attribute { UNIT, QUANTITY, DISPLAY_UNIT, MIN, MAX, ATTRIBUTE_COUNT } attribute;

static const struct {
  const char *name, *rule;
  cdl_grade grade;
} rules[] = {
    [UNIT] = {"unit", "cdl.connection.unit", CDL_DEPARTURE},
    [QUANTITY] = {"quantity", "cdl.connection.quantity", CDL_DEPARTURE},
    [DISPLAY_UNIT] = {"displayUnit", "cdl.connection.display_unit", CDL_ADVICE},
    [MIN] = {"min", "cdl.connection.range", CDL_ADVICE},
    [MAX] = {"max", "cdl.connection.range", CDL_ADVICE},
};

// For each attribute, the first pin of a signal that declared it, and as what.
typedef struct declared {
  uint32_t pins[ATTRIBUTE_COUNT];
  cdl_scalar values[ATTRIBUTE_COUNT];
} declared;

typedef struct survey {
  const wiring *wired;
  uint32_t *record_of_signal;  // From 1, or 0 if there is none yet.
  buffer records;
} survey;

static declared *record_for(survey *all, uint32_t signal) {
  if (all->record_of_signal[signal] == 0) {
    declared empty = {{NO_PIN, NO_PIN, NO_PIN, NO_PIN, NO_PIN}, {{0}}};
    buffer_add(&all->records, &empty, sizeof empty);
    all->record_of_signal[signal] = (uint32_t)(all->records.size / sizeof empty);
  }
  return all->records.failed
             ? NULL
             : (declared *)(void *)all->records.data + all->record_of_signal[signal] - 1;
}

static cdl_phrase text_of(attribute which, cdl_scalar item) {
  cdl_phrase phrase;
  snprintf(phrase.text, sizeof phrase.text, which < MIN ? "\"%.100s\"" : "%s",
           which < MIN ? item.string : number_text(item.real).text);
  return phrase;
}

static bool is_upstream(const wiring *wired, uint32_t pin, uint32_t of) {
  while (of != pin && wired->drivers[of] != NO_PIN) {
    of = wired->drivers[of];
  }
  return of == pin;
}

// The place is the connection into the pin that is further along the signal's way.
static void refuse(const wiring *wired, attribute which, const declared *first, uint32_t pin,
                   cdl_scalar item) {
  cdl_netlist *netlist = wired->netlist;
  uint32_t other = first->pins[which];
  const cdl_connection *connection =
      wired->connections[is_upstream(wired, pin, other) ? other : pin];
  complaint about = {rules[which].grade, rules[which].rule, {0}, NULL, rules[which].name};
  if (connection) {
    about.place = connection->place;
  }
  if (connection && !complained_before(netlist, about)) {
    complain(netlist, about, "the %s of '%s' is %s, but that of '%s' is %s", rules[which].name,
             pin_name(netlist, other).text, text_of(which, first->values[which]).text,
             pin_name(netlist, pin).text, text_of(which, item).text);
  }
}

static void compare_pin(survey *all, uint32_t pin, const cdl_attributes *own) {
  const cdl_scalar values[] = {{.string = own->unit},
                               {.string = own->quantity},
                               {.string = own->display_unit},
                               {.real = own->min},
                               {.real = own->max}};
  uint32_t signal = all->wired->netlist->signal_of_pin[pin];
  declared *first = signal == CDL_NO_SIGNAL ? NULL : record_for(all, signal);
  for (attribute which = UNIT; first && which < ATTRIBUTE_COUNT; which++) {
    cdl_scalar item = values[which];
    if (which < MIN ? !*item.string : isinf(item.real)) {
      continue;
    }
    if (first->pins[which] == NO_PIN) {
      first->pins[which] = pin;
      first->values[which] = item;
    } else if (which < MIN ? strcmp(item.string, first->values[which].string) != 0
                           : item.real != first->values[which].real) {
      refuse(all->wired, which, first, pin, item);
    }
  }
}

static void survey_instance(void *state, cdl_instance *instance) {
  survey *all = state;
  cdl_library *library = all->wired->netlist->library;
  for (size_t i = 0; i < instance->layout->field_count && cdl_spend(library, 1); i++) {
    const cdl_member *member = &instance->members[i];
    if (pin_count_of(member) > 0 && member_has_attributes(instance, member)) {
      attribute_values values = attribute_values_of(all->wired->netlist, instance, member);
      for (uint32_t k = 0; k < pin_count_of(member) && cdl_expect_buffer(library, &all->records);
           k++) {
        cdl_attributes own = attributes_at(&values, k);
        cdl_spend(library,
                  10 + (strlen(own.unit) + strlen(own.quantity) + strlen(own.display_unit)) / 32);
        compare_pin(all, member->first_pin + k, &own);
      }
    }
  }
}

void check_agreement(const wiring *wired) {
  cdl_netlist *netlist = wired->netlist;
  survey all = {.wired = wired,
                .record_of_signal = calloc(netlist->signal_count + 1, sizeof(uint32_t))};
  if (all.record_of_signal) {
    visit_instances(netlist->top, survey_instance, &all);
  }
  cdl_expect_memory(netlist->library, all.record_of_signal && !all.records.failed);
  free(all.record_of_signal);
  buffer_free(&all.records);
}
