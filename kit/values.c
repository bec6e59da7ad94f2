// The values of a model's variables, and the memory that keeps strings and bytes alive.
//
// A parameter's copies last as long as the state, so a configuration request stays valid through
// initialisation however often it changes. Inputs and outputs have two blocks, used in turn. For
// an output that is OSMP's double buffering. For an input it lets an output point into the block
// that the last step saw, while the importer fills the other.
#include "instance.h"

#include <stdlib.h>
#include <string.h>

typedef struct kit_copy {
  struct kit_copy *next;
  uint8_t data[];
} kit_copy;

static bool has_store(const costep_kit_variable *variable) {
  return variable->type == COSTEP_KIT_STRING || variable->type == COSTEP_KIT_BINARY;
}

// A string is handled as bytes that include its zero.
static costep_bytes string_bytes(const char *text) {
  text = text ? text : "";
  return (costep_bytes){(const uint8_t *)text, strlen(text) + 1};
}

static costep_bytes read_bytes(const kit_instance *instance, const costep_kit_variable *variable) {
  const void *field = kit_field(instance, variable);
  if (variable->type == COSTEP_KIT_STRING) {
    return string_bytes(*(const char *const *)field);
  }
  const costep_bytes *value = field;
  return value->data ? *value : (costep_bytes){0};
}

static void write_bytes(kit_instance *instance, const costep_kit_variable *variable,
                        costep_bytes value) {
  void *field = kit_field(instance, variable);
  if (variable->type == COSTEP_KIT_STRING) {
    *(const char **)field = (const char *)value.data;
  } else {
    *(costep_bytes *)field = value.size > 0 ? value : (costep_bytes){0};
  }
}

static void write_number(kit_instance *instance, const costep_kit_variable *variable,
                         double value) {
  void *field = kit_field(instance, variable);
  if (variable->type == COSTEP_KIT_REAL) {
    *(double *)field = value;
  } else if (variable->type == COSTEP_KIT_INTEGER) {
    *(int32_t *)field = (int32_t)value;
  } else {
    *(bool *)field = value != 0;
  }
}

// Gives the variable a copy of `value` that lasts as long as the state.
static bool keep(kit_instance *instance, kit_store *store, costep_bytes value) {
  if (value.size == 0) {
    store->kept = value;
  } else if (value.size != store->kept.size ||
             memcmp(value.data, store->kept.data, value.size) != 0) {
    kit_copy *copy = malloc(sizeof *copy + value.size);
    if (!copy) {
      return kit_refuse(instance, "out of memory for %s", store->variable->name);
    }
    copy->next = instance->copies;
    instance->copies = copy;
    store->kept = (costep_bytes){memcpy(copy->data, value.data, value.size), value.size};
  }
  write_bytes(instance, store->variable, store->kept);
  return true;
}

// Gives the variable a copy of `value` in its current block.
static bool fill(kit_instance *instance, kit_store *store, costep_bytes value) {
  kit_block *block = &store->blocks[store->current];
  if (value.size > block->capacity) {
    size_t capacity = value.size + value.size / 8;
    uint8_t *data = capacity >= value.size ? malloc(capacity) : NULL;
    if (!data) {
      return kit_refuse(instance, "out of memory for %s", store->variable->name);
    }
    free(block->data);
    *block = (kit_block){data, capacity};
  }
  if (value.size > 0) {
    memmove(block->data, value.data, value.size);
  }
  write_bytes(instance, store->variable, (costep_bytes){block->data, value.size});
  return true;
}

const costep_kit_variable *kit_find_configuration(const costep_kit_model *model,
                                                  const costep_kit_variable *request) {
  static const char request_prefix[] = "OSMPSensorViewInConfigRequest";
  static const char answer_prefix[] = "OSMPSensorViewInConfig";
  if (strncmp(request->name, request_prefix, sizeof request_prefix - 1) != 0) {
    return NULL;
  }
  for (size_t i = 0; i < model->variable_count; i++) {
    const costep_kit_variable *answer = &model->variables[i];
    if (answer->type == COSTEP_KIT_BINARY &&
        strncmp(answer->name, answer_prefix, sizeof answer_prefix - 1) == 0 &&
        strcmp(answer->name + sizeof answer_prefix - 1,
               request->name + sizeof request_prefix - 1) == 0) {
      return answer;
    }
  }
  return NULL;
}

