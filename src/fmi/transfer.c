#include "fmi/transfer.h"

#include <math.h>
#include <sys/mman.h>
#include <unistd.h>

struct fmi_batch {
  fmi_access access;
  fmu_port **ports;
  size_t width;  // Of one value, as the FMU lays it out.
};

static size_t width_of(value_type type, int version) {
  static const uint8_t widths[VALUE_TYPE_COUNT] = {
      [VALUE_FLOAT64] = 8, [VALUE_FLOAT32] = 4, [VALUE_INT8] = 1,    [VALUE_UINT8] = 1,
      [VALUE_INT16] = 2,   [VALUE_UINT16] = 2,  [VALUE_INT32] = 4,   [VALUE_UINT32] = 4,
      [VALUE_INT64] = 8,   [VALUE_UINT64] = 8,  [VALUE_BOOLEAN] = 1, [VALUE_CLOCK] = 1,
      [VALUE_STRING] = 8,  [VALUE_BINARY] = 8};
  return type == VALUE_BOOLEAN && version == 2 ? sizeof(int) : widths[type];
}

static bool add_to_batch(struct fmi_batch *batch, arena *memory, fmu_port *added) {
  fmi_access *access = &batch->access;
  if (!arena_make_room(memory, &batch->ports, access->count, sizeof *batch->ports) ||
      !arena_make_room(memory, &access->references, access->count, sizeof *access->references)) {
    return false;
  }
  batch->ports[access->count] = added;
  access->references[access->count++] = added->variable->reference;
  access->value_count += added->port.shape.count;
  return true;
}

costep_status fmi_transfer_plan(fmi_transfer *transfer, fmi_package *package, fmu_port_list ports,
                                costep_error *err) {
  arena *memory = &package->memory;
  struct fmi_batch by_type[VALUE_TYPE_COUNT] = {0};
  for (size_t i = 0; i < ports.count; i++) {
    fmu_port *each = ports.items[i];
    if (each->port.values && each->port.shape.count > 0 &&
        !add_to_batch(&by_type[each->port.shape.type], memory, each)) {
      return costep_fail_memory(err);
    }
  }
  *transfer = (fmi_transfer){0};
  for (value_type type = 0; type < VALUE_TYPE_COUNT; type++) {
    struct fmi_batch batch = by_type[type];
    if (batch.access.count == 0) {
      continue;
    }
    batch.width = width_of(type, package->description.version);
    batch.access.type = type;
    batch.access.values = arena_alloc(memory, batch.access.value_count, batch.width);
    batch.access.sizes =
        ARENA_NEW(memory, size_t, value_has_bytes(type) ? batch.access.value_count : 0);
    struct fmi_batch *slot = ARENA_PUSH(memory, transfer->batches, transfer->batch_count);
    if (!batch.access.values || !batch.access.sizes || !slot) {
      return costep_fail_memory(err);
    }
    *slot = batch;
  }
  return COSTEP_OK;
}

// An integer is narrowed by dropping its high bytes, which on a little-endian machine come last.
static void store(const struct fmi_batch *batch, size_t index, const value *item) {
  const fmi_access *access = &batch->access;
  if (access->type == VALUE_FLOAT64) {
    ((double *)access->values)[index] = item->real;
  } else if (access->type == VALUE_FLOAT32) {
    ((float *)access->values)[index] = (float)item->real;
  } else if (value_has_bytes(access->type)) {
    ((const void **)access->values)[index] = item->bytes.size ? (const void *)item->bytes.data : "";
    access->sizes[index] = item->bytes.size;
  } else {
    memcpy((uint8_t *)access->values + index * batch->width, &item->integer, batch->width);
  }
}

costep_status fmi_transfer_set(const fmi_transfer *transfer, fmi_instance *instance,
                               costep_error *err) {
  for (size_t i = 0; i < transfer->batch_count; i++) {
    const struct fmi_batch *batch = &transfer->batches[i];
    size_t index = 0;
    for (size_t j = 0; j < batch->access.count; j++) {
      const port *from = &batch->ports[j]->port;
      for (size_t k = 0; k < from->shape.count; k++) {
        store(batch, index++, &from->values[k]);
      }
    }
    TRY(fmi_set(instance, &batch->access, err));
  }
  return COSTEP_OK;
}

static void load_number(const struct fmi_batch *batch, size_t index, value *item) {
  value_type type = batch->access.type;
  if (value_is_real(type)) {
    item->real = type == VALUE_FLOAT64 ? ((double *)batch->access.values)[index]
                                       : ((float *)batch->access.values)[index];
    return;
  }
  uint64_t bits = 0;
  memcpy(&bits, (uint8_t *)batch->access.values + index * batch->width, batch->width);
  bool is_signed = type == VALUE_INT8 || type == VALUE_INT16 || type == VALUE_INT32;
  uint64_t sign = is_signed ? (uint64_t)1 << (8 * batch->width - 1) : 0;
  item->integer = type >= VALUE_BOOLEAN ? bits != 0 : (int64_t)((bits ^ sign) - sign);
}

