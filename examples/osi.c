#include "osi.h"

#include <math.h>
#include <stdlib.h>

enum { X, Y, Z, ROLL, PITCH, YAW, SECONDS, NANOS, MAJOR, MINOR, PATCH, COMMON_COUNT };

static const osi_field common_fields[COMMON_COUNT] = {
    [X] = {"Vector3d", "x"},
    [Y] = {"Vector3d", "y"},
    [Z] = {"Vector3d", "z"},
    [ROLL] = {"Orientation3d", "roll"},
    [PITCH] = {"Orientation3d", "pitch"},
    [YAW] = {"Orientation3d", "yaw"},
    [SECONDS] = {"osi3.Timestamp", "seconds"},
    [NANOS] = {"osi3.Timestamp", "nanos"},
    [MAJOR] = {"InterfaceVersion", "version_major"},
    [MINOR] = {"InterfaceVersion", "version_minor"},
    [PATCH] = {"InterfaceVersion", "version_patch"},
};

costep_status osi_open(osi *tools, const osi_field *fields, size_t count, costep_error *err) {
  tools->path = calloc(count + COMMON_COUNT, sizeof *tools->path);
  if (!tools->path) {
    *err = (costep_error){COSTEP_NO_MEMORY, "out of memory"};
    return err->status;
  }
  tools->common = tools->path + count;
  costep_status status = costep_schema_new_osi(&tools->schema, err);
  for (size_t i = 0; i < count + COMMON_COUNT && status == COSTEP_OK; i++) {
    osi_field field = i < count ? fields[i] : common_fields[i - count];
    status = costep_schema_path(tools->schema, field.type, field.path, &tools->path[i], err);
  }
  if (status == COSTEP_OK) {
    status = costep_decoder_new(&tools->in, err);
  }
  return status == COSTEP_OK ? costep_builder_new(&tools->out, err) : status;
}

void osi_close(osi *tools) {
  costep_builder_free(tools->out);
  costep_decoder_free(tools->in);
  costep_schema_free(tools->schema);
  free(tools->path);
}

costep_bytes osi_get_message(osi *tools, costep_bytes message, int field) {
  return costep_decoder_get_bytes(tools->in, message, tools->path[field]);
}

static double get_part(osi *tools, costep_bytes message, int part) {
  return costep_decoder_get_double(tools->in, message, tools->common[part]);
}

vector osi_get_vector(osi *tools, costep_bytes message, int field) {
  costep_bytes found = osi_get_message(tools, message, field);
  return (vector){get_part(tools, found, X), get_part(tools, found, Y), get_part(tools, found, Z)};
}

angles osi_get_angles(osi *tools, costep_bytes message, int field) {
  costep_bytes found = osi_get_message(tools, message, field);
  return (angles){get_part(tools, found, ROLL), get_part(tools, found, PITCH),
                  get_part(tools, found, YAW)};
}

static void set_three(osi *tools, int field, int first_part, const double values[3]) {
  costep_builder_begin(tools->out, tools->path[field]);
  for (int i = 0; i < 3; i++) {
    costep_builder_set_double(tools->out, tools->common[first_part + i], values[i]);
  }
  costep_builder_end(tools->out);
}

void osi_set_vector(osi *tools, int field, vector value) {
  set_three(tools, field, X, (const double[]){value.x, value.y, value.z});
}

void osi_set_angles(osi *tools, int field, angles value) {
  set_three(tools, field, ROLL, (const double[]){value.roll, value.pitch, value.yaw});
}

// Rounds, where a cast would turn 0.3 s into 299,999,999 ns.
void osi_set_time(osi *tools, int field, double time_s) {
  int64_t seconds = llround(floor(time_s));
  int64_t nanos = llround((time_s - floor(time_s)) * 1e9);
  costep_builder_begin(tools->out, tools->path[field]);
  costep_builder_set_int(tools->out, tools->common[SECONDS], seconds + nanos / 1000000000);
  costep_builder_set_int(tools->out, tools->common[NANOS], nanos % 1000000000);
  costep_builder_end(tools->out);
}

void osi_set_version(osi *tools, int field) {
  costep_builder_begin(tools->out, tools->path[field]);
  costep_builder_set_int(tools->out, tools->common[MAJOR], 3);
  costep_builder_set_int(tools->out, tools->common[MINOR], 8);
  costep_builder_set_int(tools->out, tools->common[PATCH], 0);
  costep_builder_end(tools->out);
}
