#include "report/schema.h"

#include "proto/schema.h"
#include "report/json.h"

static void put_field(buffer *out, const proto_field *field) {
  put_open(out, NULL, '{');
  put_text(out, "name", field->name);
  put_number(out, "number", field->number);
  put_text(out, "kind", proto_kinds[field->kind].name);
  put_flag(out, "isRepeated", field->is_repeated);
  if (field->message) {
    put_number(out, "type", (double)field->message->index);
  }
  if (field->enumeration) {
    put_open(out, "values", '[');
    for (size_t i = 0; i < field->enumeration->value_count; i++) {
      put_number(out, NULL, field->enumeration->values[i].number);
      put_text(out, NULL, field->enumeration->values[i].name);
    }
    put_close(out, ']');
  }
  put_close(out, '}');
}

void put_schema(buffer *out, const char *key, const costep_schema *schema) {
  buffer text = {0};
  put_open(&text, NULL, '[');
  for (size_t i = 0; i < schema->type_count; i++) {
    const proto_type *type = schema->types[i];
    put_open(&text, NULL, '{');
    put_text(&text, "name", type->name);
    put_open(&text, "fields", '[');
    for (size_t j = 0; string_starts_with(type->name, "osi3.") && j < type->field_count; j++) {
      put_field(&text, &type->fields[j]);
    }
    put_close(&text, ']');
    put_close(&text, '}');
  }
  put_close(&text, ']');
  blob bulk = blob_open(out, key);
  blob_add(&bulk, text.data, text.size);
  blob_close(&bulk);
  out->failed |= text.failed;
  buffer_free(&text);
}
