// Prints the frames of a trace as protobuf text, JSON Lines or CSV.
#include <costep/cat.h>
#include <stdlib.h>

#include "osi/decoding.h"
#include "osi/json_message.h"
#include "proto/json.h"
#include "proto/scalar.h"
#include "proto/text.h"

struct costep_cat {
  osi_decoding source;
  costep_status (*print)(costep_cat *self, costep_error *err);
  bool *has_warned;  // For each channel, that something of it is left out.
  costep_frame frame;
  printed_time time;  // Of that frame. Empty if it has none.
  buffer lines;
  bool are_lines_taken;
  buffer cell;
  costep_error cell_fault;
  proto_normalizer normalizer;
};

static const costep_channel *channel_of(const costep_cat *self) {
  return &self->source.trace->channels[self->frame.channel];
}

static const proto_type *type_of(const costep_cat *self) {
  return self->source.channels[self->frame.channel].type;
}

static size_t limit_of(const costep_cat *self) {
  return input_limit(&self->source.trace->in);
}

static bool is_meant_as_json(const costep_cat *self) {
  return strcmp(channel_of(self)->encoding, "json") == 0 && self->frame.data.size > 0;
}

// Anything less would spoil the JSON that is printed around it.
static bool holds_json(const costep_cat *self) {
  return is_meant_as_json(self) && osi_is_json(self->frame.data);
}

// ---- Text

static costep_status print_text(costep_cat *self, costep_error *err) {
  buffer *out = &self->lines;
  buffer_add_string(out, "# ");
  buffer_add_printable(out, channel_of(self)->topic);
  if (self->frame.has_time) {
    buffer_printf(out, " at %s s", self->time.text);
  }
  buffer_add_char(out, '\n');
  if (type_of(self)) {
    TRY(proto_add_text(out, type_of(self), self->frame.data, PROTO_MULTI_LINE, limit_of(self),
                       err));
  } else if (is_meant_as_json(self) && utf8_is_valid(self->frame.data)) {
    osi_add_json_line(out, self->frame.data);
    buffer_add_char(out, '\n');
  } else {
    buffer_printf(out, "# %zu bytes, encoded as '", self->frame.data.size);
    buffer_add_printable(out, channel_of(self)->encoding);
    buffer_add_string(out, "'\n");
  }
  buffer_add_char(out, '\n');
  return COSTEP_OK;
}

// ---- JSON

static void warn_of_leaving_out(costep_cat *self, const char *what) {
  const costep_trace *trace = self->source.trace;
  if (!self->has_warned[self->frame.channel]) {
    self->has_warned[self->frame.channel] = true;
    observer_warn(trace->options.observer, "%s: JSON leaves out of '%s' %s", trace->in.path,
                  channel_of(self)->topic, what);
  }
}

static costep_status add_json_message(costep_cat *self, costep_error *err) {
  if (!type_of(self)) {
    osi_add_json_line(&self->lines, self->frame.data);
    return COSTEP_OK;
  }
  uint64_t left_out = 0;
  TRY(proto_add_json(&self->lines, &self->normalizer, type_of(self), self->frame.data,
                     limit_of(self), &left_out, err));
  if (left_out > 0) {
    warn_of_leaving_out(self, "the fields that its schema lacks; text shows them by number");
  }
  return COSTEP_OK;
}

static costep_status print_json(costep_cat *self, costep_error *err) {
  if (!type_of(self) && !holds_json(self)) {
    warn_of_leaving_out(self, "the messages that cannot be decoded; --labels gives their bytes");
    return COSTEP_OK;
  }
  TRY(add_json_message(self, err));
  buffer_add_char(&self->lines, '\n');
  return COSTEP_OK;
}

static costep_status print_labelled_json(costep_cat *self, costep_error *err) {
  buffer *out = &self->lines;
  buffer_add_string(out, "{\"topic\":");
  buffer_add_json_string(out, bytes_of_string(channel_of(self)->topic));
  buffer_add_string(out, ",\"type\":");
  buffer_add_json_string(out, bytes_of_string(channel_of(self)->type));
  buffer_add_string(out, ",\"time_ns\":");
  if (self->frame.has_time) {
    buffer_add_signed(out, self->frame.time_ns);
  } else {
    buffer_add_string(out, "null");
  }
  if (type_of(self) || holds_json(self)) {
    buffer_add_string(out, ",\"message\":");
    TRY(add_json_message(self, err));
  } else {
    buffer_add_string(out, ",\"data\":\"");
    buffer_add_base64(out, self->frame.data);
    buffer_add_char(out, '"');
  }
  buffer_add_string(out, "}\n");
  return COSTEP_OK;
}

// ---- CSV

static void add_text_cell(costep_cat *self, const proto_field *field, const wire_field *stored) {
  buffer *cell = &self->cell;
  cell->size = 0;
  if (field->message) {
    proto_add_text(cell, field->message, stored->bytes, PROTO_ONE_LINE, limit_of(self),
                   &self->cell_fault);
  } else if (field->enumeration) {
    proto_add_scalar(cell, field, stored->value);
  } else if (field->kind == PROTO_BYTES) {
    buffer_add_base64(cell, stored->bytes);
  } else {
    buffer_add(cell, stored->bytes.data, stored->bytes.size);
  }
  buffer_add_csv_cell(&self->lines, buffer_bytes(cell));
}

