#include "report/scene.h"

#include <math.h>
#include <stdlib.h>

#include "osi/top_level.h"
#include "report/json.h"
#include "report/schema.h"
#include "report/trim.h"

enum {
  ROOM = 32 << 20,
  LEAST_ROOM = 2 << 20,
  MOST_HELD = 400 << 20,
  LARGEST_HELD_MESSAGE = 32 << 20,
  LARGEST_BODY = 1 << 20,
  LARGEST_STILL_PART = 6 << 20
};

// A frame is cut into parts. Each field of a GroundTruth that stands still is one, because a
// simulator may send any of them only once, and the body is all the rest.
enum { BODY = 0, PART_COUNT = 9 };
static const uint8_t part_of_field[] = {
    [4] = 1, [6] = 2, [8] = 3, [9] = 4, [10] = 5, [17] = 6, [18] = 7, [19] = 8};

typedef struct kept_frame {
  // The page reads these three as they are. A part of size 0 is as in the frame before.
  double time_s;
  double number;
  uint32_t sizes[PART_COUNT];
  uint8_t *parts[PART_COUNT];
} kept_frame;

struct reel {
  const char *source;
  const char *topic;
  const osi_top_level *type;
  kept_frame *frames;
  size_t frame_count;
  uint64_t seen;
  uint64_t stride;
  size_t size;
  bool has_ended;
  bool is_trimmed;

  double latest_s;
  buffer latest[PART_COUNT];
  bool is_new[PART_COUNT];  // No frame that is kept has this state of the part.
  buffer arriving[PART_COUNT];
};

costep_status scene_start_reel(scene *all, const char *source, const costep_channel *channel,
                               reel **started, costep_error *err) {
  TRY(all->schema ? COSTEP_OK : costep_schema_new_osi(&all->schema, err));
  reel made = {.source = arena_string(&all->memory, source),
               .topic = arena_string(&all->memory, channel->topic),
               .type = osi_top_level_named(channel->type),
               .stride = 1};
  *started = arena_copy(&all->memory, &made, sizeof made);
  return made.source && made.topic && *started &&
                 ARENA_APPEND(&all->memory, all->reels, all->reel_count, *started)
             ? COSTEP_OK
             : costep_fail_memory(err);
}

// ---- Cutting a message into parts

static void sort_truth(reel *self, costep_bytes truth) {
  wire_reader reader = wire_open(truth);
  const uint8_t *start = reader.at;
  for (wire_field field; wire_next(&reader, &field); start = reader.at) {
    size_t part = field.number < COUNT_OF(part_of_field) ? part_of_field[field.number] : BODY;
    buffer_add(&self->arriving[part], start, (size_t)(reader.at - start));
  }
}

static void sort_view(reel *self, costep_bytes view) {
  buffer *body = &self->arriving[BODY];
  wire_reader reader = wire_open(view);
  const uint8_t *start = reader.at;
  for (wire_field field; wire_next(&reader, &field); start = reader.at) {
    if (field.number == self->type->ground_truth_field && field.type == WIRE_LENGTH) {
      size_t inner = wire_begin(body, field.number);
      sort_truth(self, field.bytes);
      wire_end(body, inner);
    } else {
      buffer_add(body, start, (size_t)(reader.at - start));
    }
  }
}

static size_t held_by(const reel *self) {
  size_t size = 0;
  for (size_t part = 0; part < PART_COUNT; part++) {
    size += self->latest[part].capacity + self->arriving[part].capacity;
  }
  return size;
}

static void cut_into_parts(reel *self, costep_bytes message) {
  if (self->type == &osi_top_levels[OSI_GROUND_TRUTH]) {
    sort_truth(self, message);
  } else if (self->type->ground_truth_field) {
    sort_view(self, message);
  } else {
    buffer_add(&self->arriving[BODY], message.data, message.size);
  }
  for (size_t part = 0; part < PART_COUNT; part++) {
    buffer arrived = self->arriving[part];
    if (part == BODY || arrived.failed ||
        (arrived.size > 0 &&
         !bytes_equal(buffer_bytes(&arrived), buffer_bytes(&self->latest[part])))) {
      self->arriving[part] = self->latest[part];
      self->latest[part] = arrived;
      self->is_new[part] = true;
    }
    buffer_clear(&self->arriving[part]);
  }
}

