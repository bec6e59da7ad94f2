// What the kit accepts and refuses in a model's declarations.
#include "../unit/support.h"

#include "../../kit/pack/pack.h"

#include <math.h>

typedef struct fields {
  double real;
  int32_t integer;
  costep_bytes bytes;
} fields;

#define REAL(name) COSTEP_KIT_PARAMETER(fields, real, name)
#define PORT(name) COSTEP_KIT_INPUT(fields, bytes, name)

typedef struct example {
  const char *complaint;  // NULL if it is valid
  costep_kit_variable variables[4];
} example;

#define CHOICE(name, type)                                                                         \
  COSTEP_KIT_PARAMETER(fields, integer, name), .start = 1, .enumeration = &(type)

static const char *const literals[] = {"on", "off", "on"};
static const costep_kit_enumeration mode = {.name = "Mode", .literals = literals, .count = 2};
static const costep_kit_enumeration other = {.name = "Mode", .literals = literals, .count = 1};
static const costep_kit_enumeration repeats = {.name = "Mode", .literals = literals, .count = 3};

static const example examples[] = {
    {NULL, {{CHOICE("a", mode)}, {CHOICE("b", mode)}}},
    {"name of another", {{CHOICE("a", mode)}, {CHOICE("b", other)}}},
    {"name of another", {{CHOICE("Mode", mode)}}},
    {"one twice", {{CHOICE("a", repeats)}}},
    {NULL, {{REAL("a"), .description = "\xc2\xb0 \xe2\x82\xac \xf0\x9f\x9a\x97\n"}}},
    {"invalid UTF-8", {{REAL("a"), .unit = "\xb0"}}},
    {"invalid UTF-8", {{REAL("a"), .unit = "\xc0\xaf"}}},
    {"invalid UTF-8", {{REAL("a"), .unit = "\xed\xa0\x80"}}},
    {"invalid UTF-8", {{REAL("a"), .unit = "\xe2\x82"}}},
    {"not finite", {{REAL("a"), .start = INFINITY}}},
    {"structured name", {{REAL("'\xc2\xb0'")}}},
    {NULL, {{REAL("a.b[1,2].'odd name'")}}},
    {"structured name", {{REAL("two words")}}},
    {"structured name", {{REAL("a[]")}}},
    {"structured name", {{REAL("a.")}}},
    {"independent", {{REAL("time")}}},
    {"twice", {{REAL("a")}, {REAL("a")}}},
    {"for itself", {{PORT("a")}, {REAL("a.size")}}},
    {"control character", {{REAL("a"), .description = "\a"}}},
    {"not a real", {{PORT("a"), .unit = "m"}}},
    {"not binary", {{REAL("a"), .mime_type = "text/plain"}}},
    {"kind of start", {{REAL("a"), .start_text = "1"}}},
    {"not a number", {{PORT("a"), COSTEP_KIT_MIN(0)}}},
    {"COSTEP_KIT_MIN", {{REAL("a"), .max = 1}}},
    {"32-bit", {{COSTEP_KIT_INPUT(fields, integer, "a"), .start = 0.5}}},
    {"outside its limits", {{REAL("a"), COSTEP_KIT_MIN(1)}}},
    {"none of OSMP's", {{PORT("OSMPSensorVeiwIn")}}},
    {NULL, {{PORT("OSMPTrafficUpdateIn"), .mime_type = "application/x-own"}}},
    {"role", {{PORT("OSMPSensorViewOut")}}},
    {NULL, {{PORT("OSMPSensorViewIn[2]")}, {PORT("OSMPSensorViewIn[1]")}}},
    {"wrong index", {{PORT("OSMPSensorViewIn[1]")}}},
    {"wrong index", {{PORT("OSMPSensorViewIn[0]")}, {PORT("OSMPSensorViewIn[1]")}}},
    {"wrong index",
     {{PORT("OSMPSensorViewIn[1]")}, {PORT("OSMPSensorViewIn[2]")}, {PORT("OSMPSensorViewIn[4]")}}},
    {"belongs to",
     {{PORT("OSMPSensorViewIn")},
      {COSTEP_KIT_CALCULATED(fields, bytes, "OSMPSensorViewInConfigRequest")}}},
};

static costep_status step(void *state, const costep_kit_run *run, costep_error *err) {
  (void)state, (void)run, (void)err;
  return COSTEP_OK;
}

static void each_mistake_is_named_and_valid_models_pass(void **state) {
  (void)state;
  for (size_t i = 0; i < sizeof examples / sizeof *examples; i++) {
    const example *each = &examples[i];
    costep_kit_model model = {
        .name = "model", .state_size = sizeof(fields), .variables = each->variables, .step = step};
    while (each->variables[model.variable_count].name) {
      model.variable_count++;
    }
    costep_error err;
    if (each->complaint) {
      assert_fails(kit_check(&model, &err), COSTEP_MODEL_FAILED, each->complaint);
    } else {
      assert_ok(kit_check(&model, &err));
    }
  }
}

int main(void) {
  const struct CMUnitTest tests[] = {cmocka_unit_test(each_mistake_is_named_and_valid_models_pass)};
  return cmocka_run_group_tests(tests, NULL, NULL);
}
