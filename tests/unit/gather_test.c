// Gathering fields of a whole trace into arrays.
#include <costep/cat.h>

#include "osi/stretch.h"
#include "proto/decoder.h"
#include "proto/outline.h"
#include "proto/text.h"
#include "support.h"

static costep_error err;

// Writes the frames, which are given as text, to each of the first `channel_count` channels.
static costep_trace *open_drive(scratch *place, const char *name, size_t channel_count) {
  static const char *const frames[] = {
      "moving_object {id {value: 18446744073709551615} base {position {x: 0.1}}}",
      "timestamp {seconds: 1}",
      ("timestamp {seconds: 2 nanos: 5} moving_object {id {value: 7} type: TYPE_ANIMAL} "
       "moving_object {base {position {x: -4}}}"),
  };
  costep_schema *schema = NULL;
  costep_writer *writer = NULL;
  costep_trace *trace = NULL;
  const char *path = scratch_path(place, name);
  assert_ok(costep_schema_new_osi(&schema, &err));
  assert_ok(costep_writer_open(path, NULL, &writer, &err));
  for (size_t k = 0, index = 0; k < channel_count; k++) {
    costep_channel channel = {.topic = k ? "second" : "first", .type = "osi3.GroundTruth"};
    assert_ok(costep_writer_add_channel(writer, &channel, &index, &err));
    for (size_t i = 0; i < COUNT_OF(frames); i++) {
      buffer message = {0};
      assert_ok(proto_parse_text(&message, proto_find_type(schema, channel.type),
                                 bytes_of_string(frames[i]), 1, &err));
      costep_frame frame = {.data = buffer_bytes(&message), .channel = index};
      assert_ok(costep_writer_write(writer, &frame, &err));
      buffer_free(&message);
    }
  }
  assert_ok(costep_writer_finish(writer, &err));
  costep_writer_close(writer);
  costep_schema_free(schema);
  assert_ok(costep_trace_open(path, &(costep_trace_options){.expected_type = "gt"}, &trace, &err));
  return trace;
}

#define assert_array(found, type, ...)                                                             \
  assert_memory_equal(found, ((type[]){__VA_ARGS__}), sizeof((type[]){__VA_ARGS__}))

#define FIELDS(...)                                                                                \
  ((costep_strings){(const char *[]){__VA_ARGS__}, COUNT_OF(((const char *[]){__VA_ARGS__}))})

static costep_gathered gather_again(costep_trace *trace, costep_strings fields) {
  costep_gathered found;
  assert_ok(costep_trace_seek_frame(trace, 0, &err));
  assert_ok(costep_gather(trace, fields, &found, &err));
  assert_int_equal(found.row_count, 3);
  assert_int_equal(found.frame_count, 3);
  assert_int_equal(found.column_count, fields.count);
  return found;
}

static void fields_make_a_table_with_a_row_for_each_element(void **state) {
  costep_trace *trace = open_drive(*state, "drive.osi", 1);
  costep_gathered found =
      gather_again(trace, FIELDS("moving_object[*].base.position.x", "moving_object[*].id.value",
                                 "timestamp.nanos"));
  assert_int_equal(found.columns[0].kind, COSTEP_FIELD_REAL);
  assert_array(found.columns[0].values, double, 0.1, 0, -4);
  assert_array(found.columns[0].is_set, bool, true, false, true);
  assert_int_equal(found.columns[1].kind, COSTEP_FIELD_UNSIGNED);
  assert_array(found.columns[1].values, uint64_t, UINT64_MAX, 7, 0);
  assert_array(found.columns[2].values, uint64_t, 0, 5, 5);
  assert_array(found.frame_rows, uint32_t, 1, 0, 2);
  assert_array(found.times_ns, int64_t, INT64_MIN, 1000000000, 2000000005);
  costep_gathered_free(&found);

  found = gather_again(trace, FIELDS("moving_object[0].type"));
  assert_array(found.columns[0].values, int64_t, 0, 0, 4);
  assert_array(found.frame_rows, uint32_t, 1, 1, 1);
  costep_gathered_free(&found);
  costep_trace_close(trace);
}

