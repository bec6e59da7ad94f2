// The rows on both sides of an event, for the recorders that would show a difference.
#include "system/recorder.h"

static costep_status remember(recorder *self, costep_error *err) {
  const column_set *now = &self->columns[ROW_NOW];
  buffer_clear(&self->earlier_bytes);
  for (size_t i = 0; i < now->count; i++) {
    const column *each = &now->columns[i];
    memcpy(self->earlier[i], each->values, each->shape.count * sizeof(value));
    for (size_t j = 0; value_has_bytes(each->shape.type) && j < each->shape.count; j++) {
      buffer_add(&self->earlier_bytes, each->values[j].bytes.data, each->values[j].bytes.size);
      buffer_add_char(&self->earlier_bytes, '\0');
    }
  }
  TRY(buffer_status(&self->earlier_bytes, err));
  const uint8_t *next = self->earlier_bytes.data;
  for (size_t i = 0; self->earlier_bytes.size > 0 && i < now->count; i++) {
    const value_shape *shape = &now->columns[i].shape;
    for (size_t j = 0; value_has_bytes(shape->type) && j < shape->count; j++) {
      self->earlier[i][j].bytes.data = next;
      next += self->earlier[i][j].bytes.size + 1;
    }
  }
  return COSTEP_OK;
}

// Reals are compared by their bits, so a NaN that stays one is no change.
static bool has_changed(const recorder *self) {
  const column_set *now = &self->columns[ROW_NOW];
  for (size_t i = 0; i < now->count; i++) {
    const column *each = &now->columns[i];
    const value *earlier = self->earlier[i];
    for (size_t j = 0; j < each->shape.count; j++) {
      if (value_has_bytes(each->shape.type) ? !bytes_equal(each->values[j].bytes, earlier[j].bytes)
                                            : each->values[j].integer != earlier[j].integer) {
        return true;
      }
    }
  }
  return false;
}

costep_status recorders_remember(recorder_list all, costep_error *err) {
  for (size_t i = 0; i < all.count; i++) {
    TRY(remember(&all.items[i], err));
  }
  return COSTEP_OK;
}

costep_status recorders_add_change(recorder_list all, instant time, costep_error *err) {
  for (recorder *each = all.items; each < all.items + all.count; each++) {
    if (has_changed(each)) {
      TRY(each->last_row_s < time.s ? recorder_add_row(each, ROW_BEFORE, time, err) : COSTEP_OK);
      TRY(recorder_add_row(each, ROW_NOW, time, err));
    }
  }
  return COSTEP_OK;
}