costep_status scene_add_surroundings(scene *all, reel *to, const costep_frame *frame,
                                     costep_error *err) {
  buffer trimmed = {0};
  bool is_huge = frame->data.size > LARGEST_HELD_MESSAGE;
  if (is_huge) {
    trim_message(&trimmed, proto_find_type(all->schema, to->type->full_name), frame->data,
                 LARGEST_HELD_MESSAGE);
  }
  all->held -= held_by(to);
  cut_into_parts(to, is_huge ? buffer_bytes(&trimmed) : frame->data);
  all->held += held_by(to);
  to->is_trimmed |= is_huge;
  all->is_out_of_memory |= trimmed.failed;
  buffer_free(&trimmed);
  return all->held <= MOST_HELD
             ? COSTEP_OK
             : costep_fail(err, COSTEP_LIMIT,
                           "%s: the latest messages of its channels pass the limit of %d MiB; "
                           "choose some with --topic",
                           to->source, MOST_HELD >> 20);
}

// ---- Keeping and dropping frames

static size_t size_of(const kept_frame *frame) {
  size_t size = sizeof *frame;
  for (size_t part = 0; part < PART_COUNT; part++) {
    size += frame->sizes[part];
  }
  return size;
}

// `content` may be the part that it replaces.
static void set_part(scene *all, reel *self, kept_frame *frame, size_t part, costep_bytes content,
                     size_t limit) {
  buffer trimmed = {0};
  if (content.size > limit) {
    const osi_top_level *type = part == BODY ? self->type : &osi_top_levels[OSI_GROUND_TRUTH];
    trim_message(&trimmed, proto_find_type(all->schema, type->full_name), content, limit);
    content = buffer_bytes(&trimmed);
    self->is_trimmed = true;
  }
  uint8_t *copy = content.size > 0 ? malloc(content.size) : NULL;
  if (copy) {
    memcpy(copy, content.data, content.size);
  }
  all->is_out_of_memory |= trimmed.failed || (content.size > 0 && !copy);
  free(frame->parts[part]);
  frame->parts[part] = copy;
  frame->sizes[part] = copy ? (uint32_t)content.size : 0;
  buffer_free(&trimmed);
}

static costep_status keep_latest(scene *all, reel *self, costep_error *err) {
  kept_frame *frame = ARENA_PUSH(&all->memory, self->frames, self->frame_count);
  TRY(frame ? COSTEP_OK : costep_fail_memory(err));
  *frame = (kept_frame){.time_s = self->latest_s, .number = (double)(self->seen - 1)};
  for (size_t part = 0; part < PART_COUNT; part++) {
    size_t limit = part == BODY ? LARGEST_BODY : LARGEST_STILL_PART;
    TRY(buffer_status(&self->latest[part], err));
    if (self->is_new[part]) {
      set_part(all, self, frame, part, buffer_bytes(&self->latest[part]), limit);
    }
    self->is_new[part] = false;
  }
  self->size += size_of(frame);
  all->size += size_of(frame);
  return COSTEP_OK;
}

// What stands still passes to the next frame, unless that has a state of its own.
static void drop_frame(reel *self, kept_frame *frame, kept_frame *next) {
  for (size_t part = 0; part < PART_COUNT; part++) {
    if (part != BODY && next && !next->parts[part]) {
      next->parts[part] = frame->parts[part];
      next->sizes[part] = frame->sizes[part];
    } else {
      self->is_new[part] |= !next && frame->parts[part];
      free(frame->parts[part]);
    }
  }
}

static void measure(scene *all, reel *self) {
  all->size -= self->size;
  self->size = 0;
  for (size_t i = 0; i < self->frame_count; i++) {
    self->size += size_of(&self->frames[i]);
  }
  all->size += self->size;
}

static void halve(scene *all, reel *self) {
  size_t kept = 0;
  self->stride *= 2;
  for (size_t i = 0; i < self->frame_count; i++) {
    kept_frame *frame = &self->frames[i];
    bool is_last = i + 1 == self->frame_count;
    if ((uint64_t)frame->number % self->stride == 0 || (is_last && self->has_ended)) {
      self->frames[kept++] = *frame;
    } else {
      drop_frame(self, frame, is_last ? NULL : frame + 1);
    }
  }
  self->frame_count = kept;
  measure(all, self);
}

typedef struct part_place {
  reel *reel;
  kept_frame *frame;
  size_t part;
  size_t size;
} part_place;

// Yields the size of the frame, and keeps track of the largest part.
static size_t weigh(reel *self, kept_frame *frame, part_place *largest) {
  for (size_t part = 0; part < PART_COUNT; part++) {
    if (frame->sizes[part] > largest->size) {
      *largest = (part_place){self, frame, part, frame->sizes[part]};
    }
  }
  return size_of(frame);
}

