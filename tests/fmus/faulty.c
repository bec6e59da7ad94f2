// faulty.fmi2 and faulty.fmi3: OSMPSensorViewIn to OSMPSensorViewOut, until it fails. Default step
// 0.02, no stop. It also has the output `process_id`.
//
// The string parameter `fault` says what it does, and `fault_time` (0) when: in the first step that
// ends after that time or, if it is negative, at the end of initialisation.
//   none (the default), segfault, abort, exit (with status 3), hang,
//   error, fatal, discard (without ending the run; each of these three logs "failing as asked"),
//   bad_pointer (an output of 1000 bytes at address 16), negative_size (-5; in FMI 3, SIZE_MAX - 4)
// The last two happen only in a step. With `overflow` its steps are slow, and it overflows the
// stack of any thread but the first. With `discreet` it fails, and says why only if logStatusError
// is on. Three are only habits: high_address (base.lo is negative), chdir (into the folder
// "elsewhere") and pending (FMI 2: a step is done when it is asked for the third time).
#include "skeleton.h"

#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

enum { VIEW_IN, VIEW_OUT, FAULT, FAULT_TIME, PROCESS };

static const variable variables[] = {
    [VIEW_IN] = {"OSMPSensorViewIn", BINARY, INPUT, OSI("SensorView; version=3.8.0")},
    [VIEW_OUT] = {"OSMPSensorViewOut", BINARY, OUTPUT, OSI("SensorView; version=3.8.0")},
    [FAULT] = {"fault", STRING, PARAMETER, .start = "none"},
    [FAULT_TIME] = {"fault_time", FLOAT64, .role = PARAMETER},
    [PROCESS] = {"process_id", INT32, .role = OUTPUT},
};

static bool is(fmu *self, const char *fault) {
  return strcmp((const char *)content_of(self, FAULT).data, fault) == 0;
}

static int descend(volatile int depth) {
  volatile char filler[1024];
  filler[0] = 1;
  return depth < 0 ? 0 : descend(depth + 1) + filler[0];
}

// Half of any 4 GiB has the highest bit of an address's lower half set.
static outcome lend_from_high_address(fmu *self) {
  const uint64_t size = 1ULL << 32;
  bytes view = content_of(self, VIEW_IN);
  uint8_t *space = mmap(NULL, size + size / 2, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  uint8_t *high = space + (size / 2 - (uintptr_t)space) % size;
  if (space == MAP_FAILED || mprotect(high, view.size, PROT_READ | PROT_WRITE) != 0) {
    return violation(self, "no address space");
  }
  forge_output(self, VIEW_OUT, (uintptr_t)memcpy(high, view.data, view.size), (int32_t)view.size);
  return OK;
}

static outcome misbehave(fmu *self) {
  static const char *const statuses[] = {
      [DISCARD] = "discard", [ERROR] = "error", [FATAL] = "fatal"};
  for (outcome status = DISCARD; status <= FATAL; status++) {
    if (is(self, statuses[status])) {
      say(self, status, "failing as asked");
      return status;
    }
  }
  while (is(self, "hang")) {
    pause();
  }
  if (is(self, "segfault")) {
    raise(SIGSEGV);
  } else if (is(self, "abort")) {
    abort();
  } else if (is(self, "overflow")) {
    usleep(2000);
    descend(gettid() == getpid() ? -1 : 0);
  } else if (is(self, "high_address")) {
    return lend_from_high_address(self);
  } else if (is(self, "chdir")) {
    return chdir("elsewhere") == 0 || chdir("../elsewhere") == 0 ? OK : ERROR;
  } else if (is(self, "pending")) {
    self->pending_polls = 3;
  } else if (is(self, "discreet")) {
    if (self->logs_errors) {
      say(self, OK, "a note that nobody asked for");
      say(self, ERROR, "this is the reason");
    }
    return ERROR;
  } else if (is(self, "exit")) {
    exit(3);
  } else if (is(self, "bad_pointer")) {
    forge_output(self, VIEW_OUT, 16, 1000);
  } else if (is(self, "negative_size")) {
    forge_output(self, VIEW_OUT, (uintptr_t)self, -5);
  } else if (!is(self, "none")) {
    return violation(self, "no such fault");
  }
  return OK;
}

static void calculate(fmu *self) {
  self->values[PROCESS].number = getpid();
}

static outcome initialise(fmu *self) {
  return self->values[FAULT_TIME].number < 0 ? misbehave(self) : OK;
}

static outcome step(fmu *self) {
  set_content(self, VIEW_OUT, content_of(self, VIEW_IN));
  return self->time > self->values[FAULT_TIME].number + 1e-9 ? misbehave(self) : OK;
}

const model this_model = {
    .name = NAME,
    VARIABLES(variables),
    .step_size = 0.02,
    .calculate = calculate,
    .initialise = initialise,
    .step = step,
};
