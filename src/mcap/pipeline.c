#include "mcap/pipeline.h"

#include <stdlib.h>

#include "base/thread.h"
#include "mcap/crc.h"

// Eight threads compress faster than most disks write. The queue lets the caller go on while every
// thread is busy. The budget matters only when messages are far larger than a chunk.
enum { MOST_THREADS = 8, QUEUE_LENGTH = 2, BYTE_BUDGET = 32 << 20 };

typedef struct worker {
  mcap_pipeline *pipeline;
  pthread_t thread;
  mcap_codec codec;
  mcap_places places;
  buffer packed;
  mcap_packed_chunk result;
} worker;

struct mcap_pipeline {
  costep_compression compression;
  mcap_chunk_sink *sink;
  void *context;
  worker workers[MOST_THREADS];
  size_t worker_count;

  pthread_mutex_t lock;  // Guards all that follows.
  pthread_cond_t has_work;
  pthread_cond_t has_written;
  buffer ring[MOST_THREADS + QUEUE_LENGTH];  // Batch n lies at n modulo the length.
  buffer idle[MOST_THREADS + QUEUE_LENGTH];  // A stack, so that as few as possible are ever used.
  size_t idle_count;
  uint64_t submitted;
  uint64_t started;
  uint64_t written;
  size_t bytes_under_way;
  bool is_stopping;
  costep_error failure;
};

static void index_messages(const mcap_places *places, mcap_packed_chunk *result) {
  mcap_chunk *chunk = &result->chunk;
  chunk->message_start_time = places->count > 0 ? UINT64_MAX : 0;
  for (size_t i = 0; i < places->count; i++) {
    uint64_t time = places->items[i].log_time;
    chunk->message_start_time = time < chunk->message_start_time ? time : chunk->message_start_time;
    chunk->message_end_time = time > chunk->message_end_time ? time : chunk->message_end_time;
  }
  buffer_clear(&result->indexes);
  buffer_clear(&result->index_offsets);
  for (size_t i = 0; i < places->count;) {
    mcap_add_id_entry(&result->index_offsets, places->items[i].channel_id, result->indexes.size);
    i = mcap_add_message_index(&result->indexes, places, i);
  }
}

static costep_status pack_chunk(worker *self, costep_bytes records, costep_error *err) {
  mcap_packed_chunk *result = &self->result;
  result->packed_crc = mcap_crc(0, records);
  result->chunk = (mcap_chunk){.uncompressed_size = records.size,
                               .uncompressed_crc = result->packed_crc,
                               .compression = bytes_of_string(""),
                               .records = records};
  TRY(mcap_find_messages(records, 0, MCAP_BY_CHANNEL_AND_TIME, &self->places, err));
  index_messages(&self->places, result);
  TRY(buffer_status(&result->indexes, err));
  TRY(buffer_status(&result->index_offsets, err));
  costep_compression compression = self->pipeline->compression;
  if (compression == COSTEP_UNCOMPRESSED || records.size == 0) {
    return COSTEP_OK;  // Some readers cannot decompress nothing.
  }
  TRY(mcap_pack(&self->codec, compression, records, &self->packed, err));
  if (records.size <= expansion_limit(self->packed.size)) {  // Or it might not be read back.
    result->chunk.compression = bytes_of_string(mcap_compression_name(compression));
    result->chunk.records = buffer_bytes(&self->packed);
    result->packed_crc = mcap_crc(0, result->chunk.records);
  }
  return COSTEP_OK;
}

// Called with the lock held, which it lets go of while it works.
static void process_batch(worker *self, uint64_t number) {
  mcap_pipeline *pipeline = self->pipeline;
  buffer records = pipeline->ring[number % COUNT_OF(pipeline->ring)];
  costep_error err;
  pthread_mutex_unlock(&pipeline->lock);
  costep_status status = pack_chunk(self, buffer_bytes(&records), &err);
  pthread_mutex_lock(&pipeline->lock);
  while (pipeline->written != number) {
    pthread_cond_wait(&pipeline->has_written, &pipeline->lock);
  }
  if (status == COSTEP_OK && pipeline->failure.status == COSTEP_OK) {
    pthread_mutex_unlock(&pipeline->lock);
    status = pipeline->sink(pipeline->context, &self->result, &err);
    pthread_mutex_lock(&pipeline->lock);
  }
  if (status != COSTEP_OK && pipeline->failure.status == COSTEP_OK) {
    pipeline->failure = err;
  }
  if (self->packed.size > BYTE_BUDGET / MOST_THREADS && pipeline->worker_count > 2) {
    buffer_free(&self->packed);  // Or each thread would come to keep one that large.
  }
  pipeline->bytes_under_way -= records.size;
  buffer_clear(&records);
  pipeline->idle[pipeline->idle_count++] = records;
  pipeline->written++;
  pthread_cond_broadcast(&pipeline->has_written);
}

