// The variables of the test FMUs, and the memory that they lend to the importer.
#include "skeleton.h"

#include <stdlib.h>
#include <string.h>

enum { POISON = 0xdd, POISONED_LOANS_KEPT = 8, FORGED = 1 << LEGS };

typedef struct loan {
  struct loan *older;
  lifetime lifetime;
  size_t size;
  uint8_t data[];
} loan;

static void *allocate(size_t size) {
  void *memory = malloc(size);
  if (!memory) {
    abort();
  }
  return memory;
}

static uint8_t *lend(fmu *self, bytes content, lifetime until) {
  if (content.size == 0) {
    return NULL;
  }
  loan *fresh = allocate(sizeof *fresh + content.size);
  *fresh = (loan){.older = self->loans, .lifetime = until, .size = content.size};
  self->loans = fresh;
  return memcpy(fresh->data, content.data, content.size);
}

// The latest dead loans stay allocated, so that a late reader finds poison and not newer data.
void age_loans(fmu *self, lifetime from, lifetime to) {
  int dead = 0;
  for (loan **link = &self->loans; *link;) {
    loan *each = *link;
    if (each->lifetime == from) {
      each->lifetime = to;
      memset(each->data, POISON, to == OVER ? each->size : 0);
    }
    if (each->lifetime == OVER && ++dead > POISONED_LOANS_KEPT) {
      *link = each->older;
      free(each);
    } else {
      link = &each->older;
    }
  }
}

static void write_legs(value *triple, uint64_t address, int32_t size) {
  triple->legs[0] = (int32_t)(uint32_t)address;
  triple->legs[1] = (int32_t)(uint32_t)(address >> 32);
  triple->legs[2] = size;
}

static bytes read_legs(const value *triple) {
  uint64_t address = (uint64_t)(uint32_t)triple->legs[1] << 32 | (uint32_t)triple->legs[0];
  return (bytes){(uint8_t *)(uintptr_t)address, address ? (size_t)triple->legs[2] : 0};
}

static void lend_triple(fmu *self, value *triple, lifetime until) {
  write_legs(triple, (uintptr_t)lend(self, triple->content, until), (int32_t)triple->content.size);
}

void forge_output(fmu *self, size_t index, uint64_t address, int32_t size) {
  write_legs(&self->values[index], address, size);
  self->values[index].fresh_legs = FORGED;
}

void lend_outputs(fmu *self) {
  for (size_t i = 0; i < this_model.count; i++) {
    if (is_triple(i) && this_model.variables[i].role == OUTPUT &&
        self->values[i].fresh_legs != FORGED) {
      lend_triple(self, &self->values[i], NEXT_STEP);
    }
  }
}

bytes content_of(fmu *self, size_t index) {
  const value *held = &self->values[index];
  role whose = this_model.variables[index].role;
  if (!is_triple(index) || whose == OUTPUT || whose == CALCULATED) {
    return held->content;
  }
  return read_legs(held);
}

void set_content(fmu *self, size_t index, bytes content) {
  uint8_t *copy = content.size ? memcpy(allocate(content.size), content.data, content.size) : NULL;
  free(self->values[index].content.data);
  self->values[index].content = (bytes){copy, content.size};
}

static bytes text_bytes(const char *text) {
  return (bytes){(uint8_t *)text, strlen(text) + 1};
}

void start_values(fmu *self) {
  memset(self->values, 0, sizeof self->values);
  for (size_t i = 0; i < this_model.count; i++) {
    const variable *each = &this_model.variables[i];
    const char *start = each->start ? each->start : "";
    if (each->type == STRING) {
      set_content(self, i, text_bytes(start));
    } else if (each->type == BINARY) {
      set_content(self, i, (bytes){(uint8_t *)start, strlen(start)});
    }
    for (size_t element = 0; element < MAX_ELEMENTS; element++) {
      self->values[i].elements[element] =
          each->type == FLOAT64 ? strtod(start, NULL) : strtold(start, NULL);
    }
  }
}

