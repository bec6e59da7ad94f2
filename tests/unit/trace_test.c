// The promises of costep/trace.h that the command does not show.
#include <costep/trace.h>
#include <unistd.h>

#include "mcap/writer.h"
#include "osi/file_kind.h"
#include "proto/wire.h"
#include "support.h"

// Together the frames fill several chunks, and the reader's window many times.
enum { FRAME_COUNT = 300, NS_PER_S = 1000000000, TIMESTAMP_FIELD = 2, PROJ_STRING_FIELD = 14 };

static const char *const names[] = {"a.osi", "a.txth", "a.mcap"};

static costep_bytes message_at(buffer *out, uint64_t second) {
  uint64_t seed = second;
  size_t size = second == 100 ? 1500000 : random_next(&seed) % 20000;
  buffer_clear(out);
  size_t start = wire_begin(out, TIMESTAMP_FIELD);
  wire_add_varint(out, 1, second);
  wire_end(out, start);
  start = wire_begin(out, PROJ_STRING_FIELD);
  memset(buffer_room(out, size), 'a' + (int)(second % 26), size);
  out->size += size;
  wire_end(out, start);
  return buffer_bytes(out);
}

static void assert_is_frame(const costep_frame *frame, uint64_t second) {
  buffer expected = {0};
  assert_int_equal(frame->time_ns, second * NS_PER_S);
  assert_true(bytes_equal(frame->data, message_at(&expected, second)));
  buffer_free(&expected);
}

// An MCAP gets the frames on two channels in turn.
static costep_trace *write_and_open(scratch *place, const char *name) {
  costep_error err;
  costep_writer *writer = NULL;
  costep_trace *trace = NULL;
  const char *path = scratch_path(place, name);
  size_t channel_count = osi_format_of_extension(name) == COSTEP_TRACE_MCAP ? 2 : 1;
  buffer message = {0};
  assert_ok(costep_writer_open(path, NULL, &writer, &err));
  for (size_t i = 0, index = 0; i < channel_count; i++) {
    costep_channel channel = {.topic = i ? "odd" : "even", .type = "osi3.GroundTruth"};
    assert_ok(costep_writer_add_channel(writer, &channel, &index, &err));
  }
  for (uint64_t i = 0; i < FRAME_COUNT; i++) {
    costep_frame frame = {.data = message_at(&message, i), .channel = i % channel_count};
    assert_ok(costep_writer_write(writer, &frame, &err));
  }
  assert_ok(costep_writer_finish(writer, &err));
  costep_writer_close(writer);
  buffer_free(&message);
  assert_ok(costep_trace_open(path, &(costep_trace_options){.expected_type = "gt"}, &trace, &err));
  return trace;
}

static void assert_next(costep_trace *trace, uint64_t second) {
  costep_error err;
  costep_frame frame;
  assert_ok(costep_trace_next(trace, &frame, &err));
  assert_is_frame(&frame, second);
}

static void a_frame_outlasts_the_reading_of_the_next(void **state) {
  for (size_t i = 0; i < COUNT_OF(names); i++) {
    costep_error err;
    costep_trace *trace = write_and_open(*state, names[i]);
    costep_frame frames[2];
    assert_ok(costep_trace_narrow(
        trace, &(costep_selection){.has_to = true, .to_ns = 200LL * NS_PER_S}, &err));
    assert_ok(costep_trace_next(trace, &frames[0], &err));
    for (uint64_t k = 1; k <= 201; k++) {
      assert_int_equal(costep_trace_next(trace, &frames[k % 2], &err),
                       k <= 200 ? COSTEP_OK : COSTEP_END);
      assert_is_frame(&frames[(k - 1) % 2], k - 1);
    }
    assert_true(costep_trace_progress(trace) == 1);
    costep_trace_close(trace);
  }
}

static void seeking_goes_to_any_frame_or_time_in_any_order(void **state) {
  static const uint64_t targets[] = {250, 0, 101, 100, FRAME_COUNT - 1, 7};
  for (size_t i = 0; i < COUNT_OF(names); i++) {
    costep_error err;
    costep_frame frame;
    costep_trace *trace = write_and_open(*state, names[i]);
    for (size_t k = 0; k < COUNT_OF(targets); k++) {
      assert_ok(costep_trace_seek_frame(trace, targets[k], &err));
      assert_next(trace, targets[k]);
      assert_ok(costep_trace_seek_time(trace, (int64_t)targets[k] * NS_PER_S - 1, &err));
      assert_next(trace, targets[k]);
    }
    assert_ok(costep_trace_seek_frame(trace, FRAME_COUNT + 5, &err));
    assert_int_equal(costep_trace_next(trace, &frame, &err), COSTEP_END);
    costep_trace_close(trace);
  }
}

static void frames_are_counted_within_the_selection(void **state) {
  costep_error err;
  costep_extent extent;
  costep_trace *trace = write_and_open(*state, "a.mcap");
  costep_selection odd = {.topics = &(const char *){"odd"},
                          .topic_count = 1,
                          .has_from = true,
                          .from_ns = 10LL * NS_PER_S};
  assert_ok(costep_trace_narrow(trace, &odd, &err));
  for (uint64_t number = 0; number < 140; number += 3) {
    assert_ok(costep_trace_seek_frame(trace, number, &err));
    assert_next(trace, 11 + 2 * number);
  }
  assert_ok(costep_trace_measure(trace, 1, &extent, &err));
  assert_int_equal(extent.messages, FRAME_COUNT / 2);
  assert_int_equal(extent.first_ns, NS_PER_S);
  assert_int_equal(extent.last_ns, (FRAME_COUNT - 1LL) * NS_PER_S);
  assert_fails(costep_trace_select(trace, &(size_t){2}, 1, &err), COSTEP_USAGE, "no channel 2");
  costep_trace_close(trace);
}

