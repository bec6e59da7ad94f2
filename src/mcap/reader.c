// Blocks may overlap in time. They are opened in the order of their first message, as soon as that
// could be the next one, and the open ones form a heap by the message that each has next.
#include "mcap/reader.h"

#include <stdlib.h>

#include "base/observer.h"
#include "mcap/summary.h"

// Past the first, order gives way to bounded memory. A few blocks may take the input's own limit.
enum { MOST_OPEN_BYTES = 256 << 20, FEWEST_OPEN_BLOCKS = 4 };

typedef struct open_block {
  const mcap_block *block;
  buffer content;
  costep_bytes records;
  mcap_places places;  // Of the wanted messages.
  size_t next;
  struct open_block *next_idle;
} open_block;

struct mcap_reader {
  const mcap_catalog *catalog;
  input *in;
  const costep_observer *observer;
  mcap_query query;
  const mcap_block **plan;  // The blocks to open, in order.
  size_t plan_count;
  size_t opened;
  open_block **heap;
  size_t heap_count;
  size_t open_bytes;
  open_block *idle;
  const open_block *lent;  // Holds the message that was given last.
  bool has_warned;
  mcap_codec codec;
  buffer packed;
  arena memory;
};

costep_status mcap_reader_new(const mcap_catalog *catalog, input *in,
                              const costep_observer *observer, mcap_reader **reader,
                              costep_error *err) {
  mcap_reader *self = *reader = calloc(1, sizeof *self);
  if (!self) {
    return costep_fail_memory(err);
  }
  *self = (mcap_reader){.catalog = catalog, .in = in, .observer = observer};
  self->plan = ARENA_NEW(&self->memory, const mcap_block *, catalog->block_count);
  self->heap = ARENA_NEW(&self->memory, open_block *, catalog->block_count);
  return self->plan && self->heap ? COSTEP_OK : costep_fail_memory(err);
}

static size_t memory_of(const open_block *open) {
  return open->content.capacity + open->places.memory.capacity;
}

static void release(open_block *open) {
  buffer_free(&open->content);
  buffer_free(&open->places.memory);
}

// Only the two that were used last keep their memory, or each could come to hold a large chunk.
static void make_idle(mcap_reader *reader, open_block *open) {
  open_block *third = reader->idle ? reader->idle->next_idle : NULL;
  if (third && third != reader->lent) {
    release(third);
  }
  open->next_idle = reader->idle;
  reader->idle = open;
}

static void close_all(mcap_reader *reader) {
  while (reader->heap_count > 0) {
    make_idle(reader, reader->heap[--reader->heap_count]);
  }
  reader->open_bytes = 0;
}

void mcap_reader_free(mcap_reader *reader) {
  if (!reader) {
    return;
  }
  close_all(reader);
  for (open_block *open = reader->idle; open; open = open->next_idle) {
    release(open);
  }
  mcap_codec_free(&reader->codec);
  buffer_free(&reader->packed);
  arena_free(&reader->memory);
  free(reader);
}

static bool wants_channel(const mcap_reader *reader, uint64_t id) {
  const bool *wanted = reader->query.channels;
  return !wanted || wanted[reader->catalog->channel_numbers[id] - 1];
}

static bool wants_time(const mcap_reader *reader, uint64_t time) {
  return time >= reader->query.start_time && time <= reader->query.end_time;
}

static bool wants_block(const mcap_reader *reader, const mcap_block *block) {
  costep_bytes map = block->index_offsets;
  bool has_channel = map.size == 0;  // Without indexes it may hold any.
  for (size_t at = 0; at < map.size && !has_channel; at += MCAP_ID_ENTRY_SIZE) {
    has_channel = wants_channel(reader, load_u16(map.data + at));
  }
  return has_channel && block->start_time <= reader->query.end_time &&
         block->end_time >= reader->query.start_time;
}

static bool is_before(uint64_t time, const mcap_block *block, uint64_t other_time,
                      const mcap_block *other) {
  return time != other_time ? time < other_time : block->offset < other->offset;
}

static int compare_starts(const void *left, const void *right) {
  const mcap_block *a = *(const mcap_block *const *)left;
  const mcap_block *b = *(const mcap_block *const *)right;
  return is_before(b->start_time, b, a->start_time, a) -
         is_before(a->start_time, a, b->start_time, b);
}