void free_values(fmu *self) {
  for (size_t i = 0; i < this_model.count; i++) {
    free(self->values[i].content.data);
  }
  while (self->loans) {
    loan *newest = self->loans;
    self->loans = newest->older;
    explicit_bzero(newest->data, newest->size);  // The compiler would drop a memset before a free.
    free(newest);
  }
}

type access_type(size_t index) {
  type declared = this_model.variables[index].type;
  if (declared == ENUMERATION) {
    return this_model.fmi == 2 ? INT32 : INT64;
  }
  return is_triple(index) ? INT32 : declared;
}

// FMI 2 numbers each type from 0. FMI 3 has one sequence, in which 0 is time.
uint32_t reference_of(size_t index) {
  uint32_t reference = this_model.fmi == 2 ? 0 : 1;
  for (size_t i = 0; i < index; i++) {
    if (this_model.fmi == 3 || access_type(i) == access_type(index)) {
      reference += is_triple(i) ? LEGS : 1;
    }
  }
  return reference;
}

size_t index_of(const char *name) {
  size_t index = 0;
  while (strcmp(this_model.variables[index].name, name) != 0) {
    index++;
  }
  return index;
}

// Returns the count of variables if there is no such one.
static size_t find(type kind, uint32_t reference) {
  size_t i = 0;
  while (i < this_model.count &&
         (access_type(i) != kind || reference - reference_of(i) >= (is_triple(i) ? LEGS : 1U))) {
    i++;
  }
  return i;
}

static size_t count_elements(const fmu *self, size_t index) {
  const char *size = this_model.variables[index].sized_by;
  return size ? (size_t)self->values[index_of(size)].number : 1;
}

// clang-format off
#define EACH_NUMBER(DO)                                                                            \
  DO(FLOAT64, double) DO(FLOAT32, float) DO(BOOLEAN, bool) DO(CLOCK, bool)                         \
  DO(INT8, int8_t) DO(INT16, int16_t) DO(INT32, int32_t) DO(INT64, int64_t)                        \
  DO(UINT8, uint8_t) DO(UINT16, uint16_t) DO(UINT32, uint32_t) DO(UINT64, uint64_t)
// clang-format on

// Copies one number to or from the caller's array.
static void exchange(request call, size_t at, long double *number, bool is_get) {
  type kind = call.kind == BOOLEAN && this_model.fmi == 2 ? INT32 : call.kind;
#define EXCHANGE(name, c_type)                                                                     \
  if (kind == (name) && is_get) {                                                                  \
    ((c_type *)call.values)[at] = (c_type)(*number);                                               \
  } else if (kind == (name)) {                                                                     \
    *number = ((const c_type *)call.values)[at];                                                   \
  }
  EACH_NUMBER(EXCHANGE)
}

static bool asks_for(request call, uint32_t reference) {
  for (size_t i = 0; i < call.count; i++) {
    if (call.references[i] == reference) {
      return true;
    }
  }
  return false;
}

// One element of one variable, and its place in the caller's array.
typedef struct place {
  size_t index, leg, element, at;
} place;

static outcome get_one(fmu *self, request call, place where) {
  const variable *declared = &this_model.variables[where.index];
  value *held = &self->values[where.index];
  if ((declared->clocked_by && self->mode == STEPPING) ||
      (declared->type == CLOCK && self->mode != IN_EVENT)) {
    return violation(self, "%s was read outside an event", declared->name);
  }
  if (declared->clocked_by && self->mode == IN_EVENT &&
      self->values[index_of(declared->clocked_by)].number == 0 && declared->type == CLOCK) {
    return violation(self, "%s was read while its clock did not tick", declared->name);
  }
  if (call.kind == BINARY && held->fresh_legs == FORGED) {
    ((const uint8_t **)call.values)[where.at] = read_legs(held).data;
    call.sizes[where.at] = read_legs(held).size;
  } else if (is_triple(where.index)) {
    uint32_t first = reference_of(where.index);
    if (!asks_for(call, first) || !asks_for(call, first + 1) || !asks_for(call, first + 2)) {
      return violation(self, "a torn read of %s", declared->name);
    }
    ((int32_t *)call.values)[where.at] = held->legs[where.leg];
  } else if (call.kind == STRING || call.kind == BINARY) {
    ((const uint8_t **)call.values)[where.at] = lend(self, held->content, NEXT_CALL);
    if (call.kind == BINARY) {
      call.sizes[where.at] = held->content.size;
    }
  } else {
    exchange(call, where.at, &held->elements[where.element], true);
  }
  return OK;
}

