// Reading and building by descriptor, through the public interface. protoc gives the schema and
// every expected encoding.
#include <costep/message.h>
#include <stdio.h>
#include <stdlib.h>

#include "support.h"

typedef struct bench {
  costep_schema *schema;
  costep_decoder *decoder;
  costep_builder *builder;
  const char *type;  // That the helpers below work on.
  arena memory;
} bench;

static costep_error err;

static costep_bytes run_protoc(bench *with, const char *text, const char *action) {
  const char *command = arena_printf(
      &with->memory, "echo '%s' | protoc -Itests/protos two.proto three.proto %s", text, action);
  FILE *pipe = popen(command, "r");  // NOLINT(cert-env33-c): the test's own words.
  assert_non_null(pipe);
  enum { ROOM = 1 << 16 };
  uint8_t *data = arena_alloc(&with->memory, ROOM, 1);
  size_t size = fread(data, 1, ROOM, pipe);
  assert_int_equal(pclose(pipe), 0);
  return (costep_bytes){data, size};
}

static costep_bytes encoded(bench *with, const char *text) {
  return run_protoc(with, text, arena_printf(&with->memory, "--encode=sample.%s", with->type));
}

static costep_bytes joined(bench *with, costep_bytes first, costep_bytes second) {
  uint8_t *data = arena_alloc(&with->memory, first.size + second.size, 1);
  memcpy(mempcpy(data, first.data, first.size), second.data, second.size);
  return (costep_bytes){data, first.size + second.size};
}

static const costep_path *path(const bench *with, const char *text) {
  const costep_path *compiled = NULL;
  assert_ok(costep_schema_path(with->schema, with->type, text, &compiled, &err));
  return compiled;
}

static void assert_built(const bench *with, costep_bytes wanted) {
  costep_bytes built;
  assert_ok(costep_builder_finish(with->builder, &built, &err));
  assert_int_equal(built.size, wanted.size);
  assert_memory_equal(built.data, wanted.data, wanted.size);
}

static void assert_list(const bench *with, costep_bytes message, const char *text,
                        const char *wanted) {
  costep_fields list = costep_decoder_list(with->decoder, message, path(with, text));
  buffer printed = {0};
  for (size_t i = 0; i < list.count; i++) {
    buffer_printf(&printed, "%s%g", i > 0 ? " " : "", list.items[i].real);
  }
  assert_string_equal(buffer_string(&printed), wanted);
  buffer_free(&printed);
  assert_ok(costep_decoder_finish(with->decoder, &err));
}

static int set_up(void **state) {
  bench *with = *state = calloc(1, sizeof *with);
  costep_bytes set = run_protoc(with, "", "--include_imports --descriptor_set_out=/dev/stdout");
  assert_ok(costep_schema_new(set, &with->schema, &err));
  assert_ok(costep_decoder_new(&with->decoder, &err));
  assert_ok(costep_builder_new(&with->builder, &err));
  return 0;
}

static int tear_down(void **state) {
  bench *with = *state;
  costep_builder_free(with->builder);
  costep_decoder_free(with->decoder);
  costep_schema_free(with->schema);
  arena_free(&with->memory);
  free(with);
  return 0;
}

static bench *on(void **state, const char *type) {
  bench *with = *state;
  with->type = type;
  return with;
}

static void every_kind_is_read_by_path(void **state) {
  bench *with = on(state, "Two");
  costep_decoder *in = with->decoder;
  costep_bytes message = encoded(
      with, "real: 0.1 narrow_real: 0.5 whole: -2 large: 18446744073709551615 zigzag: -3 "
            "flag: true text: \"hi\" colour: BLUE child {child {whole: 9}} Bundle {inside: 4}");
  assert_true(costep_decoder_get_double(in, message, path(with, "real")) == 0.1);
  assert_true(costep_decoder_get_double(in, message, path(with, "narrow_real")) == 0.5);
  assert_int_equal(costep_decoder_get_int(in, message, path(with, "whole")), -2);
  assert_int_equal(costep_decoder_get_uint(in, message, path(with, "large")), UINT64_MAX);
  assert_int_equal(costep_decoder_get_int(in, message, path(with, "zigzag")), -3);
  assert_int_equal(costep_decoder_get_int(in, message, path(with, "flag")), 1);
  assert_int_equal(costep_decoder_get_int(in, message, path(with, "colour")), -1);
  assert_int_equal(costep_decoder_get_int(in, message, path(with, "child.child.whole")), 9);
  assert_int_equal(costep_decoder_get_int(in, message, path(with, "bundle.inside")), 4);
  assert_true(bytes_equal(costep_decoder_get_bytes(in, message, path(with, "text")),
                          bytes_of_string("hi")));
  assert_ok(costep_decoder_finish(in, &err));
}