bool kit_start_values(kit_instance *instance) {
  const costep_kit_model *model = instance->model;
  size_t count = 0;
  for (size_t i = 0; i < model->variable_count; i++) {
    const costep_kit_variable *variable = &model->variables[i];
    if (variable->type == COSTEP_KIT_STRING) {
      write_bytes(instance, variable, string_bytes(variable->start_text));
    } else if (variable->type != COSTEP_KIT_BINARY) {
      write_number(instance, variable, variable->start);
    }
    count += has_store(variable);
  }
  instance->stores = calloc(count + 1, sizeof *instance->stores);
  if (!instance->stores) {
    return kit_refuse(instance, "out of memory");
  }
  for (size_t i = 0; i < model->variable_count; i++) {
    const costep_kit_variable *variable = &model->variables[i];
    if (has_store(variable)) {
      instance->stores[instance->store_count++] =
          (kit_store){.variable = variable, .echoes = kit_find_configuration(model, variable)};
    }
  }
  return true;
}

void kit_free_values(kit_instance *instance) {
  for (size_t i = 0; i < instance->store_count; i++) {
    free(instance->stores[i].blocks[0].data);
    free(instance->stores[i].blocks[1].data);
  }
  free(instance->stores);
  instance->stores = NULL;
  instance->store_count = 0;
  while (instance->copies) {
    kit_copy *copy = instance->copies;
    instance->copies = copy->next;
    free(copy);
  }
}

kit_store *kit_store_of(const kit_instance *instance, const costep_kit_variable *variable) {
  kit_store *store = instance->stores;
  while (store->variable != variable) {
    store++;
  }
  return store;
}

const costep_kit_variable *kit_find_settable(kit_instance *instance, size_t number,
                                             costep_kit_type type) {
  const costep_kit_variable *variable = kit_find(instance, number, type);
  if (!variable) {
    return NULL;
  }
  bool is_input = variable->role == COSTEP_KIT_IS_INPUT;
  if (is_input && (instance->mode == KIT_STEPPING || instance->mode == KIT_ENDED)) {
    return variable;
  }
  if (!is_input && variable->role != COSTEP_KIT_IS_PARAMETER) {
    kit_refuse(instance, "cannot set %s, which the model calculates", variable->name);
    return NULL;
  }
  if (instance->mode > KIT_INITIALISING) {
    kit_refuse(instance, "cannot set %s any more", variable->name);
    return NULL;
  }
  instance->stale = true;
  if (variable->given_flag) {
    *(bool *)(instance->state + variable->given_flag - 1) = true;
  }
  return variable;
}

static bool refuse_fixed(kit_instance *instance, const costep_kit_variable *variable) {
  return kit_refuse(instance, "%s was fixed when this FMU was made, and cannot be changed",
                    variable->name);
}

bool kit_set_number(kit_instance *instance, size_t number, costep_kit_type type, double value) {
  const costep_kit_variable *variable = kit_find_settable(instance, number, type);
  if (!variable) {
    return false;
  }
  if (variable->role == COSTEP_KIT_IS_PARAMETER) {
    if (variable->is_fixed && value != variable->start) {
      return refuse_fixed(instance, variable);
    }
    if (variable->enumeration && (value < 1 || value > (double)variable->enumeration->count)) {
      return kit_refuse(instance, "%s is %.15g, but must be from 1 to %zu", variable->name, value,
                        variable->enumeration->count);
    }
    if (variable->has_min && !(value >= variable->min)) {
      return kit_refuse(instance, "%s is %.15g, but must be at least %.15g", variable->name, value,
                        variable->min);
    }
    if (variable->has_max && !(value <= variable->max)) {
      return kit_refuse(instance, "%s is %.15g, but must be at most %.15g", variable->name, value,
                        variable->max);
    }
  }
  write_number(instance, variable, value);
  return true;
}

