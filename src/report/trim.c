#include "report/trim.h"

enum { LONGEST_RAW = 1024, LONGEST_LIST = 1 << 16, MOST_DEPTH = 20 };

static size_t count_run(wire_reader reader, uint32_t number) {
  size_t count = 0;
  for (wire_field field; wire_next(&reader, &field) && field.number == number;) {
    count++;
  }
  return count;
}

typedef struct trimming {
  buffer *out;
  size_t longest;
  size_t end;  // An attempt is given up once `out` is longer than this.
} trimming;

static void copy_trimmed(const trimming *self, const proto_type *type, costep_bytes message,
                         int depth) {
  buffer *out = self->out;
  wire_reader reader = wire_open(message);
  size_t run = 0;
  size_t place = 0;
  const uint8_t *start = reader.at;
  for (wire_field stored; out->size <= self->end && wire_next(&reader, &stored);
       start = reader.at, place++) {
    if (place == run) {
      run = 1 + count_run(reader, stored.number);
      place = 0;
    }
    const proto_field *field = proto_field_of(type, &stored);
    if (!field || (place % ((run + self->longest - 1) / self->longest) != 0 && place != run - 1)) {
      continue;
    }
    if (field->message && depth < MOST_DEPTH) {
      size_t inner = wire_begin(out, stored.number);
      copy_trimmed(self, field->message, stored.bytes, depth + 1);
      wire_end(out, inner);
    } else if (stored.bytes.size <= LONGEST_RAW) {
      buffer_add(out, start, (size_t)(reader.at - start));
    }
  }
}

void trim_message(buffer *out, const proto_type *type, costep_bytes message, size_t limit) {
  size_t start = out->size;
  for (size_t longest = LONGEST_LIST; longest > 0; longest /= 2) {
    copy_trimmed(&(trimming){out, longest, start + limit}, type, message, 0);
    if (out->size - start <= limit) {
      return;
    }
    out->size = start;
  }
}