static outcome set_one(fmu *self, request call, place where) {
  static const unsigned settable[] = {
      [PARAMETER] = INSTANTIATED | INITIALISING,
      [TUNABLE] = INSTANTIATED | INITIALISING | IN_EVENT | STEPPING,
      [STRUCTURAL] = CONFIGURING,
      [INPUT] = INSTANTIATED | INITIALISING | IN_EVENT | STEPPING,
      [LOCAL] = 0,
  };
  const variable *declared = &this_model.variables[where.index];
  value *held = &self->values[where.index];
  unsigned modes = settable[declared->role];
  modes |= declared->role == INPUT && declared->type <= FLOAT32 ? INTEGRATING : 0;
  if (declared->type == CLOCK || declared->clocked_by) {
    bool ticks = !declared->clocked_by || self->values[index_of(declared->clocked_by)].number != 0;
    modes &= ticks ? IN_EVENT : INITIALISING;
  }
  if (!(modes & self->mode)) {
    return violation(self, "%s cannot be set now", declared->name);
  }
  if (is_triple(where.index)) {
    held->legs[where.leg] = ((const int32_t *)call.values)[where.at];
    held->fresh_legs |= 1U << where.leg;
  } else if (call.kind == STRING) {
    set_content(self, where.index, text_bytes(((const char **)call.values)[where.at]));
  } else if (call.kind == BINARY) {
    set_content(self, where.index,
                (bytes){((uint8_t **)call.values)[where.at], call.sizes[where.at]});
  } else {
    exchange(call, where.at, &held->elements[where.element], false);
  }
  if (declared->role == STRUCTURAL && (held->number < 1 || held->number > MAX_ELEMENTS)) {
    return violation(self, "%s must be from 1 to %d", declared->name, MAX_ELEMENTS);
  }
  self->set_since_step = true;
  return OK;
}

static outcome visit(fmu *self, request call, outcome (*action)(fmu *, request, place)) {
  size_t at = 0;
  for (size_t i = 0; i < call.count; i++) {
    size_t index = find(call.kind, call.references[i]);
    if (this_model.fmi == 3 && call.references[i] == 0 && call.kind == FLOAT64 &&
        action == get_one && at < call.value_count) {
      ((double *)call.values)[at++] = self->time;
      continue;
    }
    if (index == this_model.count) {
      return violation(self, "no variable of this type has the reference %u", call.references[i]);
    }
    size_t leg = call.references[i] - reference_of(index);
    for (size_t element = 0; element < count_elements(self, index); element++, at++) {
      if (at < call.value_count && action(self, call, (place){index, leg, element, at}) != OK) {
        return ERROR;
      }
    }
  }
  return at == call.value_count
             ? OK
             : violation(self, "room for %zu values, not %zu", call.value_count, at);
}

outcome get_values(fmu *self, request call) {
  unsigned forbidden = this_model.fmi == 2 ? LOST | INSTANTIATED : LOST;
  if (!enter(self, "a get", ~forbidden)) {
    return ERROR;
  }
  if (self->mode == STEPPING && self->set_since_step && call.count > 0) {
    return violation(self, "a get after a set, with no step between");
  }
  if (this_model.calculate && self->mode & (INITIALISING | IN_EVENT | INTEGRATING)) {
    this_model.calculate(self);
  }
  for (size_t i = 0; i < this_model.count; i++) {
    if (is_triple(i) && this_model.variables[i].role == CALCULATED && self->mode == INITIALISING) {
      lend_triple(self, &self->values[i], END_OF_INITIALISATION);
    }
  }
  return visit(self, call, get_one);
}

outcome set_values(fmu *self, request call) {
  unsigned modes = INSTANTIATED | CONFIGURING | INITIALISING | IN_EVENT | STEPPING | INTEGRATING;
  return enter(self, "a set", modes) ? visit(self, call, set_one) : ERROR;
}
