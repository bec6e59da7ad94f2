// Making arrays, and taking parts of them.
#include "cdl/evaluate.h"

bool shape_extend(const context *in, const cdl_expression *at, cdl_shape *shape, uint64_t size) {
  if (shape->rank == CDL_MOST_DIMENSIONS) {
    (void)fault(in, "cdl.limit", at, "this array has more than %d dimensions", CDL_MOST_DIMENSIONS);
    return false;
  }
  if (size > MOST_ELEMENTS || size * shape->count > MOST_ELEMENTS) {
    (void)fault(in, "cdl.limit", at, "this array has %.0f elements, and the limit is %d",
                (double)size * (shape->count ? shape->count : 1), MOST_ELEMENTS);
    return false;
  }
  shape->sizes[shape->rank++] = (uint32_t)size;
  shape->count *= (uint32_t)size;
  return true;
}

cdl_value value_new(const context *in, const cdl_value *like, cdl_scalar **items) {
  *items = workshop_spend(in->netlist, like->shape.count)
               ? WORKSHOP_NEW(in->netlist, cdl_scalar, like->shape.count)
               : NULL;
  return *items ? (cdl_value){like->type, like->enumeration, like->shape, *items} : UNKNOWN_VALUE;
}

cdl_value scalar_new(const context *in, cdl_type type, cdl_scalar item) {
  cdl_scalar *items = NULL;
  cdl_value result = value_new(in, &(cdl_value){.type = type, .shape = SCALAR_SHAPE}, &items);
  if (items) {
    *items = item;
  }
  return result;
}

cdl_value boolean_value(bool truth) {
  static const cdl_scalar truths[] = {{.integer = 0}, {.integer = 1}};
  return (cdl_value){.type = CDL_BOOLEAN, .shape = SCALAR_SHAPE, .items = &truths[truth]};
}

// Integers among Reals become Real. An empty array fits any type.
static bool unify_types(const context *in, const cdl_expression *at, const cdl_value *values,
                        size_t count, cdl_value *like) {
  const cdl_value *model = values;
  for (size_t i = 1; i < count; i++) {
    const cdl_value *other = &values[i];
    if (model->shape.count == 0 || (model->type == CDL_INTEGER && other->type == CDL_REAL)) {
      model = other;
    } else if (other->shape.count > 0 && !(is_numeric(model->type) && is_numeric(other->type)) &&
               (model->type != other->type || model->enumeration != other->enumeration)) {
      (void)fault(in, "cdl.type", at, "one array cannot hold both %s and %s", describe(model).text,
                  describe(other).text);
      return false;
    }
  }
  like->type = count > 0 ? model->type : CDL_INTEGER;
  like->enumeration = count > 0 ? model->enumeration : NULL;
  return true;
}

static cdl_scalar *copy_items(cdl_scalar *to, cdl_type type, const cdl_value *from, size_t first,
                              size_t count) {
  for (size_t i = first; i < first + count; i++) {
    *to++ = type == CDL_REAL ? (cdl_scalar){.real = cdl_number(from, i)} : from->items[i];
  }
  return to;
}

cdl_value array_stack(const context *in, const cdl_expression *at, const cdl_value *elements,
                      const cdl_shape *outer) {
  cdl_value like = {.shape = *outer};
  for (size_t i = 1; i < outer->count; i++) {
    if (!cdl_shapes_are_equal(&elements[0].shape, &elements[i].shape)) {
      return fault(in, "cdl.size", at, "the elements of an array must have one size, not %s and %s",
                   describe(&elements[0]).text, describe(&elements[i]).text);
    }
  }
  for (size_t i = 0; outer->count > 0 && i < elements->shape.rank; i++) {
    if (!shape_extend(in, at, &like.shape, elements->shape.sizes[i])) {
      return UNKNOWN_VALUE;
    }
  }
  if (!unify_types(in, at, elements, outer->count, &like)) {
    return UNKNOWN_VALUE;
  }
  cdl_scalar *items = NULL;
  cdl_value result = value_new(in, &like, &items);
  for (size_t i = 0; items && i < outer->count; i++) {
    items = copy_items(items, like.type, &elements[i], 0, elements[i].shape.count);
  }
  return result;
}

