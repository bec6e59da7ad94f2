#include "osmp/binary.h"

void osmp_binary_init(osmp_binary *self, const osmp_variable *variable, fmu *inner) {
  self->is_triple = variable->is_triple;
  self->parts[0] = &inner->ports[variable->legs[0]];
  self->port = &self->parts[0]->port;
  if (self->is_triple) {
    self->folded = (port){.name = variable->name,
                          .shape = {.type = VALUE_BINARY, .count = 1},
                          .role = self->port->role,
                          .takes_start = self->port->takes_start};
    self->port = &self->folded;
    for (size_t leg = 0; leg < LEG_COUNT; leg++) {
      self->parts[leg] = &inner->ports[variable->legs[leg]];
      self->legs[leg] = &self->parts[leg]->port;
      self->legs[leg]->values = self->feeds[leg].values = &self->numbers[leg];
      self->legs[leg]->is_message = true;
    }
  }
  self->port->mime_type = variable->mime_type;
  self->port->osi_type = variable->osi_type;
  self->port->osi_version = variable->osi_version;
  self->port->is_message = true;
}

// An input is set before every step, even if that only says again that it is empty.
costep_status osmp_binary_prepare(osmp_binary *self, fmu *inner, costep_error *err) {
  TRY(port_make_room(&inner->model, self->port, err));
  for (size_t leg = 0; self->is_triple && leg < LEG_COUNT; leg++) {
    bool is_input = self->port->role == PORT_INPUT;
    self->legs[leg]->source = is_input ? &self->feeds[leg] : NULL;
    self->legs[leg]->is_given = self->port->is_given && !is_input;
    self->legs[leg]->is_watched = self->port->is_watched && self->port->role == PORT_OUTPUT;
  }
  return osmp_binary_pack(self, err);
}

static void set_legs(osmp_binary *self, uint64_t address, size_t size) {
  self->numbers[LEG_LOW].integer = (int32_t)(uint32_t)address;
  self->numbers[LEG_HIGH].integer = (int32_t)(uint32_t)(address >> 32);
  self->numbers[LEG_SIZE].integer = (int64_t)size;
}

costep_status osmp_binary_pack(osmp_binary *self, costep_error *err) {
  if (!self->is_triple) {
    return COSTEP_OK;
  }
  costep_bytes bytes = self->port->values->bytes;
  if (bytes.size > INT32_MAX) {
    return costep_fail(err, COSTEP_LIMIT, "%s: a message of %zu bytes is beyond OSMP's 2 GiB",
                       self->port->name, bytes.size);
  }
  set_legs(self, bytes.size > 0 ? (uintptr_t)bytes.data : 0, bytes.size);
  return COSTEP_OK;
}

costep_status osmp_binary_unpack(osmp_binary *self, bool always_new, costep_error *err) {
  // OSMP: each half is signed. Go through uint32_t to avoid sign extension.
  uint64_t address = (uint64_t)(uint32_t)self->numbers[LEG_HIGH].integer << 32 |
                     (uint32_t)self->numbers[LEG_LOW].integer;
  int64_t size = address ? self->numbers[LEG_SIZE].integer : 0;
  if (size < 0) {
    return costep_fail(err, COSTEP_MODEL_FAILED, "handed out a bad pointer: %s has the size %lld",
                       self->port->name, (long long)size);
  }
  costep_bytes found = {size > 0 ? (const uint8_t *)address : NULL, (size_t)size};
  costep_bytes *held = &self->port->values->bytes;
  TRY(fmi_check_pointer(self->port, found, err));
  self->port->deliveries += always_new || found.data != held->data || found.size != held->size;
  *held = found;
  return COSTEP_OK;
}

void osmp_binary_pack_half_empty(osmp_binary *self, bool has_address) {
  enum { SOME_SIZE = 64 };
  if (self->is_triple && self->port->values->bytes.size == 0) {
    set_legs(self, has_address ? (uintptr_t)self : 0, has_address ? 0 : SOME_SIZE);
  }
}

// OSMP: an output lasts until the second step after its own begins.
bool osmp_binary_has_kept_its_word(osmp_binary *self) {
  bool is_intact =
      self->lent_copy.failed || (fmi_check_pointer(self->port, self->lent, NULL) == COSTEP_OK &&
                                 bytes_equal(self->lent, buffer_bytes(&self->lent_copy)));
  self->lent = self->port->values->bytes;
  buffer_clear(&self->lent_copy);
  buffer_add(&self->lent_copy, self->lent.data, self->lent.size);
  return is_intact;
}

static costep_status plan(osmp_binary *self, fmu *inner, fmi_transfer *transfer,
                          costep_error *err) {
  fmu_port_list parts = {self->parts, self->is_triple ? LEG_COUNT : 1};
  return fmi_transfer_plan(transfer, inner->package, parts, err);
}

// The examples of OSMP move the pointer on every call, so it is read in one and copied at once.
costep_status osmp_binary_read(osmp_binary *self, fmu *inner, costep_error *err) {
  fmi_transfer transfer;
  TRY(plan(self, inner, &transfer, err));
  TRY(fmi_transfer_get(&transfer, inner->instance, READ_BORROWED, err));
  TRY(self->is_triple ? osmp_binary_unpack(self, true, err) : COSTEP_OK);
  costep_bytes *held = &self->port->values->bytes;
  held->data = arena_copy(&inner->model.memory, held->data, held->size);
  held->size = held->data ? held->size : 0;
  return held->data ? COSTEP_OK : costep_fail_memory(err);
}

costep_status osmp_binary_write(osmp_binary *self, fmu *inner, costep_error *err) {
  fmi_transfer transfer;
  TRY(osmp_binary_pack(self, err));
  TRY(plan(self, inner, &transfer, err));
  return fmi_transfer_set(&transfer, inner->instance, err);
}
