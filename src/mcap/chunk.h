// The content of a chunk: packing it, unpacking it, and finding its messages.
#ifndef COSTEP_MCAP_CHUNK_H
#define COSTEP_MCAP_CHUNK_H

#include <costep/trace.h>

#include "mcap/record.h"

// As MCAP spells it, which is "" for none.
const char *mcap_compression_name(costep_compression compression);
bool mcap_compression_named(costep_bytes name, costep_compression *compression);

// The libraries' working memory, kept from chunk to chunk. A zeroed codec is ready to use.
typedef struct mcap_codec {
  struct ZSTD_CCtx_s *zstd_packer;
  struct ZSTD_DCtx_s *zstd_unpacker;
  struct LZ4F_dctx_s *lz4_unpacker;
} mcap_codec;

void mcap_codec_free(mcap_codec *codec);

// Replaces the content of `packed`. `compression` is zstd or lz4.
costep_status mcap_pack(mcap_codec *codec, costep_compression compression, costep_bytes records,
                        buffer *packed, costep_error *err);

// Gives the records of a Chunk after checking their size and CRC. They lie in `room`, or if they
// are not compressed in the chunk itself. Of a chunk that is cut it gives the whole ones. `limit`
// is the input's.
costep_status mcap_unpack(mcap_codec *codec, const mcap_record *chunk, size_t limit, buffer *room,
                          costep_bytes *records, costep_error *err);

// Where a message lies among the records of a chunk. The first two are a Message Index's pair.
typedef struct mcap_place {
  uint64_t log_time;
  uint64_t offset;
  uint64_t channel_id;
} mcap_place;

typedef struct mcap_places {
  mcap_place *items;
  size_t count;
  buffer memory;
} mcap_places;

typedef enum mcap_order { MCAP_BY_OFFSET, MCAP_BY_TIME, MCAP_BY_CHANNEL_AND_TIME } mcap_order;

// MCAP_BY_CHANNEL_AND_TIME, for bsearch.
int mcap_compare_by_channel(const void *left, const void *right);

// Replaces `places` with those of all messages in `records`. `offset` is for the message.
costep_status mcap_find_messages(costep_bytes records, uint64_t offset, mcap_order order,
                                 mcap_places *places, costep_error *err);

// Appends the Message Index of the channel at `first`, of places in MCAP_BY_CHANNEL_AND_TIME order,
// and returns where the next channel starts.
size_t mcap_add_message_index(buffer *out, const mcap_places *places, size_t first);

#endif
