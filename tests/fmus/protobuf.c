// protobuf_a.fmi2 and protobuf_b.fmi2: OSMPSensorViewIn to OSMPSensorViewOut, with the output
// `process_id`. Default step 0.02, no stop.
//
// Like OSMP's examples, each has generated code of its own and needs the shared libprotobuf. That
// refuses to register parcel.proto twice, so loading both in one process aborts it.
#include "parcel.h"
#include "skeleton.h"

#include <unistd.h>

enum { VIEW_IN, VIEW_OUT, PROCESS };

static const variable variables[] = {
    [VIEW_IN] = {"OSMPSensorViewIn", BINARY, INPUT, OSI("SensorView; version=3.8.0")},
    [VIEW_OUT] = {"OSMPSensorViewOut", BINARY, OUTPUT, OSI("SensorView; version=3.8.0")},
    [PROCESS] = {"process_id", INT32, .role = OUTPUT},
};

static void calculate(fmu *self) {
  self->values[PROCESS].number = getpid();
}

static outcome step(fmu *self) {
  set_content(self, VIEW_OUT, content_of(self, VIEW_IN));
  bytes out = content_of(self, VIEW_OUT);
  return parcel_round_trip(out.data, out.size) ? OK : ERROR;
}

const model this_model = {
    .name = NAME,
    VARIABLES(variables),
    .step_size = 0.02,
    .calculate = calculate,
    .step = step,
};
