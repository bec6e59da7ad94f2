// Small traces of each format, cut and altered at every byte.
#include <costep/toolkit.h>
#include <malloc.h>
#include <stdio.h>

#include "mcap/writer.h"
#include "osi/file_kind.h"
#include "support.h"

enum { FRAME_COUNT = 6, FRAMES_IN_CHUNK = 2 };

typedef struct sample {
  scratch *place;
  const char *name;
  costep_bytes content;
  costep_bytes messages[FRAME_COUNT];
  size_t ends[FRAME_COUNT];  // With this many bytes of the file, the message is whole.
  bool ends_are_exact;       // Otherwise it may be whole sooner, inside a compressed chunk.
} sample;

// A GroundTruth with a timestamp, a host and a moving object.
static void make_messages(sample *file, scratch *place, const char *name) {
  *file = (sample){.place = place, .name = name, .ends_are_exact = true};
  for (size_t i = 0; i < FRAME_COUNT; i++) {
    const uint8_t bytes[] = {0x12, 2, 0x08, (uint8_t)i, 0x1a, 2, 0x08, 7,
                             0x2a, 6, 0x0a, 2,          0x08, 7, 0x18, 2};
    file->messages[i] =
        (costep_bytes){arena_copy(&place->memory, bytes, sizeof bytes), sizeof bytes};
  }
}

static sample make_single_channel(scratch *place, costep_trace_format format, const char *name) {
  sample file;
  buffer content = {0};
  make_messages(&file, place, name);
  for (size_t i = 0; i < FRAME_COUNT; i++) {
    costep_bytes message = file.messages[i];
    if (format == COSTEP_TRACE_TXTH) {
      buffer_printf(&content,
                    "timestamp { seconds: %zu } host_vehicle_id { value: 7 } "
                    "moving_object { id { value: 7 } type: TYPE_VEHICLE }\n",
                    i);
    } else {
      buffer_add(&content, &(uint32_t){(uint32_t)message.size}, format == COSTEP_TRACE_OSI ? 4 : 0);
      buffer_add(&content, message.data, message.size);
      buffer_add_string(&content, format == COSTEP_TRACE_LEGACY ? "$$__$$" : "");
    }
    file.ends[i] = content.size;
  }
  file.content = scratch_load(place, scratch_file(place, name, buffer_bytes(&content)));
  buffer_free(&content);
  return file;
}

static void write_mcap(const sample *file, const char *path, costep_compression compression) {
  costep_error err;
  output out;
  mcap_writer *writer = NULL;
  mcap_channel channel = {.topic = bytes_of_string("a"),
                          .message_encoding = bytes_of_string("raw")};
  assert_ok(output_open(&out, path, &err));
  assert_ok(mcap_writer_new(&out, compression, "", &writer, &err));
  assert_ok(mcap_write_channel(writer, &channel, &err));
  for (size_t i = 0; i < FRAME_COUNT; i++) {
    assert_ok(
        mcap_write_message(writer, &(mcap_message){channel.id, 0, i, i, file->messages[i]}, &err));
    assert_ok((i + 1) % FRAMES_IN_CHUNK == 0 ? mcap_writer_end_chunk(writer, &err) : COSTEP_OK);
  }
  assert_ok(mcap_writer_finish(writer, &err));
  assert_ok(output_commit(&out, &err));
  mcap_writer_free(writer);
  output_close(&out);
}

static sample make_mcap(scratch *place, costep_compression compression) {
  sample file;
  make_messages(&file, place, "in.mcap");
  write_mcap(&file, scratch_path(place, file.name), compression);
  file.content = scratch_load(place, scratch_path(place, file.name));
  file.ends_are_exact = compression == COSTEP_UNCOMPRESSED;
  size_t record_size = MCAP_MESSAGE_HEAD_SIZE + file.messages[0].size;
  for (size_t at = MCAP_MAGIC_SIZE, frame = 0; frame < FRAME_COUNT;) {
    bool is_chunk = file.content.data[at] == MCAP_CHUNK;
    at += MCAP_PREFIX_SIZE + load_u64(file.content.data + at + 1);
    for (size_t left = is_chunk ? FRAMES_IN_CHUNK : 0; left-- > 0;) {
      file.ends[frame++] = at - (file.ends_are_exact ? left * record_size : 0);
    }
  }
  return file;
}

// Returns which of the messages the trace holds, as bits. With `is_strict` it may hold no others.
static unsigned find_messages(const sample *file, const char *path, bool salvage, bool is_strict) {
  costep_error err;
  costep_trace *trace = NULL;
  costep_trace_options options = {.salvage = salvage, .expected_type = "GroundTruth"};
  assert_ok(costep_trace_open(path, &options, &trace, &err));
  unsigned found = 0;
  costep_status status = COSTEP_OK;
  for (costep_frame frame; (status = costep_trace_next(trace, &frame, &err)) == COSTEP_OK;) {
    unsigned bit = 0;
    for (size_t i = 0; i < FRAME_COUNT; i++) {
      bit |= (unsigned)bytes_equal(frame.data, file->messages[i]) << i;
    }
    assert_true(!is_strict || bit > found);
    found |= bit;
  }
  assert_int_equal(status, COSTEP_END);
  costep_trace_close(trace);
  return found;
}