static void the_fields_must_be_numbers_on_one_channel(void **state) {
  costep_trace *trace = open_drive(*state, "drive.mcap", 2);
  costep_gathered found;
  assert_fails(costep_gather(trace, FIELDS("timestamp.nanos"), &found, &err), COSTEP_USAGE,
               "both 'first' and 'second'");
  costep_selection second = {.topics = (const char *[]){"second"}, .topic_count = 1};
  assert_ok(costep_trace_narrow(trace, &second, &err));
  assert_fails(costep_gather(trace, FIELDS("country_code", "timestamp"), &found, &err),
               COSTEP_USAGE, "timestamp is of type message");
  assert_fails(costep_gather(trace, (costep_strings){0}, &found, &err), COSTEP_USAGE, "no field");
  assert_null(found.columns);
  found = gather_again(trace, FIELDS("timestamp.nanos"));
  assert_array(found.columns[0].values, uint64_t, 0, 0, 5);
  costep_gathered_free(&found);
  costep_trace_close(trace);
}

enum { LONG_COUNT = 4000, TIMESTAMP = 2, COUNTRY_CODE = 13, PROJ_STRING = 14 };

// Enough for several threads, in frames of many sizes. One frame is `odd` instead.
static costep_trace *open_long(scratch *place, uint64_t odd_frame, costep_bytes odd) {
  static const uint8_t filling[6000];
  buffer file = {0};
  uint64_t seed = 1;
  for (uint64_t i = 0; i < LONG_COUNT; i++) {
    buffer_add(&file, filling, sizeof(uint32_t));
    size_t start = file.size;
    if (i == odd_frame) {
      buffer_add(&file, odd.data, odd.size);
    } else {
      wire_add_bytes(&file, TIMESTAMP, (costep_bytes){0});
      wire_add_varint(&file, COUNTRY_CODE, i);
      wire_add_bytes(&file, PROJ_STRING,
                     (costep_bytes){filling, random_next(&seed) % sizeof filling});
    }
    memcpy(file.data + start - 4, &(uint32_t){(uint32_t)(file.size - start)}, 4);
  }
  costep_trace *trace = NULL;
  const char *path = scratch_file(place, "long.osi", buffer_bytes(&file));
  assert_ok(costep_trace_open(path, &(costep_trace_options){.type = "gt"}, &trace, &err));
  buffer_free(&file);
  return trace;
}

static void a_long_trace_gives_every_frame_once_and_in_order(void **state) {
  enum { SKIPPED = 10 };
  for (uint64_t empty = LONG_COUNT - 500; empty <= LONG_COUNT; empty += 500) {
    costep_trace *trace = open_long(*state, empty, (costep_bytes){0});
    costep_gathered found;
    assert_ok(costep_trace_seek_frame(trace, SKIPPED, &err));
    assert_ok(costep_gather(trace, FIELDS("country_code"), &found, &err));
    assert_int_equal(found.row_count, LONG_COUNT - SKIPPED);
    for (uint64_t i = 0; i < found.row_count; i++) {
      assert_int_equal(found.frame_rows[i], 1);
      assert_int_equal(((uint64_t *)found.columns->values)[i],
                       i + SKIPPED == empty ? 0 : i + SKIPPED);
    }
    costep_gathered_free(&found);
    costep_trace_close(trace);
  }
}

// Wherever a thread looks for its first frame, it comes upon those in the string.
static void frames_inside_a_frame_are_not_taken_for_the_traces_own(void **state) {
  enum { ODD_FRAME = LONG_COUNT / 2, INNER_COUNT = 1 << 20 };
  static const uint8_t inner[] = {4, 0, 0, 0, TIMESTAMP << 3 | 2, 0, COUNTRY_CODE << 3, 1};
  buffer odd = {0};
  wire_add_varint(&odd, COUNTRY_CODE, ODD_FRAME);
  size_t start = wire_begin(&odd, PROJ_STRING);
  for (size_t i = 0; i < INNER_COUNT; i++) {
    buffer_add(&odd, inner, sizeof inner);
  }
  wire_end(&odd, start);
  costep_trace *trace = open_long(*state, ODD_FRAME, buffer_bytes(&odd));
  costep_gathered found;
  assert_ok(costep_gather(trace, FIELDS("country_code"), &found, &err));
  assert_int_equal(found.row_count, LONG_COUNT);
  for (uint64_t i = 0; i < found.row_count; i++) {
    assert_int_equal(((uint64_t *)found.columns->values)[i], i);
  }
  costep_gathered_free(&found);
  costep_trace_close(trace);
  buffer_free(&odd);
}