void mcap_reader_start(mcap_reader *reader, const mcap_query *query) {
  close_all(reader);
  reader->query = *query;
  reader->plan_count = reader->opened = 0;
  for (size_t i = 0; i < reader->catalog->block_count; i++) {
    if (wants_block(reader, &reader->catalog->blocks[i])) {
      reader->plan[reader->plan_count++] = &reader->catalog->blocks[i];
    }
  }
  if (!query->in_file_order) {
    qsort(reader->plan, reader->plan_count, sizeof *reader->plan, compare_starts);
  }
}

static uint64_t next_time(const open_block *open) {
  return open->places.items[open->next].log_time;
}

static bool comes_first(const open_block *a, const open_block *b) {
  return is_before(next_time(a), a->block, next_time(b), b->block);
}

static void heap_push(mcap_reader *reader, open_block *open) {
  size_t at = reader->heap_count++;
  for (; at > 0 && comes_first(open, reader->heap[(at - 1) / 2]); at = (at - 1) / 2) {
    reader->heap[at] = reader->heap[(at - 1) / 2];
  }
  reader->heap[at] = open;
}

static void heap_replace_top(mcap_reader *reader, open_block *open) {
  open_block **heap = reader->heap;
  size_t at = 0;
  for (size_t child = 1; child < reader->heap_count; at = child, child = 2 * at + 1) {
    child += child + 1 < reader->heap_count && comes_first(heap[child + 1], heap[child]);
    if (!comes_first(heap[child], open)) {
      break;
    }
    heap[at] = heap[child];
  }
  heap[at] = open;
}

static open_block *take_idle(mcap_reader *reader) {
  open_block **link = &reader->idle;
  if (*link && *link == reader->lent) {
    link = &(*link)->next_idle;
  }
  open_block *open = *link;
  if (!open) {
    return ARENA_NEW(&reader->memory, open_block, 1);
  }
  *link = open->next_idle;
  return open;
}

static costep_status load_records(mcap_reader *reader, open_block *open, costep_error *err) {
  const mcap_block *block = open->block;
  if (block->size > 2 * (uint64_t)MCAP_RECORD_LIMIT) {
    return mcap_fail_at(err, COSTEP_LIMIT, block->offset,
                        "a chunk is larger than the limit of %d bytes", MCAP_RECORD_LIMIT);
  }
  TRY(input_read_at(reader->in, block->offset, (size_t)block->size, &reader->packed, err));
  open->records = buffer_bytes(&reader->packed);
  if (block->is_chunk) {
    mcap_record chunk;
    TRY(mcap_parse_start(open->records, block->offset, &chunk, err));
    if (chunk.opcode != MCAP_CHUNK ||
        (chunk.size != block->size && !reader->catalog->is_surveyed)) {
      return mcap_fail_at(err, COSTEP_MALFORMED, block->offset, "%s",
                          "the chunk that the index lists here is damaged");
    }
    TRY(mcap_unpack(&reader->codec, &chunk, reader->catalog->limit, &open->content, &open->records,
                    err));
    if (chunk.chunk.compression.size > 0) {
      return COSTEP_OK;
    }
  }
  buffer spare = open->content;  // The records lie in what was read, so the block takes that.
  open->content = reader->packed;
  reader->packed = spare;
  return COSTEP_OK;
}

static costep_status load_block(mcap_reader *reader, open_block *open, costep_error *err) {
  mcap_places *places = &open->places;
  mcap_order order = reader->query.in_file_order ? MCAP_BY_OFFSET : MCAP_BY_TIME;
  TRY(load_records(reader, open, err));
  TRY(mcap_find_messages(open->records, open->block->offset, order, places, err));
  size_t kept = 0;
  for (size_t i = 0; i < places->count; i++) {
    mcap_place place = places->items[i];
    if (!mcap_catalog_channel(reader->catalog, place.channel_id)) {
      return mcap_fail_at(err, COSTEP_MALFORMED, open->block->offset,
                          "a message is on channel %" PRIu64 ", which the summary lacks",
                          place.channel_id);
    }
    places->items[kept] = place;
    kept += wants_channel(reader, place.channel_id) && wants_time(reader, place.log_time);
  }
  places->count = kept;
  return COSTEP_OK;
}