static void a_writer_goes_on_after_a_refusal_and_discards_unless_finished(void **state) {
  costep_error err;
  costep_writer *writer = NULL;
  size_t index = 0;
  const char *path = scratch_file(*state, "a.mcap", bytes_of_string("older"));
  costep_channel channel = {.type = "osi3.SensorData"};
  assert_ok(costep_writer_open(path, NULL, &writer, &err));
  assert_fails(costep_writer_write(writer, &(costep_frame){0}, &err), COSTEP_USAGE, "no channel 0");
  assert_ok(costep_writer_add_channel(writer, &channel, &index, &err));
  assert_fails(costep_writer_add_channel(writer, &channel, &index, &err), COSTEP_USAGE,
               "two channels");
  assert_ok(costep_writer_write(writer, &(costep_frame){0}, &err));
  costep_writer_close(writer);
  assert_string_equal(scratch_load(*state, path).data, "older");
  assert_int_equal(access(scratch_path(*state, "a.mcap.partial"), F_OK), -1);
}

static void a_schema_of_protobuf_messages_gets_its_encoding(void **state) {
  costep_error err;
  costep_writer *writer = NULL;
  costep_trace *trace = NULL;
  size_t index = 0;
  const char *path = scratch_path(*state, "a.mcap");
  costep_channel channel = {.topic = "a", .type = "a.A", .schema = bytes_of_string("\n\2\30\1")};
  assert_ok(costep_writer_open(path, NULL, &writer, &err));
  assert_ok(costep_writer_add_channel(writer, &channel, &index, &err));
  assert_ok(costep_writer_finish(writer, &err));
  costep_writer_close(writer);
  assert_ok(costep_trace_open(path, NULL, &trace, &err));
  assert_string_equal(costep_trace_channel(trace, 0)->schema_encoding, "protobuf");
  costep_trace_close(trace);
}

static costep_bytes write_with_saves(scratch *place, int saves) {
  costep_error err;
  output out;
  mcap_writer *writer = NULL;
  mcap_channel channel = {0};
  buffer message = {0};
  assert_ok(output_open(&out, scratch_path(place, "a.mcap"), &err));
  assert_ok(mcap_writer_new(&out, COSTEP_ZSTD, "", &writer, &err));
  for (uint64_t i = 0; i < FRAME_COUNT; i++) {
    assert_ok(i % 70 == 0 ? mcap_write_channel(writer, &channel, &err) : COSTEP_OK);
    assert_ok(mcap_write_message(
        writer, &(mcap_message){channel.id, .data = message_at(&message, i)}, &err));
    for (int k = 0; k < saves; k++) {
      assert_ok(mcap_writer_save(writer, &err));
    }
  }
  assert_ok(mcap_writer_finish(writer, &err));
  assert_ok(output_commit(&out, &err));
  mcap_writer_free(writer);
  output_close(&out);
  buffer_free(&message);
  return scratch_load(place, scratch_path(place, "a.mcap"));
}

static void saving_a_recording_leaves_no_mark_on_the_finished_file(void **state) {
  assert_true(bytes_equal(write_with_saves(*state, 2), write_with_saves(*state, 0)));
}

static void tables_and_other_files_are_told_from_traces(void **state) {
  static const char *const others[] = {"time,x\n0,1\n",
                                       "t;x\n",
                                       "time\tx\n0\t1\n",
                                       "\"time\",\"a{1}\"\n",
                                       "time: s,x: {m}\n",
                                       "# note\ntime,x\n",
                                       "{\"@graph\": []}",
                                       "within A;\nblock B",
                                       "PK\003\004",
                                       "<?xml version=\"1.0\"?>",
                                       "",
                                       "t\n0\n"};
  costep_error err;
  costep_trace_format format = COSTEP_TRACE_OSI;
  for (size_t i = 0; i < COUNT_OF(others); i++) {
    assert_ok(
        osi_file_format(scratch_file(*state, "other", bytes_of_string(others[i])), &format, &err));
    assert_int_equal(format, OSI_NOT_A_TRACE);
  }
  for (size_t i = 0; i < COUNT_OF(names); i++) {
    costep_trace_close(write_and_open(*state, names[i]));
    costep_bytes content = scratch_load(*state, scratch_path(*state, names[i]));
    assert_ok(osi_file_format(scratch_file(*state, "misnamed.csv", content), &format, &err));
    assert_int_equal(format, osi_format_of_extension(names[i]));
  }
}

int main(void) {
  const struct CMUnitTest tests[] = {
      scratch_test(a_frame_outlasts_the_reading_of_the_next),
      scratch_test(seeking_goes_to_any_frame_or_time_in_any_order),
      scratch_test(frames_are_counted_within_the_selection),
      scratch_test(a_writer_goes_on_after_a_refusal_and_discards_unless_finished),
      scratch_test(a_schema_of_protobuf_messages_gets_its_encoding),
      scratch_test(saving_a_recording_leaves_no_mark_on_the_finished_file),
      scratch_test(tables_and_other_files_are_told_from_traces),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
