// Writes a .osi trace of a given size for the benchmarks: 50 frames a second of highway traffic.
//
// Usage: make_trace OUT.osi GroundTruth|SensorView MEGABYTES [MESSAGE_MEGABYTES]
// It stops after the frame that reaches MEGABYTES (millions of bytes), and prints the number of
// frames. A frame has 30 vehicles or, with the last argument, as many as make it about that large.
#include "highway.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

typedef costep_status frame_maker(highway *road, double time_s, costep_bytes *message,
                                  costep_error *err);

static costep_status fill_frames_to(highway *road, double size, frame_maker *make,
                                    costep_error *err) {
  costep_bytes frame = {0};
  costep_status status = COSTEP_OK;
  // The road's share of a frame shrinks as it grows, so the estimate takes a few rounds.
  for (int round = 0; round < 3 && status == COSTEP_OK; round++) {
    status = make(road, 0, &frame, err);
    if (status == COSTEP_OK) {
      road->vehicles = 1 + (int32_t)(road->vehicles * size / (double)frame.size);
    }
  }
  return status;
}

static costep_status write_frames(highway *road, FILE *out, double size, frame_maker *make,
                                  costep_error *err) {
  long count = 0;
  for (double written = 0; written < size && !ferror(out); count++) {
    costep_bytes frame;
    if (make(road, (double)count / 50, &frame, err) != COSTEP_OK) {
      return err->status;
    }
    for (int shift = 0; shift < 32; shift += 8) {
      fputc((int)(frame.size >> shift & 0xff), out);
    }
    fwrite(frame.data, 1, frame.size, out);
    written += 4 + (double)frame.size;
  }
  printf("%ld\n", count);
  return COSTEP_OK;
}

int main(int count, char **arguments) {
  bool is_view = count > 2 && strcmp(arguments[2], "SensorView") == 0;
  double message_size = count == 5 ? 1e6 * strtod(arguments[4], NULL) : 0;
  if (count < 4 || count > 5 || (!is_view && strcmp(arguments[2], "GroundTruth") != 0) ||
      !(message_size < 2e9)) {
    fputs("usage: make_trace OUT.osi GroundTruth|SensorView MEGABYTES [MESSAGE_MEGABYTES]\n",
          stderr);
    return 2;
  }
  FILE *out = fopen(arguments[1], "wb");
  if (!out) {
    perror(arguments[1]);
    return 1;
  }
  frame_maker *make = is_view ? highway_sensor_view : highway_ground_truth;
  highway road = {.lanes = 3, .vehicles = 29, .speed = 28};
  costep_error err = {COSTEP_IO, "cannot write the trace"};
  bool done = highway_open(&road, &err) == COSTEP_OK &&
              (message_size <= 0 || fill_frames_to(&road, message_size, make, &err) == COSTEP_OK) &&
              write_frames(&road, out, 1e6 * strtod(arguments[3], NULL), make, &err) == COSTEP_OK &&
              !ferror(out);
  highway_close(&road);
  if (fclose(out) != 0 || !done) {
    fprintf(stderr, "%s: %s\n", arguments[1], err.message);
    return 1;
  }
  return 0;
}