static bool passes_check(const char *path) {
  costep_error err;
  costep_findings *findings = NULL;
  assert_ok(costep_findings_new(&findings, &err));
  assert_ok(costep_findings_ignore(findings, "osirules", &err));
  costep_status status = costep_check(path, NULL, findings, &err);
  assert_true(status == COSTEP_OK || status == COSTEP_UNSUPPORTED);
  bool passes = status == COSTEP_OK && !costep_findings_have_error(findings);
  costep_findings_free(findings);
  return passes;
}

static void cut_everywhere(sample file) {
  bool is_mcap = osi_format_of_extension(file.name) == COSTEP_TRACE_MCAP;
  bool is_text = osi_format_of_extension(file.name) == COSTEP_TRACE_TXTH;
  const char *saved = scratch_path(file.place, is_mcap ? "saved.mcap" : "saved.osi");
  for (size_t size = 0; size <= file.content.size; size++) {
    const char *path = scratch_file(file.place, file.name, (costep_bytes){file.content.data, size});
    size_t whole = 0;
    while (whole < FRAME_COUNT && file.ends[whole] <= size) {
      whole++;
    }
    costep_error err;
    costep_recovery recovery;
    remove(saved);  // Replacing it would wait for the disk.
    assert_ok(costep_recover(path, saved, NULL, &recovery, &err));
    assert_in_range(recovery.messages, whole,
                    file.ends_are_exact ? whole : whole + FRAMES_IN_CHUNK);
    assert_int_equal(find_messages(&file, saved, false, true), (1U << recovery.messages) - 1);

    // Between two messages of a single-channel trace, nothing can show a cut.
    bool looks_whole =
        is_mcap ? size == file.content.size : size == (whole ? file.ends[whole - 1] : 0);
    assert_int_equal(recovery.loss.places == 0, looks_whole);
    if (!is_text) {  // A last line without its end gets only a warning.
      remove(saved);
      assert_int_equal(costep_convert(&path, 1, saved, NULL, NULL, &err) == COSTEP_OK, looks_whole);
    }
    assert_true(!is_mcap || passes_check(path) == looks_whole);
  }
}

static void a_cut_single_channel_trace_recovers_exactly_its_whole_messages(void **state) {
  cut_everywhere(make_single_channel(*state, COSTEP_TRACE_OSI, "in.osi"));
  cut_everywhere(make_single_channel(*state, COSTEP_TRACE_TXTH, "in.txth"));
  cut_everywhere(make_single_channel(*state, COSTEP_TRACE_LEGACY, "legacy.osi"));
}

static void a_cut_mcap_recovers_exactly_its_whole_messages(void **state) {
  cut_everywhere(make_mcap(*state, COSTEP_UNCOMPRESSED));
  cut_everywhere(make_mcap(*state, COSTEP_ZSTD));
  cut_everywhere(make_mcap(*state, COSTEP_LZ4));
}

static const char *alter(const sample *file, size_t at, uint64_t *seed) {
  uint8_t *bytes = arena_copy(&file->place->memory, file->content.data, file->content.size);
  bytes[at] ^= (uint8_t)(1 + random_next(seed) % 255);
  return scratch_file(file->place, file->name, (costep_bytes){bytes, file->content.size});
}

static void an_altered_mcap_never_passes_and_loses_at_most_a_chunk(void **state) {
  uint64_t seed = 1;
  for (costep_compression compression = 0; compression <= COSTEP_UNCOMPRESSED; compression++) {
    sample file = make_mcap(*state, compression);
    for (size_t at = 0; at < file.content.size; at++) {
      const char *path = alter(&file, at, &seed);
      assert_false(passes_check(path));
      int count = __builtin_popcount(find_messages(&file, path, true, true));
      assert_in_range(count, FRAME_COUNT - FRAMES_IN_CHUNK, FRAME_COUNT);
    }
  }
}

// Without a CRC, an altered message may well be a valid one.
static void an_altered_osi_trace_loses_only_messages_near_the_damage(void **state) {
  uint64_t seed = 2;
  sample file = make_single_channel(*state, COSTEP_TRACE_OSI, "in.osi");
  for (size_t round = 0; round < 4 * file.content.size; round++) {
    const char *path = alter(&file, round % file.content.size, &seed);
    int count = __builtin_popcount(find_messages(&file, path, true, false));
    assert_in_range(count, FRAME_COUNT - 1, FRAME_COUNT);
  }
}

int main(void) {
  mallopt(M_TRIM_THRESHOLD, 64 << 20);  // Or each of thousands of jobs faults its pages in again.
  mallopt(M_MMAP_THRESHOLD, 16 << 20);
  const struct CMUnitTest tests[] = {
      scratch_test(a_cut_single_channel_trace_recovers_exactly_its_whole_messages),
      scratch_test(a_cut_mcap_recovers_exactly_its_whole_messages),
      scratch_test(an_altered_mcap_never_passes_and_loses_at_most_a_chunk),
      scratch_test(an_altered_osi_trace_loses_only_messages_near_the_damage),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
