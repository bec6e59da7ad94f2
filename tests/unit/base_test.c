// Outputs, text encodings and names.
#include "support.h"

#include <unistd.h>

#include "base/file.h"
#include "base/names.h"
#include "base/output.h"
#include "base/text.h"

static void an_output_replaces_the_old_file_only_when_committed(void **state) {
  costep_error err;
  const char *path = scratch_file(*state, "out", bytes_of_string("old"));
  for (int commit = 0; commit <= 1; commit++) {
    output out;
    assert_ok(output_open(&out, path, &err));
    assert_ok(output_write(&out, "new", 3, &err));
    assert_ok(output_flush(&out, &err));
    assert_string_equal(scratch_load(*state, scratch_path(*state, "out.partial")).data, "new");
    if (commit) {
      assert_ok(output_commit(&out, &err));
    }
    output_close(&out);
    assert_string_equal(scratch_load(*state, path).data, commit ? "new" : "old");
    assert_int_not_equal(access(scratch_path(*state, "out.partial"), F_OK), 0);
  }
}

static void a_partial_file_that_is_being_read_is_left_alone(void **state) {
  costep_error err;
  const char *partial = scratch_file(*state, "out.partial", bytes_of_string("precious"));
  int fd = -1;
  assert_ok(file_open(partial, &fd, &err));
  output out;
  assert_ok(output_open(&out, scratch_path(*state, "out"), &err));
  assert_ok(output_commit(&out, &err));
  output_close(&out);
  close(fd);
  assert_string_equal(scratch_load(*state, partial).data, "precious");
}

#define LITERAL(text)                                                                              \
  { (const uint8_t *)(text), sizeof(text) - 1 }

static void every_saved_encoding_reads_as_utf8(void **state) {
  const costep_bytes saved[] = {
      LITERAL("t,\xC2\xB0\xE2\x82\xAC"),
      LITERAL("\xEF\xBB\xBFt,\xC2\xB0\xE2\x82\xAC"),
      LITERAL("t,\xB0\x80"),
      LITERAL("\xFF\xFEt\0,\0\xB0\0\xAC\x20"),
      LITERAL("\xFE\xFF\0t\0,\0\xB0\x20\xAC"),
      LITERAL("t\0,\0\xB0\0\xAC\x20"),
  };
  for (size_t i = 0; i < COUNT_OF(saved); i++) {
    costep_error err;
    buffer text = {0};
    assert_ok(file_load_text(scratch_file(*state, "text", saved[i]), 100, &text, &err));
    assert_string_equal(buffer_string(&text), "t,°€");
    buffer_free(&text);
  }
}

static void text_stays_text_in_json_and_csv(void **state) {
  (void)state;
  buffer out = {0};
  buffer_add_json_string(&out, bytes_of_string("a\"\\\n\x01\xFFé"));
  buffer_add_csv_cell(&out, bytes_of_string("=A1,\"b\""));
  buffer_add_csv_cell(&out, bytes_of_string("-1.5"));
  assert_string_equal(buffer_string(&out), "\"a\\\"\\\\\\n\\u0001\\ufffdé\""
                                           "\"'=A1,\"\"b\"\"\""
                                           "-1.5");
  buffer_free(&out);
}

static void an_index_finds_each_name_and_no_other(void **state) {
  scratch *place = *state;
  name_index index = {0};
  for (size_t i = 0; i < 1000; i++) {
    assert_true(name_index_put(&index, &place->memory, arena_printf(&place->memory, "n%zu", i), i));
  }
  for (size_t i = 0; i < 2000; i++) {
    assert_int_equal(name_index_get(&index, arena_printf(&place->memory, "n%zu", i)),
                     i < 1000 ? i : NAME_NOT_FOUND);
  }
}

static const char *suggest(const char *typed) {
  suggestion guess = {.typed = typed};
  suggestion_consider(&guess, "range");
  suggestion_consider(&guess, "field_of_view");
  return guess.best;
}

static void only_a_likely_name_is_suggested(void **state) {
  (void)state;
  assert_string_equal(suggest("Rnage"), "range");
  assert_string_equal(suggest("view"), "field_of_view");
  assert_null(suggest("mass"));
}

int main(void) {
  const struct CMUnitTest tests[] = {
      scratch_test(an_output_replaces_the_old_file_only_when_committed),
      scratch_test(a_partial_file_that_is_being_read_is_left_alone),
      scratch_test(every_saved_encoding_reads_as_utf8),
      cmocka_unit_test(text_stays_text_in_json_and_csv),
      scratch_test(an_index_finds_each_name_and_no_other),
      cmocka_unit_test(only_a_likely_name_is_suggested),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
