// Loading OSI's schema would take nearly all of a fuzzer's time, so the linker sends those calls
// here. Large schemas are shared, and loaded afresh now and then, since they grow with use.
#include <stdlib.h>

#include "proto/schema.h"

enum { SLOTS = 4, SMALLEST = 20000, MOST_USES = 2000 };

typedef struct slot {
  costep_schema *schema;
  uint8_t *bytes;
  size_t size;
  int users;
  int uses;
} slot;

static slot slots[SLOTS];

costep_status __real_proto_schema_load(costep_bytes set, costep_schema **schema, costep_error *err);
costep_status __wrap_proto_schema_load(costep_bytes set, costep_schema **schema, costep_error *err);
void __real_costep_schema_free(costep_schema *schema);
void __wrap_costep_schema_free(costep_schema *schema);

static void empty(slot *each) {
  __real_costep_schema_free(each->schema);
  free(each->bytes);
  *each = (slot){0};
}

costep_status __wrap_proto_schema_load(costep_bytes set, costep_schema **schema,
                                       costep_error *err) {
  slot *spare = NULL;
  for (slot *each = slots; set.size >= SMALLEST && each < slots + SLOTS; each++) {
    if (each->users == 0 && each->uses > MOST_USES) {
      empty(each);
    }
    if (bytes_equal(set, (costep_bytes){each->bytes, each->size})) {
      each->users++;
      each->uses++;
      *schema = each->schema;
      return COSTEP_OK;
    }
    spare = each->users == 0 && (!spare || each->uses < spare->uses) ? each : spare;
  }
  TRY(spare ? costep_schema_new(set, schema, err) : __real_proto_schema_load(set, schema, err));
  uint8_t *copy = spare ? malloc(set.size) : NULL;
  if (copy) {
    empty(spare);
    *spare = (slot){*schema, memcpy(copy, set.data, set.size), set.size, 1, 1};
  }
  return COSTEP_OK;
}

void __wrap_costep_schema_free(costep_schema *schema) {
  for (slot *each = slots; schema && each < slots + SLOTS; each++) {
    if (each->schema == schema) {
      each->users--;
      return;
    }
  }
  __real_costep_schema_free(schema);
}