static void a_long_trace_is_divided_between_its_frames(void **state) {
  costep_trace *trace = open_long(*state, LONG_COUNT, (costep_bytes){0});
  osi_stretch second;
  assert_int_equal(osi_divide(trace, 2, &second), 1);
  for (costep_frame frame; input_position(&trace->in) < second.from;) {
    assert_ok(costep_trace_next(trace, &frame, &err));
  }
  assert_int_equal(input_position(&trace->in), second.from);
  costep_trace_close(trace);
}

static void damage_anywhere_in_a_long_trace_is_named(void **state) {
  static const struct {
    uint64_t frame;
    const char *content;
    const char *words;
  } cases[] = {{500, "\xff", "frame 500 is damaged"},
               {3500, "\xff", "frame 3500 is damaged"},
               {3500, "\x2a\x01\xff", "frame 3500: not a valid osi3.MovingObject"}};
  for (size_t i = 0; i < COUNT_OF(cases); i++) {
    costep_trace *trace = open_long(*state, cases[i].frame, bytes_of_string(cases[i].content));
    costep_gathered found;
    assert_fails(costep_gather(trace, FIELDS("moving_object.type"), &found, &err), COSTEP_MALFORMED,
                 cases[i].words);
    costep_trace_close(trace);
  }
}

// Each value of each byte is tried. The plain walk says what is right.
static void an_element_that_only_looks_like_the_last_is_read_for_what_it_is(void **state) {
  (void)state;
  static const char text[] = "id {value: 300} base {position {x: 1 y: 2} velocity {x: 3}} type: 2";
  static const char *const paths[] = {"base.position.x", "id.value", "type"};
  costep_schema *schema = NULL;
  costep_decoder *decoder = NULL;
  buffer sound = {0};
  assert_ok(costep_schema_new_osi(&schema, &err));
  assert_ok(costep_decoder_new(&decoder, &err));
  assert_ok(proto_parse_text(&sound, proto_find_type(schema, "osi3.MovingObject"),
                             bytes_of_string(text), 1, &err));
  for (size_t i = 0; i < COUNT_OF(paths); i++) {
    const costep_path *path = NULL;
    assert_ok(costep_schema_path(schema, "osi3.MovingObject", paths[i], &path, &err));
    size_t spared = 0;
    for (size_t change = 0; change < 256 * sound.size; change++) {
      proto_outlines known = {0};
      wire_field quick;
      wire_field walked;
      costep_bytes element = buffer_bytes(&sound);
      assert_false(proto_outlines_find(&known, element, path->steps, path->step_count, &quick));
      sound.data[change / 256] ^= (uint8_t)change;
      if (proto_outlines_find(&known, element, path->steps, path->step_count, &quick)) {
        assert_true(proto_decoder_find(decoder, path->root, element, path->steps, path->step_count,
                                       &walked));
        assert_ok(costep_decoder_finish(decoder, &err));
        assert_int_equal(quick.value, walked.value);
        spared++;
      }
      sound.data[change / 256] ^= (uint8_t)change;
    }
    assert_true(spared >= 256 * sizeof(double[3]));
  }
  buffer_free(&sound);
  costep_decoder_free(decoder);
  costep_schema_free(schema);
}

int main(void) {
  const struct CMUnitTest tests[] = {
      scratch_test(fields_make_a_table_with_a_row_for_each_element),
      scratch_test(the_fields_must_be_numbers_on_one_channel),
      scratch_test(a_long_trace_gives_every_frame_once_and_in_order),
      scratch_test(frames_inside_a_frame_are_not_taken_for_the_traces_own),
      scratch_test(a_long_trace_is_divided_between_its_frames),
      scratch_test(damage_anywhere_in_a_long_trace_is_named),
      cmocka_unit_test(an_element_that_only_looks_like_the_last_is_read_for_what_it_is),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
