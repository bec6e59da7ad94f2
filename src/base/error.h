// Filling in the caller's error.
#ifndef COSTEP_BASE_ERROR_H
#define COSTEP_BASE_ERROR_H

#include <costep/base.h>

#define PRINTF_LIKE(format_index) __attribute__((format(printf, format_index, (format_index) + 1)))

// Leaves the function unless `call` gives COSTEP_OK. Only for functions with nothing to release.
#define TRY(call)                                                                                  \
  do {                                                                                             \
    costep_status try_status = (call);                                                             \
    if (try_status != COSTEP_OK) {                                                                 \
      return try_status;                                                                           \
    }                                                                                              \
  } while (0)

// Each of these fills `err` and yields the status. They are macros so that analysers see that.
#define costep_fail(err, status, ...) (error_set(err, status, __VA_ARGS__), (costep_status)(status))
#define costep_fail_errno(err, ...) (error_set_errno(err, __VA_ARGS__), (costep_status)COSTEP_IO)
#define costep_fail_memory(err) costep_fail(err, COSTEP_NO_MEMORY, "out of memory")

// Yields `status`, a variable. If it is a failure, the message gains a place: "place: message".
#define costep_fail_within(err, status, ...) (error_add_place(err, status, __VA_ARGS__), status)

PRINTF_LIKE(3) void error_set(costep_error *err, costep_status status, const char *format, ...);

// Ends the message with ": " and the text of errno.
PRINTF_LIKE(2) void error_set_errno(costep_error *err, const char *format, ...);

PRINTF_LIKE(3)
void error_add_place(costep_error *err, costep_status status, const char *format, ...);

PRINTF_LIKE(2) void error_append(costep_error *err, const char *format, ...);

static inline bool is_failure(costep_status status) {
  return status != COSTEP_OK && status != COSTEP_END;
}

// Whether the status stands for a fault in the input, and not for one of the machine or the caller.
static inline bool is_damage(costep_status status) {
  return status == COSTEP_MALFORMED || status == COSTEP_TRUNCATED || status == COSTEP_LIMIT ||
         status == COSTEP_UNSUPPORTED;
}

#define RECOVERY_ADVICE "'costep recover' can save the messages that are whole"

#endif