static bool set_bytes(kit_instance *instance, size_t number, costep_kit_type type,
                      costep_bytes value) {
  const costep_kit_variable *variable = kit_find_settable(instance, number, type);
  if (!variable) {
    return false;
  }
  kit_store *store = kit_store_of(instance, variable);
  if (variable->is_fixed && type == COSTEP_KIT_STRING &&
      strcmp((const char *)value.data, variable->start_text ? variable->start_text : "") != 0) {
    return refuse_fixed(instance, variable);
  }
  if (variable->role == COSTEP_KIT_IS_PARAMETER) {
    return keep(instance, store, value);
  }
  store->current ^= store->stepped;
  store->stepped = false;
  return fill(instance, store, value);
}

bool kit_set_string(kit_instance *instance, size_t number, const char *value) {
  return set_bytes(instance, number, COSTEP_KIT_STRING, string_bytes(value));
}

bool kit_set_binary(kit_instance *instance, size_t number, costep_bytes value) {
  return set_bytes(instance, number, COSTEP_KIT_BINARY, value.data ? value : (costep_bytes){0});
}

bool kit_keep_parameters(kit_instance *instance) {
  for (size_t i = 0; i < instance->store_count; i++) {
    kit_store *store = &instance->stores[i];
    if (instance->importer.shares_pointers && store->variable->role == COSTEP_KIT_IS_PARAMETER &&
        !keep(instance, store, read_bytes(instance, store->variable))) {
      return false;
    }
  }
  return true;
}

static bool holds(const kit_store *store, const uint8_t *data) {
  const kit_block *block = &store->blocks[store->current];
  return (uintptr_t)data - (uintptr_t)block->data < block->capacity;
}

// FMI 3 lets an output die at the next call, so it may stay in our copy of an input.
static bool stays_in_input(const kit_instance *instance, const uint8_t *data) {
  for (size_t i = 0; i < instance->store_count && !instance->importer.shares_pointers; i++) {
    const kit_store *store = &instance->stores[i];
    if (store->variable->role == COSTEP_KIT_IS_INPUT && holds(store, data)) {
      return true;
    }
  }
  return false;
}

static bool publish_output(kit_instance *instance, kit_store *store) {
  const costep_kit_variable *variable = store->variable;
  bool is_binary = variable->type == COSTEP_KIT_BINARY;
  bool is_early = is_binary && instance->mode <= KIT_INITIALISING;
  costep_bytes value = is_early ? (costep_bytes){0} : read_bytes(instance, variable);
  if (instance->importer.shares_pointers && value.size > INT32_MAX) {
    return kit_refuse(instance, "%s has %zu bytes, but FMI 2 carries less than 2 GB",
                      variable->name, value.size);
  }
  if (value.size == 0 || holds(store, value.data) || stays_in_input(instance, value.data)) {
    write_bytes(instance, variable, value);
    return true;
  }
  store->current = !store->current;
  return fill(instance, store, value);
}

static bool publish_calculated(kit_instance *instance, kit_store *store) {
  costep_bytes answer = store->echoes ? read_bytes(instance, store->echoes) : (costep_bytes){0};
  return keep(instance, store, answer.size > 0 ? answer : read_bytes(instance, store->variable));
}

bool kit_publish(kit_instance *instance) {
  bool published = true;
  for (size_t i = 0; i < instance->store_count && published; i++) {
    kit_store *store = &instance->stores[i];
    costep_kit_role role = store->variable->role;
    if (role == COSTEP_KIT_IS_INPUT) {
      store->stepped = true;
    } else if (role == COSTEP_KIT_IS_OUTPUT) {
      published = publish_output(instance, store);
    } else if (role == COSTEP_KIT_IS_CALCULATED && instance->mode <= KIT_INITIALISING) {
      published = publish_calculated(instance, store);
    }
  }
  return published;
}
