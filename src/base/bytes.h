// Views of bytes, and little-endian integers at any alignment.
#ifndef COSTEP_BASE_BYTES_H
#define COSTEP_BASE_BYTES_H

#include <costep/base.h>
#include <string.h>

_Static_assert(__BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__, "costep needs a little-endian machine");

#define COUNT_OF(array) (sizeof(array) / sizeof((array)[0]))

static inline costep_bytes bytes_of_string(const char *text) {
  return (costep_bytes){(const uint8_t *)text, strlen(text)};
}

static inline bool bytes_equal(costep_bytes a, costep_bytes b) {
  return a.size == b.size && (a.size == 0 || memcmp(a.data, b.data, a.size) == 0);
}

static inline bool bytes_start_with(costep_bytes bytes, const void *prefix, size_t size) {
  return bytes.size >= size && memcmp(bytes.data, prefix, size) == 0;
}

static inline bool string_starts_with(const char *text, const char *prefix) {
  return strncmp(text, prefix, strlen(prefix)) == 0;
}

static inline uint16_t load_u16(const uint8_t *from) {
  uint16_t value;
  memcpy(&value, from, sizeof value);
  return value;
}

static inline uint32_t load_u32(const uint8_t *from) {
  uint32_t value;
  memcpy(&value, from, sizeof value);
  return value;
}

static inline uint64_t load_u64(const uint8_t *from) {
  uint64_t value;
  memcpy(&value, from, sizeof value);
  return value;
}

#endif