static void add_cell(costep_cat *self, const proto_field *field, const wire_field *stored) {
  int64_t integer = proto_to_integer(field->kind, stored->value);
  if (field->family >= COSTEP_FIELD_STRING ||
      (field->enumeration && proto_enum_numbered(field->enumeration, (int32_t)integer))) {
    add_text_cell(self, field, stored);
  } else if (field->kind == PROTO_DOUBLE) {
    buffer_add_double(&self->lines, wire_to_double(stored->value));
  } else if (field->kind == PROTO_FLOAT) {
    buffer_add_float(&self->lines, wire_to_float(stored->value));
  } else if (field->family == COSTEP_FIELD_UNSIGNED) {
    buffer_add_unsigned(&self->lines, (uint64_t)integer);
  } else {
    buffer_add_signed(&self->lines, integer);
  }
}

static void add_row(void *context, const proto_columns *row) {
  costep_cat *self = context;
  if (self->cell_fault.status == COSTEP_OK && self->lines.size > limit_of(self)) {
    (void)fail_expanding(&self->cell_fault, "the message's rows", limit_of(self));
  }
  if (self->cell_fault.status != COSTEP_OK) {
    return;
  }
  buffer_add_string(&self->lines, self->time.text);
  if (self->source.table_count > 1) {
    buffer_add_char(&self->lines, ',');
    buffer_add_csv_cell(&self->lines, bytes_of_string(channel_of(self)->topic));
  }
  for (const proto_column *column = row->items; column < row->items + row->count; column++) {
    buffer_add_char(&self->lines, ',');
    if (column->is_set) {
      add_cell(self, column->leaf, &column->stored);
    }
  }
  buffer_add_char(&self->lines, '\n');
}

static costep_status print_csv(costep_cat *self, costep_error *err) {
  proto_columns *columns = &self->source.channels[self->frame.channel].columns;
  self->cell_fault.status = COSTEP_OK;
  if (columns->count > 0) {
    proto_columns_read(columns, self->source.decoder, self->frame.data, add_row, self);
  }
  TRY(costep_decoder_finish(self->source.decoder, err));
  if (self->cell_fault.status != COSTEP_OK) {
    return costep_fail(err, self->cell_fault.status, "%s", self->cell_fault.message);
  }
  return buffer_status(&self->cell, err);
}

static costep_status start_csv(costep_cat *self, const costep_cat_options *options,
                               costep_error *err) {
  if (options->as_json || options->with_labels) {
    return costep_fail(err, COSTEP_USAGE, "fields are printed as CSV, and not as JSON");
  }
  TRY(osi_decoding_choose(&self->source, options->fields, options->field_count, err));
  buffer_add_string(&self->lines, self->source.table_count > 1 ? "time,topic" : "time");
  for (size_t i = 0; i < options->field_count; i++) {
    buffer_add_char(&self->lines, ',');
    buffer_add_csv_cell(&self->lines, bytes_of_string(options->fields[i]));
  }
  buffer_add_char(&self->lines, '\n');
  return buffer_status(&self->lines, err);
}

// ---- The interface

static costep_status select_type(costep_trace *trace, const char *name, costep_error *err) {
  const osi_top_level *type = NULL;
  TRY(osi_find_top_level(name, &type, err));
  bool has_type = false;
  for (size_t i = 0; i < trace->channel_count; i++) {
    trace->is_wanted[i] &= trace->states[i].type == type;
    has_type |= trace->is_wanted[i];
  }
  return has_type ? costep_trace_seek_time(trace, INT64_MIN, err)
                  : costep_fail(err, COSTEP_USAGE, "%s: no selected channel holds %s messages",
                                trace->in.path, type->name);
}

static costep_status start(costep_cat *self, costep_trace *trace, const costep_cat_options *options,
                           costep_error *err) {
  TRY(options->type ? select_type(trace, options->type, err) : COSTEP_OK);
  TRY(osi_decoding_open(&self->source, trace, err));
  self->has_warned = ARENA_NEW(&self->source.memory, bool, trace->channel_count);
  if (!self->has_warned) {
    return costep_fail_memory(err);
  }
  if (options->field_count > 0) {
    self->print = print_csv;
    return start_csv(self, options, err);
  }
  self->print = options->with_labels ? print_labelled_json
                : options->as_json   ? print_json
                                     : print_text;
  return COSTEP_OK;
}

costep_status costep_cat_open(costep_trace *trace, const costep_cat_options *options,
                              costep_cat **cat, costep_error *err) {
  *cat = calloc(1, sizeof **cat);
  if (!*cat) {
    return costep_fail_memory(err);
  }
  costep_status status = start(*cat, trace, options ? options : &(costep_cat_options){0}, err);
  if (status != COSTEP_OK) {
    costep_cat_close(*cat);
    *cat = NULL;
  }
  return status;
}

costep_status costep_cat_next(costep_cat *cat, costep_bytes *lines, costep_error *err) {
  if (cat->are_lines_taken) {
    buffer_clear(&cat->lines);
  }
  cat->are_lines_taken = true;
  while (cat->lines.size == 0) {
    TRY(osi_decoding_next(&cat->source, &cat->frame, err));
    cat->time = cat->frame.has_time ? osi_time_text(cat->frame.time_ns) : (printed_time){""};
    TRY(osi_decoding_explain(&cat->source, &cat->frame, cat->print(cat, err), err));
    TRY(buffer_status(&cat->lines, err));
  }
  *lines = buffer_bytes(&cat->lines);
  return COSTEP_OK;
}

void costep_cat_close(costep_cat *cat) {
  if (cat) {
    osi_decoding_close(&cat->source);
    proto_normalizer_free(&cat->normalizer);
    buffer_free(&cat->lines);
    buffer_free(&cat->cell);
    free(cat);
  }
}