static void absent_differs_from_zero_except_in_proto3(void **state) {
  bench *with = on(state, "Two");
  costep_decoder *in = with->decoder;
  costep_bytes message = encoded(with, "large: 0");
  assert_true(costep_decoder_has(in, message, path(with, "large")));
  assert_false(costep_decoder_has(in, message, path(with, "real")));
  assert_true(costep_decoder_get_double(in, message, path(with, "child.real")) == 2.5);
  assert_int_equal(costep_decoder_get_int(in, message, path(with, "whole")), -7);
  assert_int_equal(costep_decoder_get_int(in, message, path(with, "colour")), 3);
  assert_true(bytes_equal(costep_decoder_get_bytes(in, message, path(with, "text")),
                          bytes_of_string("none")));
  message = encoded(on(state, "Three"), "whole: 0");
  assert_true(costep_decoder_has(in, message, path(with, "whole")));
  assert_false(costep_decoder_has(in, message, path(with, "chosen")));
  assert_ok(costep_decoder_finish(in, &err));
}

// Field 10 is the same list in both types, but only Three packs it.
static void a_list_is_read_whether_it_is_packed_or_not(void **state) {
  costep_bytes loose = encoded(on(state, "Two"), "loose: [1, -2]");
  costep_bytes tight = encoded(on(state, "Three"), "tight: [300, -4]");
  costep_bytes both = joined(*state, loose, tight);
  assert_list(on(state, "Two"), both, "loose", "1 -2 300 -4");
  assert_list(on(state, "Three"), both, "tight[*]", "1 -2 300 -4");
  assert_list(on(state, "Three"), both, "tight[2]", "300");
  assert_list(on(state, "Three"), both, "tight[4]", "");
}

static void a_path_goes_through_lists_in_lists(void **state) {
  bench *with = on(state, "Two");
  costep_bytes message = encoded(with, "children {tight: [1, 2]} children {} children {tight: 3}");
  assert_list(with, message, "children[*].tight[*]", "1 2 3");
  assert_list(with, message, "children.tight[0]", "1 3");
  assert_list(with, message, "children[2].tight", "3");
}

static void later_values_replace_or_merge(void **state) {
  bench *with = on(state, "Three");
  costep_bytes message = joined(with, encoded(with, "real: 1 child {real: 2 tight: 3} flag: true"),
                                encoded(with, "real: 4 child {tight: 5} word_2: \"w\""));
  assert_list(with, message, "real", "4");
  assert_list(with, message, "child.real", "2");
  assert_list(with, message, "child.tight", "3 5");
  assert_list(with, message, "flag", "");
}

static void what_is_built_is_what_protoc_encodes(void **state) {
  bench *with = on(state, "Two");
  costep_builder *out = with->builder;
  costep_builder_set_double(out, path(with, "narrow_real"), 0.1);
  costep_builder_set_int(out, path(with, "whole"), -2);
  costep_builder_set_uint(out, path(with, "large"), UINT64_MAX);
  costep_builder_set_int(out, path(with, "zigzag"), INT64_MIN);
  costep_builder_set_text(out, path(with, "colour"), "BLUE");
  costep_builder_set_int(out, path(with, "loose"), 1);
  costep_builder_set_int(out, path(with, "loose"), -2);
  for (int i = 0; i < 17; i++) {  // Enough for a length of two bytes.
    costep_builder_set_double(out, path(with, "child.tight"), i);
  }
  costep_builder_begin(out, path(with, "children"));
  costep_builder_set_int(out, path(with, "flag"), 1);
  costep_builder_set_text(out, path(with, "child.text"), "deep");
  costep_builder_end(out);
  costep_builder_set_int(out, path(with, "children.whole"), 0);
  costep_builder_set_int(out, path(with, "bundle.inside"), 4);
  assert_built(with, encoded(with, "narrow_real: 0.1 whole: -2 large: 18446744073709551615 "
                                   "zigzag: -9223372036854775808 colour: BLUE loose: [1, -2] "
                                   "child {tight: [0,1,2,3,4,5,6,7,8,9,10,11,12,13,14,15,16]} "
                                   "children {flag: true child {text: \"deep\"}} "
                                   "children {whole: 0} Bundle {inside: 4}"));
  on(state, "Three");
  costep_builder_set_int(out, path(with, "tight"), -1);
  costep_builder_set_int(out, path(with, "tight"), 2);
  costep_builder_set_uint(out, path(with, "loose"), 3);
  costep_builder_set_uint(out, path(with, "loose"), 4);
  assert_built(with, encoded(with, "tight: [-1, 2] loose: [3, 4]"));
}