static costep_status open_next_block(mcap_reader *reader, costep_error *err) {
  if (!wants_block(reader, reader->plan[reader->opened])) {
    reader->opened++;
    return COSTEP_OK;
  }
  open_block *open = take_idle(reader);
  if (!open) {
    return costep_fail_memory(err);
  }
  open->block = reader->plan[reader->opened++];
  open->next = 0;
  costep_status status = load_block(reader, open, err);
  if (status == COSTEP_OK && open->places.count > 0) {
    heap_push(reader, open);
    reader->open_bytes += memory_of(open);
  } else {
    make_idle(reader, open);
  }
  return status;
}

static bool needs_next_block(mcap_reader *reader) {
  if (reader->opened == reader->plan_count || reader->heap_count == 0) {
    return reader->opened < reader->plan_count;
  }
  const mcap_block *block = reader->plan[reader->opened];
  const open_block *top = reader->heap[0];
  if (reader->query.in_file_order ||
      !is_before(block->start_time, block, next_time(top), top->block)) {
    return false;
  }
  bool has_room =
      reader->open_bytes < MOST_OPEN_BYTES ||
      (reader->heap_count < FEWEST_OPEN_BLOCKS && reader->open_bytes < reader->catalog->limit);
  if (!has_room && !reader->has_warned) {
    reader->has_warned = true;
    observer_warn(reader->observer,
                  "%s: the chunks that overlap in time take more than the limit of %d MiB, so not "
                  "every message comes in the order of time",
                  reader->in->path, MOST_OPEN_BYTES >> 20);
  }
  return has_room;
}

costep_status mcap_reader_next(mcap_reader *reader, mcap_message *message, size_t *channel,
                               costep_error *err) {
  while (needs_next_block(reader)) {
    TRY(open_next_block(reader, err));
  }
  if (reader->heap_count == 0) {
    return COSTEP_END;
  }
  open_block *top = reader->heap[0];
  *message = mcap_message_at(top->records.data + top->places.items[top->next++].offset);
  *channel = reader->catalog->channel_numbers[message->channel_id] - 1;
  open_block *holder = top;
  if (top->next == top->places.count) {
    make_idle(reader, top);  // The message before is still lent.
    reader->open_bytes -= memory_of(top);
    top = reader->heap[--reader->heap_count];
  }
  reader->lent = holder;
  heap_replace_top(reader, top);
  return COSTEP_OK;
}

// Counts the wanted messages of the next block, if all of them come before any other and its
// indexes tell. Otherwise the count is UINT64_MAX.
static costep_status count_next_block(mcap_reader *reader, uint64_t *count, costep_error *err) {
  *count = UINT64_MAX;
  if (reader->heap_count > 0 || reader->opened + 1 >= reader->plan_count) {
    return COSTEP_OK;
  }
  const mcap_block *block = reader->plan[reader->opened];
  const mcap_block *after = reader->plan[reader->opened + 1];
  costep_bytes map = block->index_offsets;
  if (map.size == 0 || !(reader->query.in_file_order ||
                         is_before(block->end_time, block, after->start_time, after))) {
    return COSTEP_OK;
  }
  *count = 0;
  for (size_t entry = 0; entry < map.size; entry += MCAP_ID_ENTRY_SIZE) {
    costep_bytes pairs = {0};
    if (wants_channel(reader, load_u16(map.data + entry))) {
      TRY(mcap_read_message_index(reader->in, map.data + entry, &pairs, err));
    }
    for (size_t at = 0; at < pairs.size; at += MCAP_PAIR_SIZE) {
      *count += wants_time(reader, load_u64(pairs.data + at));
    }
  }
  return COSTEP_OK;
}

costep_status mcap_reader_skip(mcap_reader *reader, uint64_t count, costep_error *err) {
  while (count > 0) {
    uint64_t in_block = 0;
    TRY(count_next_block(reader, &in_block, err));
    if (in_block != UINT64_MAX && in_block <= count) {
      reader->opened++;
      count -= in_block;
    } else {
      mcap_message message;
      size_t channel = 0;
      TRY(mcap_reader_next(reader, &message, &channel, err));
      count--;
    }
  }
  return COSTEP_OK;
}

double mcap_reader_progress(const mcap_reader *reader) {
  size_t done = reader->opened - reader->heap_count;
  return reader->plan_count > 0 ? (double)done / (double)reader->plan_count : 1;
}