static void *work(void *context) {
  worker *self = context;
  mcap_pipeline *pipeline = self->pipeline;
  pthread_mutex_lock(&pipeline->lock);
  while (pipeline->started < pipeline->submitted || !pipeline->is_stopping) {
    if (pipeline->started < pipeline->submitted) {
      process_batch(self, pipeline->started++);
    } else {
      pthread_cond_wait(&pipeline->has_work, &pipeline->lock);
    }
  }
  pthread_mutex_unlock(&pipeline->lock);
  return NULL;
}

costep_status mcap_pipeline_new(costep_compression compression, mcap_chunk_sink *sink,
                                void *context, mcap_pipeline **pipeline, costep_error *err) {
  mcap_pipeline *self = *pipeline = malloc(sizeof *self);
  if (!self) {
    return costep_fail_memory(err);
  }
  *self = (mcap_pipeline){.compression = compression,
                          .sink = sink,
                          .context = context,
                          .lock = PTHREAD_MUTEX_INITIALIZER,
                          .has_work = PTHREAD_COND_INITIALIZER,
                          .has_written = PTHREAD_COND_INITIALIZER};
  size_t wanted = compression == COSTEP_UNCOMPRESSED ? 1 : processor_count();
  for (; self->worker_count < wanted && self->worker_count < MOST_THREADS; self->worker_count++) {
    worker *next = &self->workers[self->worker_count];
    next->pipeline = self;
    if (thread_start(&next->thread, work, next, err) != COSTEP_OK) {
      break;
    }
  }
  return self->worker_count > 0 ? COSTEP_OK : COSTEP_NO_MEMORY;
}

static bool is_full(const mcap_pipeline *pipeline) {
  uint64_t under_way = pipeline->submitted - pipeline->written;
  return under_way >= pipeline->worker_count + QUEUE_LENGTH ||
         (under_way > 1 && pipeline->bytes_under_way > BYTE_BUDGET);
}

static costep_status unlock_and_report(mcap_pipeline *pipeline, costep_error *err) {
  costep_status status = pipeline->failure.status;
  if (status != COSTEP_OK && err) {
    *err = pipeline->failure;
  }
  pthread_mutex_unlock(&pipeline->lock);
  return status;
}

costep_status mcap_pipeline_submit(mcap_pipeline *pipeline, buffer *records, costep_error *err) {
  pthread_mutex_lock(&pipeline->lock);
  pipeline->ring[pipeline->submitted++ % COUNT_OF(pipeline->ring)] = *records;
  pipeline->bytes_under_way += records->size;
  pthread_cond_signal(&pipeline->has_work);
  while (is_full(pipeline)) {
    pthread_cond_wait(&pipeline->has_written, &pipeline->lock);
  }
  *records = pipeline->idle_count > 0 ? pipeline->idle[--pipeline->idle_count] : (buffer){0};
  return unlock_and_report(pipeline, err);
}

costep_status mcap_pipeline_wait(mcap_pipeline *pipeline, costep_error *err) {
  pthread_mutex_lock(&pipeline->lock);
  while (pipeline->written < pipeline->submitted) {
    pthread_cond_wait(&pipeline->has_written, &pipeline->lock);
  }
  return unlock_and_report(pipeline, err);
}

void mcap_pipeline_free(mcap_pipeline *pipeline) {
  if (!pipeline) {
    return;
  }
  pthread_mutex_lock(&pipeline->lock);
  pipeline->is_stopping = true;
  pthread_cond_broadcast(&pipeline->has_work);
  pthread_mutex_unlock(&pipeline->lock);
  for (worker *each = pipeline->workers; each < pipeline->workers + pipeline->worker_count;
       each++) {
    pthread_join(each->thread, NULL);
    mcap_codec_free(&each->codec);
    buffer_free(&each->places.memory);
    buffer_free(&each->packed);
    buffer_free(&each->result.indexes);
    buffer_free(&each->result.index_offsets);
  }
  for (size_t i = 0; i < pipeline->idle_count; i++) {
    buffer_free(&pipeline->idle[i]);
  }
  free(pipeline);
}
