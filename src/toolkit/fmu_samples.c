#include "toolkit/fmu_samples.h"

#include <math.h>

#include "base/number.h"
#include "model/model.h"
#include "osi/top_level.h"
#include "proto/text.h"

#define ORIGIN "position { x: 0 y: 0 z: 0 } orientation { roll: 0 pitch: 0 yaw: 0 }"

costep_status fmu_samples_open(fmu_samples *self, costep_error *err) {
  *self = (fmu_samples){0};
  return costep_schema_new_osi(&self->schema, err);
}

void fmu_samples_close(fmu_samples *self) {
  costep_schema_free(self->schema);
  proto_normalizer_free(&self->normalizers[0]);
  proto_normalizer_free(&self->normalizers[1]);
  buffer_free(&self->text);
}

// NULL unless it is a top-level message.
static const proto_type *type_of(const fmu_samples *self, const port *any) {
  const osi_top_level *named = osi_top_level_named(any->osi_type);
  return named ? proto_find_type(self->schema, named->full_name) : NULL;
}

static void add_stamp(buffer *text, const port *input, double time_s) {
  osi_version version;
  version = osi_version_parse(input->osi_version, &version) ? version : OSI_BUILT_IN_VERSION;
  buffer_printf(text, "version { version_major: %u version_minor: %u version_patch: %u } ",
                version.major, version.minor, version.patch);
  if (osi_top_level_named(input->osi_type)->timestamp_field) {
    long long time_ns = instant_of_seconds(fmax(time_s, 0)).ns;
    buffer_printf(text, "timestamp { seconds: %lld nanos: %lld } ", time_ns / 1000000000,
                  time_ns % 1000000000);
  }
}

// The host follows another car, 20 m ahead.
static void add_traffic(buffer *text, double time_s) {
  buffer_add_string(text, "host_vehicle_id { value: 1 } ");
  for (int id = 1; id <= 2; id++) {
    buffer_printf(text,
                  "moving_object { id { value: %d } type: TYPE_VEHICLE "
                  "base { dimension { length: 4.5 width: 1.8 height: 1.5 } "
                  "position { x: %s y: 0 z: 0.75 } orientation { roll: 0 pitch: 0 yaw: 0 } "
                  "velocity { x: 10 y: 0 z: 0 } acceleration { x: 0 y: 0 z: 0 } } "
                  "vehicle_attributes { bbcenter_to_rear { x: -1.4 y: 0 z: -0.4 } } "
                  "vehicle_classification { type: TYPE_MEDIUM_CAR } } ",
                  id, number_text(20 * (id - 1) + 10 * time_s).text);
  }
}

costep_status fmu_samples_add(fmu_samples *self, const port *input, double time_s, buffer *out,
                              costep_error *err) {
  const proto_type *type = type_of(self, input);
  if (!type) {
    return COSTEP_OK;
  }
  const osi_top_level *kind = osi_top_level_named(input->osi_type);
  buffer *text = &self->text;
  buffer_clear(text);
  add_stamp(text, input, time_s);
  if (kind == &osi_top_levels[OSI_SENSOR_VIEW] || kind == &osi_top_levels[OSI_SENSOR_DATA]) {
    buffer_add_string(text, "sensor_id { value: 3 } mounting_position { " ORIGIN " } ");
  }
  if (kind == &osi_top_levels[OSI_SENSOR_VIEW]) {
    buffer_add_string(text, "host_vehicle_id { value: 1 } global_ground_truth { ");
    add_stamp(text, input, time_s);
    add_traffic(text, time_s);
    buffer_add_char(text, '}');
  } else if (kind == &osi_top_levels[OSI_GROUND_TRUTH] && input->role == PORT_INPUT) {
    add_traffic(text, time_s);
  }
  TRY(buffer_status(text, err));
  return proto_parse_text(out, type, buffer_bytes(text), 1, err);
}

// Of a field that occurs twice, the last counts.
void fmu_samples_alter_configuration(costep_bytes wish, buffer *out) {
  enum { SENSOR_ID = 2, ID_VALUE = 1 };
  wire_field id;
  wire_field number;
  wire_find(wish, SENSOR_ID, WIRE_LENGTH, &id);
  wire_find(id.bytes, ID_VALUE, WIRE_VARINT, &number);
  buffer_add(out, wish.data, wish.size);
  size_t start = wire_begin(out, SENSOR_ID);
  wire_add_varint(out, ID_VALUE, number.value + 1);
  wire_end(out, start);
}

// A message of another type often parses, but has fields that are stored in the wrong way.
static costep_status find_misfit(const proto_type *type, costep_bytes message, costep_error *err) {
  wire_reader reader = wire_open(message);
  for (wire_field stored; wire_next(&reader, &stored);) {
    const proto_field *field = proto_field_numbered(type, stored.number);
    if (field && !proto_field_of(type, &stored)) {
      return costep_fail(err, COSTEP_MALFORMED, "the field %s is stored as another type",
                         field->name);
    }
    TRY(field && field->message ? find_misfit(field->message, stored.bytes, err) : COSTEP_OK);
  }
  return COSTEP_OK;
}

// Normalising comes first, since it caps the depth.
costep_status fmu_samples_judge(fmu_samples *self, const port *output, costep_error *err) {
  const proto_type *type = type_of(self, output);
  costep_bytes normal = {0};
  TRY(type ? proto_normalize(&self->normalizers[0], type, output->values->bytes, &normal, err)
           : COSTEP_OK);
  return type ? find_misfit(type, normal, err) : COSTEP_OK;
}

bool fmu_samples_are_equal(fmu_samples *self, const port *output, costep_bytes message) {
  const proto_type *type = type_of(self, output);
  costep_bytes both[] = {output->values->bytes, message};
  for (size_t i = 0; i < COUNT_OF(both); i++) {
    costep_bytes normal;
    if (proto_normalize(&self->normalizers[i], type, both[i], &normal, NULL) == COSTEP_OK) {
      both[i] = normal;
    }
  }
  return bytes_equal(both[0], both[1]);
}
