// witness.fmi2: keeps a diary of its own, to hold a recording against. Default step 1, no stop.
//
// Step N puts out N as `count`, and a SensorView that is stamped N s. At the start of a step it
// appends "step DONE NANOSECONDS" to the file `diary`, on the monotonic clock, but at most once in
// a millisecond. It sleeps `nap_us` in each step, and hangs in the one after `last_step`.
// "process ID" is written for itself and, if `has_family` is set, for a child and a grandchild.
#include "skeleton.h"

#include <fcntl.h>
#include <stdio.h>
#include <time.h>
#include <unistd.h>

enum { VIEW_OUT, COUNT, DIARY, NAP, LAST_STEP, HAS_FAMILY, NOTED };

static const variable variables[] = {
    [VIEW_OUT] = {"OSMPSensorViewOut", BINARY, OUTPUT, OSI("SensorView; version=3.8.0")},
    [COUNT] = {"count", INT32, .role = OUTPUT},
    [DIARY] = {"diary", STRING, PARAMETER, .start = "diary.txt"},
    [NAP] = {"nap_us", INT32, .role = PARAMETER},
    [LAST_STEP] = {"last_step", INT32, PARAMETER, .start = "-1"},
    [HAS_FAMILY] = {"has_family", BOOLEAN, .role = PARAMETER},
    [NOTED] = {"noted_ns", FLOAT64, .role = LOCAL},
};

static void note(fmu *self, const char *what, long long number) {
  struct timespec now;
  clock_gettime(CLOCK_MONOTONIC, &now);
  long long now_ns = now.tv_sec * 1000000000LL + now.tv_nsec;
  bool is_routine = *what == 's' && number != self->values[LAST_STEP].number;
  if (is_routine && now_ns - self->values[NOTED].number < 1000000) {
    return;
  }
  self->values[NOTED].number = now_ns;
  int diary = open((const char *)content_of(self, DIARY).data, O_WRONLY | O_CREAT | O_APPEND, 0600);
  dprintf(diary, "%s %lld %lld\n", what, number, now_ns);
  close(diary);
}

// They end by themselves in time, so that a test that fails leaves nothing behind.
static void start_family(fmu *self) {
  enum { LIFE_S = 30 };
  if (fork() == 0) {
    bool is_grandchild = fork() == 0;
    note(self, "process", getpid());
    if (is_grandchild) {
      execlp("sleep", "sleep", "30", NULL);
    }
    sleep(LIFE_S);
    _exit(0);
  }
}

static outcome initialise(fmu *self) {
  note(self, "process", getpid());
  if (self->values[HAS_FAMILY].number != 0) {
    start_family(self);
  }
  return OK;
}

static outcome step(fmu *self) {
  uint32_t count = (uint32_t)self->values[COUNT].number;
  note(self, "step", count);
  while (count == self->values[LAST_STEP].number) {
    pause();
  }
  if (self->values[NAP].number > 0) {
    usleep((useconds_t)self->values[NAP].number);
  }
  self->values[COUNT].number = ++count;
  uint8_t view[16] = {0x12, 0, 0x08};  // timestamp { seconds: ... }
  size_t size = 3;
  for (; count > 0; count >>= 7) {
    view[size++] = (uint8_t)(count & 0x7f) | (count > 0x7f ? 0x80 : 0);
  }
  view[1] = (uint8_t)(size - 2);
  set_content(self, VIEW_OUT, (bytes){view, size});
  return OK;
}

const model this_model = {
    .name = NAME,
    VARIABLES(variables),
    .step_size = 1,
    .initialise = initialise,
    .step = step,
};
