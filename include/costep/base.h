// What every part of costep's interface shares: statuses, errors, bytes, and the observer.
//
// A function that can fail returns a status and fills the `err` that it is given, which may be
// NULL. The library never prints or exits, and has no global state: separate objects may be used
// on separate threads.
//
// A struct that ends in COSTEP_RESERVED will gain fields there, and keep its size. Start from
// `= {0}` or a designated initialiser. Zero is the default of every option, now and later.
#ifndef COSTEP_BASE_H
#define COSTEP_BASE_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
#define COSTEP_API extern "C" __attribute__((visibility("default")))
#else
#define COSTEP_API extern __attribute__((visibility("default")))
#endif

#define COSTEP_RESERVED(words) uint64_t reserved[words]

// The library's version, as "major.minor.patch".
COSTEP_API const char *costep_version(void);

// The one of `names` that someone who typed `typed` most likely meant, or NULL if none is near.
COSTEP_API const char *costep_nearest_name(const char *typed, const char *const *names,
                                           size_t count);

// Later versions may add statuses. Treat one that you do not know as a failure.
typedef enum costep_status {
  COSTEP_OK = 0,
  COSTEP_END = 1,           // Nothing is left. Not a failure: `err` is untouched.
  COSTEP_USAGE = 2,         // The request is wrong: an unknown name, an ambiguous chain.
  COSTEP_IO = 3,            // The system refused to open, read or write something.
  COSTEP_MALFORMED = 4,     // The input breaks the rules of its format.
  COSTEP_TRUNCATED = 5,     // The input stops in the middle of something.
  COSTEP_UNSUPPORTED = 6,   // The input is valid, but costep cannot handle it.
  COSTEP_LIMIT = 7,         // The input passes a stated limit on size or nesting.
  COSTEP_NO_MEMORY = 8,     // An allocation failed.
  COSTEP_MODEL_FAILED = 9,  // A model reported an error, crashed or hung.
  COSTEP_INTERRUPTED = 10,  // The observer asked to stop.
} costep_status;

typedef struct costep_error {
  costep_status status;
  char message[2044];  // The place, what was found and what was wanted, in UTF-8.
} costep_error;

// A view of bytes that someone else owns. `data` may be NULL if `size` is 0.
typedef struct costep_bytes {
  const uint8_t *data;
  size_t size;
} costep_bytes;

// Strings that someone else owns.
typedef struct costep_strings {
  const char *const *items;
  size_t count;
} costep_strings;

typedef enum costep_severity {
  COSTEP_NOTE = 0,
  COSTEP_WARNING = 1,
  COSTEP_ERROR = 2,
} costep_severity;

// Hears about work in progress. Either function may be NULL, and two calls never overlap.
typedef struct costep_observer {
  // Takes a warning from costep or a message from a model. `text` lasts for the call.
  void (*log)(void *context, costep_severity severity, const char *text);
  // Called about twenty times a second with the share that is done, from 0 to 1, or a negative
  // number if that is unknown. Returning false ends the work with COSTEP_INTERRUPTED.
  bool (*progress)(void *context, double fraction);
  void *context;
  COSTEP_RESERVED(5);
} costep_observer;

#endif