// The two ends of a channel always stay. Where they take most of the room, as a large map does,
// dropping frames is of no use, and their largest part is trimmed. Yields false if nothing is left.
static bool shrink(scene *all) {
  reel *longest = NULL;
  part_place largest = {0};
  size_t ends_size = 0;
  for (size_t i = 0; i < all->reel_count; i++) {
    reel *each = all->reels[i];
    size_t count = each->frame_count;
    ends_size += count > 0 ? weigh(each, &each->frames[0], &largest) : 0;
    ends_size += count > 1 ? weigh(each, &each->frames[count - 1], &largest) : 0;
    longest = count > 2 && (!longest || each->size > longest->size) ? each : longest;
  }
  if (largest.frame && (!longest || ends_size > all->size / 4 * 3)) {
    costep_bytes content = {largest.frame->parts[largest.part], largest.size};
    set_part(all, largest.reel, largest.frame, largest.part, content, largest.size / 4 * 3);
    measure(all, largest.reel);
  } else if (longest) {
    halve(all, longest);
  }
  return largest.frame || longest;
}

costep_status scene_add_frame(scene *all, reel *to, const costep_frame *frame, costep_error *err) {
  TRY(scene_add_surroundings(all, to, frame, err));
  to->latest_s = frame->has_time ? (double)frame->time_ns / 1e9 : NAN;
  TRY(to->seen++ % to->stride == 0 ? keep_latest(all, to, err) : COSTEP_OK);
  while (all->size > ROOM && shrink(all)) {
  }
  return all->is_out_of_memory ? costep_fail_memory(err) : COSTEP_OK;
}

static void free_buffers(reel *self) {
  for (size_t part = 0; part < PART_COUNT; part++) {
    buffer_free(&self->latest[part]);
    buffer_free(&self->arriving[part]);
  }
}

costep_status scene_end_reel(scene *all, reel *ended, costep_error *err) {
  TRY(ended->seen > 0 && ended->is_new[BODY] ? keep_latest(all, ended, err) : COSTEP_OK);
  ended->has_ended = true;
  all->held -= held_by(ended);
  free_buffers(ended);
  return COSTEP_OK;
}

// ---- Writing

static void put_reel(buffer *out, const reel *self) {
  put_open(out, NULL, '{');
  put_text(out, "source", self->source);
  put_text(out, "topic", self->topic);
  put_text(out, "type", self->type->name);
  put_number(out, "total", (double)self->seen);
  put_number(out, "stride", (double)self->stride);
  put_flag(out, "isTrimmed", self->is_trimmed);
  blob bulk = blob_open(out, "frames");
  for (const kept_frame *frame = self->frames; frame < self->frames + self->frame_count; frame++) {
    blob_add(&bulk, frame, offsetof(kept_frame, sizes) + sizeof frame->sizes);
    for (size_t part = 0; part < PART_COUNT; part++) {
      blob_add(&bulk, frame->parts[part], frame->sizes[part]);
    }
  }
  blob_close(&bulk);
  put_close(out, '}');
}

// How well frames pack is known only by trying. Yields the share of them that did not overrun.
static double try_to_put(const scene *all, buffer *out, size_t limit) {
  size_t start = out->size;
  put_open(out, "channels", '[');
  for (size_t i = 0; i < all->reel_count; i++) {
    if (all->reels[i]->frame_count > 0) {
      put_reel(out, all->reels[i]);
    }
  }
  put_close(out, ']');
  size_t room = limit > start + LEAST_ROOM ? limit - start : LEAST_ROOM;
  return (double)room / (double)(out->size - start);
}

costep_status scene_put(scene *all, buffer *out, size_t limit, costep_error *err) {
  if (all->schema) {
    put_schema(out, "schema", all->schema);
  }
  size_t start = out->size;
  for (double share; (share = try_to_put(all, out, limit)) < 1 && !out->failed;) {
    size_t before = all->size;
    while ((double)all->size > (double)before * share && shrink(all)) {
    }
    if (all->size == before) {
      break;
    }
    out->size = start;
  }
  return all->is_out_of_memory ? costep_fail_memory(err) : buffer_status(out, err);
}

void scene_free(scene *all) {
  for (size_t i = 0; i < all->reel_count; i++) {
    reel *each = all->reels[i];
    for (size_t j = 0; j < each->frame_count; j++) {
      drop_frame(each, &each->frames[j], NULL);
    }
    free_buffers(each);
  }
  costep_schema_free(all->schema);
  arena_free(&all->memory);
}
