#include "mcap/chunk.h"

#include <lz4frame.h>
#include <stdlib.h>
#include <zstd.h>
#include <zstd_errors.h>

#include "mcap/crc.h"

// On traces, higher levels cost far more time than they save space.
enum { ZSTD_LEVEL = 1 };

// Beyond this much, room for unpacking is taken only as the content proves to need it.
enum { TRUSTED_SIZE = 32 << 20, TRUSTED_RATIO = 8 };

static const char *const compressions[] = {
    [COSTEP_ZSTD] = "zstd", [COSTEP_LZ4] = "lz4", [COSTEP_UNCOMPRESSED] = ""};

const char *mcap_compression_name(costep_compression compression) {
  return compressions[compression];
}

bool mcap_compression_named(costep_bytes name, costep_compression *compression) {
  for (size_t i = 0; i < COUNT_OF(compressions); i++) {
    if (bytes_equal(name, bytes_of_string(compressions[i]))) {
      *compression = (costep_compression)i;
      return true;
    }
  }
  return false;
}

void mcap_codec_free(mcap_codec *codec) {
  ZSTD_freeCCtx(codec->zstd_packer);
  ZSTD_freeDCtx(codec->zstd_unpacker);
  LZ4F_freeDecompressionContext(codec->lz4_unpacker);
  *codec = (mcap_codec){0};
}

// With room for the worst case, only a lack of memory can make either library fail.
costep_status mcap_pack(mcap_codec *codec, costep_compression compression, costep_bytes records,
                        buffer *packed, costep_error *err) {
  bool is_zstd = compression == COSTEP_ZSTD;
  size_t bound =
      is_zstd ? ZSTD_compressBound(records.size) : LZ4F_compressFrameBound(records.size, NULL);
  if (is_zstd && !codec->zstd_packer) {
    codec->zstd_packer = ZSTD_createCCtx();
  }
  buffer_clear(packed);
  uint8_t *to = buffer_room(packed, bound);
  if (!to || (is_zstd && !codec->zstd_packer)) {
    return costep_fail_memory(err);
  }
  size_t size = is_zstd ? ZSTD_compressCCtx(codec->zstd_packer, to, bound, records.data,
                                            records.size, ZSTD_LEVEL)
                        : LZ4F_compressFrame(to, bound, records.data, records.size, NULL);
  if (is_zstd ? ZSTD_isError(size) : LZ4F_isError(size)) {
    return costep_fail_memory(err);
  }
  packed->size = size;
  return COSTEP_OK;
}

// Both unpackers fill `out` up to `size`, and return a complaint or NULL. If the content does not
// fit, `out` is left full.
static const char *unpack_zstd(mcap_codec *codec, costep_bytes packed, bool is_whole, size_t size,
                               buffer *out) {
  codec->zstd_unpacker = codec->zstd_unpacker ? codec->zstd_unpacker : ZSTD_createDCtx();
  if (!codec->zstd_unpacker) {
    out->failed = true;
    return NULL;
  }
  size_t result = 0;
  if (is_whole) {
    result = ZSTD_decompressDCtx(codec->zstd_unpacker, out->data, size, packed.data, packed.size);
    bool is_full = ZSTD_getErrorCode(result) == ZSTD_error_dstSize_tooSmall;
    out->size = is_full ? size : ZSTD_isError(result) ? 0 : result;
  } else {
    ZSTD_inBuffer from = {packed.data, packed.size, 0};
    ZSTD_outBuffer to = {out->data, size, 0};
    ZSTD_DCtx_reset(codec->zstd_unpacker, ZSTD_reset_session_only);
    result = ZSTD_decompressStream(codec->zstd_unpacker, &to, &from);
    out->size = to.pos;
  }
  out->failed = ZSTD_getErrorCode(result) == ZSTD_error_memory_allocation;
  return ZSTD_isError(result) ? ZSTD_getErrorName(result) : NULL;
}

static const char *unpack_lz4(mcap_codec *codec, costep_bytes packed, size_t size, buffer *out) {
  if (!codec->lz4_unpacker &&
      LZ4F_isError(LZ4F_createDecompressionContext(&codec->lz4_unpacker, LZ4F_VERSION))) {
    out->failed = true;
    return NULL;
  }
  LZ4F_dctx *unpacker = codec->lz4_unpacker;
  size_t result = 0;
  for (size_t taken = 1; packed.size > 0 && taken > 0 && !LZ4F_isError(result);) {
    size_t made = size - out->size;
    taken = packed.size;
    result = LZ4F_decompress(unpacker, out->data + out->size, &made, packed.data, &taken, NULL);
    out->size += made;
    packed = (costep_bytes){packed.data + taken, packed.size - taken};
  }
  if (result != 0) {  // It stopped inside a frame, and must not carry that into the next.
    LZ4F_freeDecompressionContext(unpacker);
    codec->lz4_unpacker = NULL;
  }
  if (LZ4F_isError(result)) {
    out->failed = strstr(LZ4F_getErrorName(result), "allocation") != NULL;
    return LZ4F_getErrorName(result);
  }
  return packed.size > 0 ? "it holds more than it declares" : NULL;
}

static costep_status decompress(mcap_codec *codec, const mcap_record *record,
                                costep_compression compression, buffer *room, costep_error *err) {
  costep_bytes packed = record->chunk.records;
  size_t declared = (size_t)record->chunk.uncompressed_size;
  const char *complaint = NULL;
  for (size_t size = TRUSTED_SIZE + TRUSTED_RATIO * packed.size;; size *= 2) {
    size = size < declared ? size : declared;
    buffer_clear(room);
    if (buffer_room(room, size)) {
      complaint = compression == COSTEP_ZSTD
                      ? unpack_zstd(codec, packed, mcap_is_whole(record), size, room)
                      : unpack_lz4(codec, packed, size, room);
    }
    TRY(buffer_status(room, err));
    if (room->size < size || size == declared) {
      break;
    }
  }
  return complaint ? mcap_fail_at(err, COSTEP_MALFORMED, record->offset,
                                  "the chunk is damaged and cannot be unpacked (%s)", complaint)
                   : COSTEP_OK;
}

