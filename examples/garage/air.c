// Carbon monoxide in one well-mixed volume of air: the ExtensionBlock Garage.CarbonMonoxide.
#include <costep/kit.h>

#include <math.h>

static const double leak_share = 0.02;  // Of the fan's full flow, when it stands still.

typedef struct air {
  int32_t cars;
  double fan, ppm;
  double volume, flow, emission;
} air;

// V dc/dt = cars * emission - flow * c, solved exactly for inputs that hold over the step.
static costep_status step(void *state, const costep_kit_run *run, costep_error *err) {
  (void)err;
  air *self = state;
  double flow = self->flow * fmax(self->fan, leak_share);
  double settled_ppm = 1e6 * self->cars * self->emission / flow;
  self->ppm = settled_ppm + (self->ppm - settled_ppm) * exp(-flow / self->volume * run->step_s);
  return COSTEP_OK;
}

static const costep_kit_variable variables[] = {
    {COSTEP_KIT_INPUT(air, cars, "nCar"), .description = "Cars with their engines running"},
    {COSTEP_KIT_INPUT(air, fan, "uFan"), .unit = "1", .description = "The speed of the fan"},
    {COSTEP_KIT_OUTPUT(air, ppm, "ppm"), .description = "Carbon monoxide, in parts per million"},
    {COSTEP_KIT_PARAMETER(air, volume, "V"), .unit = "m3", .start = 6000, COSTEP_KIT_MIN(1)},
    {COSTEP_KIT_PARAMETER(air, flow, "VFan_flow"), .unit = "m3/s", .start = 20,
     COSTEP_KIT_MIN(0.001), .description = "At full speed"},
    {COSTEP_KIT_PARAMETER(air, emission, "VCar_flow"), .unit = "m3/s", .start = 4e-5,
     COSTEP_KIT_MIN(0), .description = "Carbon monoxide from one car"},
};

const costep_kit_model costep_kit_fmu = {
    .name = "Garage.CarbonMonoxide",
    .description = "Carbon monoxide in a ventilated car park",
    COSTEP_KIT_STATE(air, variables),
    .step = step,
};
