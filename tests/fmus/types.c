// types.fmi2 and types.fmi3: every type of variable. Default experiment: to 2 s in steps of 0.5.
//
// For each type T there are an input T_in, an output T_out that equals it (in initialisation, in
// an event and after each step), a parameter T_parameter, and an output T_echo that equals that.
//   FMI 2: T is real, integer, boolean, string, enumeration (red 1, green 2, blue 5), or binary,
//          an OSMP triple. Value references repeat between types.
//   FMI 3: also float32, int8, uint8, int16, uint16, uint32, int64 and uint64. `binary` is a plain
//          Binary without OSMP's annotation.
// Inputs start at 0, empty or red, and parameters as in the table. Binaries are of the MIME type
// application/x-costep-test. real_parameter is tunable. real_alias is an alias of real_out.
// The output `resource` is the first line of resources/greeting.txt: "hello from a resource".
//
// FMI 3 has array_in and array_out, with `size` elements (structural, 3 at first, at most 8). If
// event mode is used, the output clock `tick` ticks at the end of each step that reaches a new
// whole second, and the clocked output `ticks` counts that.
//
// At the end of initialisation it logs a warning, which should read
//   FMI 2: "formatted 42 text 2.5, 100% of real_out, #1"   (from arguments, #r1# and ##)
//   FMI 3: "verbatim 100%s #r1#, #0#, ##1"
#include "fmi/api2.h"
#include "skeleton.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

#define MIME .mime_type = "application/x-costep-test", .is_osmp = FMI == 2

// clang-format off
#define FOUR(name, kind, parameter_role, input_start, parameter_start, ...)                        \
  {name "_in", kind, INPUT, .start = (input_start), __VA_ARGS__},                                  \
  {name "_out", kind, .role = OUTPUT, .alias = (kind) == FLOAT64 ? "real_alias" : NULL,            \
   __VA_ARGS__},                                                                                   \
  {name "_parameter", kind, parameter_role, .start = (parameter_start), __VA_ARGS__},              \
  {name "_echo", kind, .role = OUTPUT, __VA_ARGS__}
// clang-format on
#define PLAIN(name, kind, start) FOUR(name, kind, PARAMETER, NULL, start, .is_osmp = false)

static const variable variables[] = {
    FOUR("real", FLOAT64, TUNABLE, NULL, "1.5", .is_osmp = false),
    PLAIN("integer", INT32, "-7"),
    PLAIN("boolean", BOOLEAN, "1"),
    PLAIN("string", STRING, "text"),
    FOUR("enumeration", ENUMERATION, PARAMETER, "1", "2", .is_osmp = false),
    FOUR("binary", BINARY, PARAMETER, NULL, FMI == 2 ? NULL : "abc", MIME),
#if FMI == 3
    PLAIN("float32", FLOAT32, "0.1"),
    PLAIN("int8", INT8, "-128"),
    PLAIN("uint8", UINT8, "255"),
    PLAIN("int16", INT16, "-32768"),
    PLAIN("uint16", UINT16, "65535"),
    PLAIN("uint32", UINT32, "4294967295"),
    PLAIN("int64", INT64, "-9223372036854775808"),
    PLAIN("uint64", UINT64, "18446744073709551615"),
    {"array_in", FLOAT64, INPUT, .sized_by = "size"},
    {"array_out", FLOAT64, OUTPUT, .sized_by = "size"},
    {"size", UINT64, STRUCTURAL, .start = "3"},
    {"tick", CLOCK, .role = OUTPUT},
    {"ticks", INT32, OUTPUT, .clocked_by = "tick"},
#endif
    {"resource", STRING, .role = OUTPUT},
};

// Each input and parameter is followed by its output.
static void calculate(fmu *self) {
  for (size_t i = 0; i < this_model.count; i++) {
    role whose = variables[i].role;
    bool has_expired = is_triple(i) && whose == PARAMETER && self->mode != INITIALISING;
    if ((whose == INPUT || whose == PARAMETER || whose == TUNABLE) && !has_expired) {
      memcpy(self->values[i + 1].elements, self->values[i].elements, sizeof self->values->elements);
      set_content(self, i + 1, content_of(self, i));
    }
  }
}

static outcome read_resource(fmu *self) {
  char path[sizeof self->resources + 16];
  char line[100] = "";
  snprintf(path, sizeof path, "%sgreeting.txt", self->resources);
  FILE *file = fopen(path, "r");
  if (!file) {
    return violation(self, "cannot open %s", path);
  }
  size_t length = fgets(line, sizeof line, file) ? strcspn(line, "\n") : 0;
  fclose(file);
  line[length] = 0;
  set_content(self, index_of("resource"), (bytes){(uint8_t *)line, length + 1});
  return OK;
}

static outcome initialise(fmu *self) {
  if (FMI == 2) {
    const fmi2CallbackFunctions *callbacks = self->callbacks;
    callbacks->logger(callbacks->componentEnvironment, self->name, fmi2Warning, "test",
                      "formatted %d %s %.1f, 100%% of #r1#, ##1", 42, "text", 2.5);
  } else {
    send_log(self, WARNING, "verbatim 100%s #r1#, #0#, ##1");
  }
  return read_resource(self);
}

static outcome step(fmu *self) {
  if (self->uses_event_mode &&
      floor(self->time + 1e-9) > floor(self->time - self->step_size + 1e-9)) {
    self->has_event = true;
    self->values[index_of("tick")].number = true;
    self->values[index_of("ticks")].number++;
  }
  return OK;
}

static bool update(fmu *self) {
  self->values[index_of("tick")].number = false;
  return false;
}

const model this_model = {
    .name = NAME,
    VARIABLES(variables),
    .has_event_mode = FMI == 3,
    .stop_time = 2,
    .step_size = 0.5,
    .calculate = calculate,
    .initialise = initialise,
    .step = step,
    .update = update,
};
