// Finding the variables of a description by the numbers with which they name each other.
#include <stdlib.h>

#include "base/number.h"
#include "fmi/description.h"
#include "fmi/xml.h"

static int compare_references(const void *first, const void *second) {
  const fmi_variable *a = *(const fmi_variable *const *)first;
  const fmi_variable *b = *(const fmi_variable *const *)second;
  if (a->reference != b->reference) {
    return a->reference < b->reference ? -1 : 1;
  }
  return a->shape.type != b->shape.type ? (int)a->shape.type - (int)b->shape.type
                                        : (a > b) - (a < b);
}

costep_status fmi_sort_by_reference(fmi_description *description, arena *memory,
                                    costep_error *err) {
  if (description->by_reference) {
    return COSTEP_OK;
  }
  size_t count = description->variable_count;
  const fmi_variable **sorted = ARENA_NEW(memory, const fmi_variable *, count);
  if (!sorted) {
    return costep_fail_memory(err);
  }
  for (size_t i = 0; i < count; i++) {
    sorted[i] = &description->variables[i];
  }
  qsort(sorted, count, sizeof *sorted, compare_references);
  description->by_reference = sorted;
  return COSTEP_OK;
}

const fmi_variable *fmi_variable_at(const fmi_description *description, uint64_t handle) {
  size_t count = description->variable_count;
  if (description->version == 2) {
    return handle >= 1 && handle <= count ? &description->variables[handle - 1] : NULL;
  }
  const fmi_variable **sorted = description->by_reference;
  size_t low = 0;
  for (size_t high = count; low < high;) {
    size_t middle = low + (high - low) / 2;
    if (sorted[middle]->reference < handle) {
      low = middle + 1;
    } else {
      high = middle;
    }
  }
  return low < count && sorted[low]->reference == handle ? sorted[low] : NULL;
}

bool fmi_dimension_start(const fmi_description *description, const fmi_dimension *dimension,
                         uint64_t *size) {
  *size = dimension->size;
  if (!dimension->has_reference) {
    return true;
  }
  const fmi_variable *decider = fmi_variable_at(description, dimension->reference);
  costep_bytes start = xml_trimmed(decider ? decider->start : NULL);
  return number_parse_unsigned((const char *)start.data, start.size, size);
}