// To Two, these fields of Three are unknown by their number or their wire type.
static void an_edit_keeps_unknown_fields(void **state) {
  costep_bytes unknown =
      encoded(on(state, "Three"), "small: -5 wide: 6 flag: true by_flag {key: true value: ON}");
  bench *with = on(state, "Two");
  costep_bytes message = joined(with, encoded(with, "real: 1 Bundle {inside: 2}"), unknown);
  const costep_message_type *type = NULL;
  assert_ok(costep_schema_type(with->schema, "sample.Two", &type, &err));
  costep_fields fields = costep_decoder_walk(with->decoder, message, type);
  assert_int_equal(fields.count, 6);
  assert_string_equal(fields.items[0].name, "real");
  assert_null(fields.items[5].name);
  assert_int_equal(fields.items[5].number, 300);
  costep_builder_set_double(with->builder, path(with, "real"), 8);
  for (size_t i = 1; i < fields.count; i++) {
    costep_builder_copy(with->builder, &fields.items[i]);
  }
  assert_built(with, joined(with, encoded(with, "real: 8 Bundle {inside: 2}"), unknown));
  assert_ok(costep_decoder_finish(with->decoder, &err));
}

static void a_mistake_is_named_and_the_next_message_is_unharmed(void **state) {
  bench *with = on(state, "Two");
  const costep_path *none = NULL;
  assert_fails(costep_schema_path(with->schema, "Two", "child.rael", &none, &err), COSTEP_USAGE,
               "did you mean 'real'");
  assert_fails(costep_schema_path(with->schema, "Two", "child[0]", &none, &err), COSTEP_USAGE,
               "not repeated");
  costep_bytes message = encoded(with, "child {real: 1}");
  costep_decoder_get_int(with->decoder, message, path(with, "child.real"));
  assert_fails(costep_decoder_finish(with->decoder, &err), COSTEP_USAGE, "of type double");
  for (size_t size = 1; size < message.size; size++) {
    costep_decoder_has(with->decoder, (costep_bytes){message.data, size}, path(with, "child.real"));
    assert_fails(costep_decoder_finish(with->decoder, &err), COSTEP_MALFORMED, "field 12");
  }
  assert_list(with, message, "child.real", "1");

  costep_bytes built;
  costep_builder_set_int(with->builder, path(with, "whole"), INT64_MAX);
  assert_fails(costep_builder_finish(with->builder, &built, &err), COSTEP_USAGE, "cannot take");
  costep_builder_begin(with->builder, path(with, "child"));
  assert_fails(costep_builder_finish(with->builder, &built, &err), COSTEP_USAGE, "not ended");
  costep_builder_set_double(with->builder, path(with, "child.real"), 1);
  assert_built(with, message);
}

static void an_altered_schema_is_refused_or_usable(void **state) {
  bench *with = on(state, "Two");
  costep_bytes set = run_protoc(with, "", "--include_imports --descriptor_set_out=/dev/stdout");
  costep_bytes message = encoded(with, "real: 1 loose: 2 child {tight: 3} Bundle {inside: 2}");
  uint8_t *data = arena_copy(&with->memory, set.data, set.size);
  uint64_t seed = 1;
  size_t refused = 0;
  for (size_t at = 0; at < set.size; data[at] = set.data[at], at++) {
    data[at] ^= (uint8_t)(1 << random_next(&seed) % 8);
    costep_schema *schema = NULL;
    const costep_path *tight = NULL;
    refused += costep_schema_new((costep_bytes){data, set.size}, &schema, &err) != COSTEP_OK;
    if (schema && costep_schema_path(schema, "Two", "child.tight", &tight, &err) == COSTEP_OK) {
      costep_decoder_list(with->decoder, message, tight);
      costep_decoder_finish(with->decoder, &err);
    }
    costep_schema_free(schema);
  }
  assert_in_range(refused, 1, set.size - 1);
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(every_kind_is_read_by_path),
      cmocka_unit_test(absent_differs_from_zero_except_in_proto3),
      cmocka_unit_test(a_list_is_read_whether_it_is_packed_or_not),
      cmocka_unit_test(a_path_goes_through_lists_in_lists),
      cmocka_unit_test(later_values_replace_or_merge),
      cmocka_unit_test(what_is_built_is_what_protoc_encodes),
      cmocka_unit_test(an_edit_keeps_unknown_fields),
      cmocka_unit_test(a_mistake_is_named_and_the_next_message_is_unharmed),
      cmocka_unit_test(an_altered_schema_is_refused_or_usable),
  };
  return cmocka_run_group_tests(tests, set_up, tear_down);
}
