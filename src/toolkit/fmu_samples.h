// The OSI messages that `check --run` hands to a model, and the verdict on those that it gets back.
#ifndef COSTEP_TOOLKIT_FMU_SAMPLES_H
#define COSTEP_TOOLKIT_FMU_SAMPLES_H

#include "proto/normal.h"

struct port;

typedef struct fmu_samples {
  costep_schema *schema;
  proto_normalizer normalizers[2];
  buffer text;
} fmu_samples;

costep_status fmu_samples_open(fmu_samples *self, costep_error *err);
void fmu_samples_close(fmu_samples *self);

// Appends a small message of the port's type. Nothing if that is not one of OSI's.
costep_status fmu_samples_add(fmu_samples *self, const struct port *input, double time_s,
                              buffer *out, costep_error *err);

// Appends the SensorViewConfiguration with another sensor id.
void fmu_samples_alter_configuration(costep_bytes wish, buffer *out);

// Fails as for damage unless the port's message is one of its type.
costep_status fmu_samples_judge(fmu_samples *self, const struct port *output, costep_error *err);

// Whether the port's message holds the same data, however it is encoded.
bool fmu_samples_are_equal(fmu_samples *self, const struct port *output, costep_bytes message);

#endif
