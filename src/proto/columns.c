#include "proto/columns.h"

#include "proto/decoder.h"

static bool is_list(const proto_step *step) {
  return step->field->is_repeated && step->index == PROTO_EVERY_ELEMENT;
}

static bool share_lists(const proto_column *a, const proto_column *b) {
  for (size_t i = 0; i < a->list_steps && i < b->list_steps; i++) {
    const proto_step *x = &a->path->steps[i];
    const proto_step *y = &b->path->steps[i];
    if (x->field != y->field || x->index != y->index) {
      return false;
    }
  }
  return true;
}

costep_status proto_columns_add(proto_columns *columns, arena *memory, const costep_path *path,
                                costep_error *err) {
  proto_column added = {
      .path = path, .leaf = proto_path_leaf(path), .list_steps = path->step_count};
  added.outlines = ARENA_NEW(memory, proto_outlines, 1);
  TRY(added.outlines ? COSTEP_OK : costep_fail_memory(err));
  while (added.list_steps > 0 && !is_list(&path->steps[added.list_steps - 1])) {
    added.list_steps--;
  }
  const proto_column *deepest = columns->count > 0 ? &columns->items[columns->deepest] : &added;
  if (!share_lists(deepest, &added)) {
    return costep_fail(err, COSTEP_USAGE,
                       "'%s' and '%s' go through different lists, so they do not make one table",
                       deepest->path->text, path->text);
  }
  columns->deepest = added.list_steps > deepest->list_steps ? columns->count : columns->deepest;
  return ARENA_APPEND(memory, columns->items, columns->count, added) ? COSTEP_OK
                                                                     : costep_fail_memory(err);
}

typedef struct reading {
  proto_columns *columns;
  costep_decoder *decoder;
  proto_row_taker *take;
  void *context;
} reading;

// Follows the steps from `from` up to `to`, starting at the value that those before have led to.
static bool follow(const reading *in, const costep_path *path, size_t from, size_t to,
                   const wire_field *start, wire_field *found) {
  if (from == to) {
    *found = *start;
    return true;
  }
  const proto_type *type = from > 0 ? path->steps[from - 1].field->message : path->root;
  return proto_decoder_find(in->decoder, type, start->bytes, path->steps + from, to - from, found);
}

static inline void read_cell(const reading *in, proto_column *column, const wire_field *element) {
  const costep_path *path = column->path;
  size_t done = column->list_steps;
  column->is_set = done < path->step_count &&
                   proto_outlines_find(column->outlines, element->bytes, path->steps + done,
                                       path->step_count - done, &column->stored);
  if (!column->is_set) {
    column->stored.value = column->leaf->default_value;
    column->stored.bytes = column->leaf->default_bytes;
    column->is_set = follow(in, path, done, path->step_count, element, &column->stored);
  }
}

static void read_list(const reading *in, size_t done, const wire_field *element);

// `element` is what the first `done` steps have led to.
__attribute__((always_inline)) static inline void read_element(const reading *in, size_t done,
                                                               const wire_field *element) {
  proto_columns *columns = in->columns;
  for (proto_column *column = columns->items; column < columns->items + columns->count; column++) {
    if (column->list_steps == done) {
      read_cell(in, column, element);
    }
  }
  if (done == columns->items[columns->deepest].list_steps) {
    in->take(in->context, columns);
  } else {
    read_list(in, done, element);
  }
}

// Reads the elements of the next list inside `element`.
static void read_list(const reading *in, size_t done, const wire_field *element) {
  const proto_columns *columns = in->columns;
  const costep_path *path = columns->items[columns->deepest].path;
  size_t list = done;
  while (!is_list(&path->steps[list])) {
    list++;
  }
  wire_field holder;
  if (!follow(in, path, done, list, element, &holder)) {
    return;
  }
  const proto_field *field = path->steps[list].field;
  proto_cursor cursor =
      proto_open(list > 0 ? path->steps[list - 1].field->message : path->root, holder.bytes);
  while (proto_next(&cursor)) {
    if (cursor.field == field) {
      wire_field inner = cursor.stored;
      read_element(in, list + 1, &inner);
    }
  }
  if (!proto_is_done(&cursor)) {
    proto_decoder_fail(in->decoder, cursor);
  }
}

void proto_columns_read(proto_columns *columns, costep_decoder *decoder, costep_bytes message,
                        proto_row_taker *take, void *context) {
  read_element(&(reading){columns, decoder, take, context}, 0, &(wire_field){.bytes = message});
}