static costep_status check_size(const mcap_record *record, size_t limit, costep_error *err) {
  uint64_t size = record->chunk.uncompressed_size;
  limit = limit < MCAP_RECORD_LIMIT ? limit : MCAP_RECORD_LIMIT;
  costep_status status = size > limit ? fail_expanding(err, "its records", limit) : COSTEP_OK;
  return costep_fail_within(err, status, "offset %" PRIu64 ": the chunk declares %" PRIu64 " bytes",
                            record->offset, size);
}

static costep_bytes whole_records(costep_bytes records) {
  costep_bytes rest = records;
  for (mcap_record record; mcap_take_record(&rest, 0, &record, NULL) == COSTEP_OK;) {
  }
  return (costep_bytes){records.data, records.size - rest.size};
}

costep_status mcap_unpack(mcap_codec *codec, const mcap_record *chunk, size_t limit, buffer *room,
                          costep_bytes *records, costep_error *err) {
  costep_compression compression = COSTEP_UNCOMPRESSED;
  costep_bytes name = chunk->chunk.compression;
  if (!mcap_compression_named(name, &compression)) {
    return mcap_fail_at(err, COSTEP_UNSUPPORTED, chunk->offset,
                        "the chunk's compression is '%.*s', and not zstd, lz4 or none",
                        name.size < 32 ? (int)name.size : 32, (const char *)name.data);
  }
  *records = chunk->chunk.records;
  if (compression != COSTEP_UNCOMPRESSED) {
    TRY(check_size(chunk, limit, err));
    TRY(decompress(codec, chunk, compression, room, err));
    *records = buffer_bytes(room);
  }
  if (!mcap_is_whole(chunk)) {
    *records = whole_records(*records);
    return COSTEP_OK;
  }
  if (records->size != chunk->chunk.uncompressed_size) {
    return mcap_fail_at(err, COSTEP_MALFORMED, chunk->offset,
                        "the chunk is damaged: it holds %zu bytes but declares %" PRIu64,
                        records->size, chunk->chunk.uncompressed_size);
  }
  uint64_t stated = chunk->chunk.uncompressed_crc;
  return mcap_crc_compare(stated, stated ? mcap_crc(0, *records) : 0, chunk->offset, "the chunk",
                          err);
}

static int compare_numbers(uint64_t a, uint64_t b) {
  return (a > b) - (a < b);
}

static int compare_by_time(const void *left, const void *right) {
  const mcap_place *a = left;
  const mcap_place *b = right;
  return a->log_time != b->log_time ? compare_numbers(a->log_time, b->log_time)
                                    : compare_numbers(a->offset, b->offset);
}

int mcap_compare_by_channel(const void *left, const void *right) {
  const mcap_place *a = left;
  const mcap_place *b = right;
  return a->channel_id != b->channel_id ? compare_numbers(a->channel_id, b->channel_id)
                                        : compare_by_time(a, b);
}

static void sort_places(mcap_places *places, int (*compare)(const void *, const void *)) {
  for (size_t i = 1; i < places->count; i++) {
    if (compare(&places->items[i - 1], &places->items[i]) > 0) {
      qsort(places->items, places->count, sizeof *places->items, compare);
      return;
    }
  }
}

costep_status mcap_find_messages(costep_bytes records, uint64_t offset, mcap_order order,
                                 mcap_places *places, costep_error *err) {
  buffer_clear(&places->memory);
  places->count = 0;
  for (size_t at = 0; at < records.size;) {
    const uint8_t *start = records.data + at;
    size_t left = records.size - at;
    uint64_t length = left >= MCAP_PREFIX_SIZE ? load_u64(start + 1) : 0;
    bool is_message = start[0] == MCAP_MESSAGE;
    if (left < MCAP_PREFIX_SIZE || length > left - MCAP_PREFIX_SIZE || start[0] == 0 ||
        (is_message && length < MCAP_MESSAGE_HEAD_SIZE - MCAP_PREFIX_SIZE)) {
      return mcap_fail_at(err, COSTEP_MALFORMED, offset,
                          "the chunk is damaged: no whole record starts %zu bytes into it", at);
    }
    if (is_message) {
      mcap_message message = mcap_message_at(start);
      mcap_place place = {message.log_time, at, message.channel_id};
      buffer_add(&places->memory, &place, sizeof place);
    }
    at += MCAP_PREFIX_SIZE + (size_t)length;
  }
  TRY(buffer_status(&places->memory, err));
  places->items = (mcap_place *)places->memory.data;
  places->count = places->memory.size / sizeof(mcap_place);
  if (order != MCAP_BY_OFFSET) {
    sort_places(places, order == MCAP_BY_TIME ? compare_by_time : mcap_compare_by_channel);
  }
  return COSTEP_OK;
}

size_t mcap_add_message_index(buffer *out, const mcap_places *places, size_t first) {
  uint64_t id = places->items[first].channel_id;
  size_t end = first;
  while (end < places->count && places->items[end].channel_id == id) {
    end++;
  }
  costep_bytes pairs = {NULL, (end - first) * MCAP_PAIR_SIZE};
  mcap_add_record(out, &(mcap_record){MCAP_MESSAGE_INDEX, .message_index = {id, pairs}});
  for (size_t i = first; i < end; i++) {
    buffer_add(out, &places->items[i], MCAP_PAIR_SIZE);
  }
  return end;
}