costep_status fmi_transfer_set_at(const fmi_transfer *transfer, fmi_instance *instance,
                                  double time_s, costep_error *err) {
  for (size_t i = 0; i < transfer->batch_count; i++) {
    const struct fmi_batch *batch = &transfer->batches[i];
    size_t index = 0;
    for (size_t j = 0; j < batch->access.count; j++) {
      const port *input = &batch->ports[j]->port;
      for (size_t k = 0; k < input->shape.count; k++) {
        store(batch, index++, &(value){.real = port_real_at(input, k, time_s)});
      }
    }
    TRY(fmi_set(instance, &batch->access, err));
  }
  return COSTEP_OK;
}

bool fmi_transfer_has_ramps(const fmi_transfer *transfer) {
  for (size_t i = 0; i < transfer->batch_count; i++) {
    for (size_t j = 0; j < transfer->batches[i].access.count; j++) {
      if (transfer->batches[i].ports[j]->port.source->ramp.targets) {
        return true;
      }
    }
  }
  return false;
}

bool fmi_transfer_has_jumped(const fmi_transfer *transfer, double time_s) {
  for (size_t i = 0; i < transfer->batch_count; i++) {
    const struct fmi_batch *batch = &transfer->batches[i];
    double rounding = batch->access.type == VALUE_FLOAT64 ? 1e-12 : 1e-7;
    size_t index = 0;
    for (size_t j = 0; j < batch->access.count; j++) {
      const port *input = &batch->ports[j]->port;
      for (size_t k = 0; k < input->shape.count; k++) {
        value last;
        load_number(batch, index++, &last);
        double now = port_real_at(input, k, time_s);
        if (now != last.real && !(fabs(now - last.real) <= rounding * fabs(last.real))) {
          return true;
        }
      }
    }
  }
  return false;
}

// The system call does nothing but fail on addresses that are not mapped.
costep_status fmi_check_pointer(const port *receiver, costep_bytes bytes, costep_error *err) {
  size_t into_page = (uintptr_t)bytes.data % (size_t)getpagesize();
  if (bytes.size > 0 &&
      (bytes.size > SIZE_MAX / 2 || (uintptr_t)bytes.data == into_page ||
       msync((void *)(bytes.data - into_page), into_page + bytes.size, MS_ASYNC) != 0)) {
    return costep_fail(err, COSTEP_MODEL_FAILED,
                       "handed out a bad pointer: %s has %zu bytes at %p, which is not its memory",
                       receiver->name, bytes.size, (const void *)bytes.data);
  }
  return COSTEP_OK;
}

static costep_bytes bytes_at(const fmi_access *access, size_t index) {
  const char *data = ((const char **)access->values)[index];
  size_t size = !data ? 0 : access->type == VALUE_STRING ? strlen(data) : access->sizes[index];
  return (costep_bytes){(const uint8_t *)data, size};
}

static costep_status load_bytes(const fmi_access *access, size_t first, fmu_port *to,
                                fmi_reading reading, costep_error *err) {
  value *values = to->port.values;
  size_t count = to->port.shape.count;
  bool is_binary = access->type == VALUE_BINARY;
  bool is_news = reading != READ_CHANGES;
  size_t total = 0;
  for (size_t i = 0; i < count; i++) {
    costep_bytes found = bytes_at(access, first + i);
    TRY(is_binary ? fmi_check_pointer(&to->port, found, err) : COSTEP_OK);
    is_news = is_news || !bytes_equal(found, values[i].bytes);
    values[i].bytes = found;
    total += found.size + 1;
  }
  to->port.deliveries += is_binary && is_news;
  if (is_binary && reading == READ_BORROWED) {
    return COSTEP_OK;
  }
  uint8_t *copy = buffer_room(&to->copy, total);
  for (size_t i = 0; i < count; i++) {
    costep_bytes found = values[i].bytes;
    values[i].bytes = (costep_bytes){copy, copy ? found.size : 0};
    if (copy && found.size > 0) {
      copy = mempcpy(copy, found.data, found.size);
      *copy++ = 0;
    }
  }
  return buffer_status(&to->copy, err);
}

costep_status fmi_transfer_get(const fmi_transfer *transfer, fmi_instance *instance,
                               fmi_reading reading, costep_error *err) {
  for (size_t i = 0; i < transfer->batch_count; i++) {
    const struct fmi_batch *batch = &transfer->batches[i];
    bool has_bytes = value_has_bytes(batch->access.type);
    if (has_bytes) {
      memset(batch->access.values, 0, batch->access.value_count * batch->width);
    }
    TRY(fmi_get(instance, &batch->access, err));
    size_t index = 0;
    for (size_t j = 0; j < batch->access.count; j++) {
      fmu_port *to = batch->ports[j];
      TRY(has_bytes ? load_bytes(&batch->access, index, to, reading, err) : COSTEP_OK);
      for (size_t k = 0; !has_bytes && k < to->port.shape.count; k++) {
        load_number(batch, index + k, &to->port.values[k]);
      }
      index += to->port.shape.count;
    }
  }
  return COSTEP_OK;
}

void fmi_transfer_record(const fmi_transfer *transfer, buffer *out) {
  for (size_t i = 0; i < transfer->batch_count; i++) {
    const struct fmi_batch *batch = &transfer->batches[i];
    for (size_t j = 0; j < batch->access.count; j++) {
      const port *input = &batch->ports[j]->port;
      buffer_add(out, &input->source->deliveries, sizeof input->source->deliveries);
      if (!port_is_binary(input)) {
        values_record(&input->shape, input->values, out);
      }
    }
  }
}
