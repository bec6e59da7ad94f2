// The rows on both sides of an event, for the recorders that would show a difference.
#include "system/recorder.h"

static costep_status remember(recorder *self, costep_error *err) {
  const column_set *now = &self->columns[ROW_NOW];
  for (size_t i = 0; i < now->count; i++) {
    const column *each = &now->columns[i];
    if (value_has_bytes(each->shape.type)) {
      buffer_clear(&self->earlier_bytes[i]);
      TRY(values_keep(each->values, self->earlier[i], each->shape.count, &self->earlier_bytes[i],
                      err));
    } else {
      memcpy(self->earlier[i], each->values, each->shape.count * sizeof(value));
    }
  }
  return COSTEP_OK;
}

bool column_differs(const column *now, const value *earlier) {
  for (size_t i = 0; i < now->shape.count; i++) {
    if (value_has_bytes(now->shape.type) ? !bytes_equal(now->values[i].bytes, earlier[i].bytes)
                                         : now->values[i].integer != earlier[i].integer) {
      return true;
    }
  }
  return false;
}

static bool has_changed(const recorder *self) {
  const column_set *now = &self->columns[ROW_NOW];
  for (size_t i = 0; i < now->count; i++) {
    if (column_differs(&now->columns[i], self->earlier[i])) {
      return true;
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