cdl_value array_join(const context *in, const cdl_expression *at, const cdl_value *arrays,
                     size_t count, uint32_t dimension) {
  uint64_t joined_size = 0;
  for (size_t i = 0; i < count; i++) {
    cdl_shape other = arrays[i].shape;
    joined_size += other.sizes[dimension];
    other.sizes[dimension] = arrays->shape.sizes[dimension];
    if (!cdl_shapes_are_equal(&other, &arrays->shape)) {
      return fault(in, "cdl.size", at, "%s and %s cannot be joined along dimension %u",
                   describe(arrays).text, describe(&arrays[i]).text, dimension + 1);
    }
  }
  cdl_value like = {.shape = SCALAR_SHAPE};
  size_t runs = 1;
  for (uint32_t i = 0; i < arrays->shape.rank; i++) {
    runs *= i < dimension ? arrays->shape.sizes[i] : 1;
    if (!shape_extend(in, at, &like.shape, i == dimension ? joined_size : arrays->shape.sizes[i])) {
      return UNKNOWN_VALUE;
    }
  }
  if (!unify_types(in, at, arrays, count, &like)) {
    return UNKNOWN_VALUE;
  }
  cdl_scalar *items = NULL;
  cdl_value result = value_new(in, &like, &items);
  for (size_t run = 0;
       items && like.shape.count > 0 && run < runs && workshop_spend(in->netlist, count); run++) {
    for (size_t i = 0; i < count; i++) {
      size_t length = arrays[i].shape.count / runs;
      items = copy_items(items, like.type, &arrays[i], run * length, length);
    }
  }
  return result;
}

// What one subscript selects, from 1. `items` is NULL for all.
static bool evaluate_subscript(const context *in, const cdl_expression *subscript, const char *name,
                               uint32_t size, cdl_value *chosen) {
  *chosen = (cdl_value){.type = CDL_INTEGER, .shape = {1, size, {size}}};
  if (!subscript || subscript->form == CDL_COLON) {
    return true;
  }
  context inner = *in;
  inner.end = &size;
  *chosen = evaluate(&inner, subscript);
  if (chosen->type != CDL_UNKNOWN && (chosen->type != CDL_INTEGER || chosen->shape.rank > 1)) {
    *chosen = fault(in, "cdl.type", subscript, "a subscript must be Integer, but this is %s",
                    describe(chosen).text);
  }
  workshop_spend(in->netlist, chosen->shape.count);
  for (size_t i = 0; i < chosen->shape.count; i++) {
    int64_t index = chosen->items[i].integer;
    if (index < 1 || index > size) {
      *chosen = in->netlist->workshop->forgives_subscripts
                    ? UNKNOWN_VALUE
                    : fault(in, "cdl.subscript", subscript,
                            "the subscript %lld is outside '%s', where they go from 1 to %u",
                            (long long)index, name, size);
    }
  }
  return chosen->type != CDL_UNKNOWN;
}

static size_t flat_index(const cdl_shape *shape, const cdl_value *chosen, size_t element) {
  size_t index = 0;
  size_t stride = 1;
  for (size_t i = shape->rank; i-- > 0;) {
    size_t position = element % chosen[i].shape.count;
    index += stride * (chosen[i].items ? (size_t)chosen[i].items[position].integer - 1 : position);
    element /= chosen[i].shape.count;
    stride *= shape->sizes[i];
  }
  return index;
}

bool slice_find(const context *in, const cdl_expression *node, size_t first, const char *name,
                const cdl_shape *shape, slice *found) {
  size_t count = node->count - first;
  *found = (slice){.shape = count > 0 ? SCALAR_SHAPE : *shape};
  if (count == 0) {
    return true;
  }
  if (count > shape->rank) {
    (void)fault(in, "cdl.subscript", node, "'%s' has %u dimension%s, but %zu subscript%s given",
                name, shape->rank, shape->rank == 1 ? "" : "s", count,
                count == 1 ? " is" : "s are");
    return false;
  }
  cdl_value chosen[CDL_MOST_DIMENSIONS];
  bool is_in_a_row = true;
  for (size_t i = 0; i < shape->rank; i++) {
    if (!evaluate_subscript(in, i < count ? node->operands[first + i] : NULL, name, shape->sizes[i],
                            &chosen[i])) {
      return false;
    }
    is_in_a_row &= !chosen[i].items || found->shape.rank + chosen[i].shape.rank == 0;
    if (chosen[i].shape.rank > 0 && !shape_extend(in, node, &found->shape, chosen[i].shape.count)) {
      return false;
    }
  }
  if (is_in_a_row || found->shape.count == 0) {
    found->first = found->shape.count > 0 ? flat_index(shape, chosen, 0) : 0;
    return true;
  }
  cdl_scalar *indices = NULL;
  workshop_spend(in->netlist, (uint64_t)found->shape.count * shape->rank);
  value_new(in, &(cdl_value){.shape = found->shape}, &indices);
  for (size_t i = 0; indices && i < found->shape.count; i++) {
    indices[i].integer = (int64_t)flat_index(shape, chosen, i);
  }
  found->indices = indices;
  return indices != NULL;
}

cdl_value array_subscript(const context *in, const cdl_expression *node, size_t first,
                          const char *name, const cdl_value *array) {
  slice part;
  if (array->type == CDL_UNKNOWN || !slice_find(in, node, first, name, &array->shape, &part)) {
    return UNKNOWN_VALUE;
  }
  cdl_value result = {array->type, array->enumeration, part.shape, array->items + part.first};
  if (part.indices) {
    cdl_scalar *items = NULL;
    result = value_new(in, &result, &items);
    for (size_t i = 0; items && i < part.shape.count; i++) {
      items[i] = array->items[slice_index(&part, i)];
    }
  }
  return result;
}
