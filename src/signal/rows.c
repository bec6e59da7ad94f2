#include "signal/rows.h"

#include <math.h>

#include "base/number.h"
#include "base/text.h"

void csv_add_header(buffer *out, column_set set) {
  buffer_add_string(out, "time");
  for (size_t i = 0; i < set.count; i++) {
    buffer_add_char(out, ',');
    buffer_add_csv_cell(out, bytes_of_string(set.columns[i].name));
  }
  buffer_add_char(out, '\n');
}

void csv_add_row(buffer *out, column_set set, double time_s, buffer *scratch) {
  buffer_add_double(out, time_s);
  for (const column *cell = set.columns; cell < set.columns + set.count; cell++) {
    buffer_add_char(out, ',');
    if (cell->shape.type == VALUE_STRING) {
      buffer_clear(scratch);
      values_print(&cell->shape, cell->values, scratch);
      buffer_add_csv_cell(out, buffer_bytes(scratch));
      out->failed |= scratch->failed;
    } else {
      values_print(&cell->shape, cell->values, out);
    }
  }
  buffer_add_char(out, '\n');
}

static void add_json_value(buffer *out, value_type type, const value *item) {
  if (type == VALUE_STRING) {
    buffer_add_json_string(out, item->bytes);
  } else if (type == VALUE_BOOLEAN || type == VALUE_CLOCK) {
    buffer_add_string(out, item->integer ? "true" : "false");
  } else if (value_is_real(type) && !isfinite(item->real)) {
    buffer_add_string(out, "null");
  } else {
    buffer_add(out, "\"", type == VALUE_BINARY);
    values_print(&(value_shape){.type = type, .count = 1}, item, out);
    buffer_add(out, "\"", type == VALUE_BINARY);
  }
}

static void add_json_key(buffer *out, column_set set, size_t index) {
  buffer_add(out, ",", index > 0);
  buffer_add_json_string(out, bytes_of_string(set.columns[index].name));
  buffer_add_char(out, ':');
}

void json_add_row(buffer *out, column_set set) {
  buffer_add_char(out, '{');
  for (size_t i = 0; i < set.count; i++) {
    const column *cell = &set.columns[i];
    add_json_key(out, set, i);
    buffer_add(out, "[", cell->shape.is_array);
    for (size_t j = 0; j < cell->shape.count; j++) {
      buffer_add(out, ",", j > 0);
      add_json_value(out, cell->shape.type, &cell->values[j]);
    }
    buffer_add(out, "]", cell->shape.is_array);
  }
  buffer_add_char(out, '}');
}

static const char *json_type(value_type type) {
  if (value_has_bytes(type)) {
    return "string";
  }
  return value_is_real(type) ? "number" : type >= VALUE_BOOLEAN ? "boolean" : "integer";
}

// Lichtblick reads only a plain `type` for each property, so null is not declared.
void json_add_row_schema(buffer *out, column_set set) {
  buffer_add_string(out, "{\"type\":\"object\",\"properties\":{");
  for (size_t i = 0; i < set.count; i++) {
    const column *cell = &set.columns[i];
    add_json_key(out, set, i);
    buffer_printf(out,
                  cell->shape.is_array ? "{\"type\":\"array\",\"items\":{\"type\":\"%s\"}"
                                       : "{\"type\":\"%s\"",
                  json_type(cell->shape.type));
    if (cell->unit) {
      buffer_add_string(out, ",\"unit\":");
      buffer_add_json_string(out, bytes_of_string(cell->unit));
    }
    buffer_add_char(out, '}');
  }
  buffer_add_string(out, "}}");
}
