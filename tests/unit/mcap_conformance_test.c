// The conformance cases of the MCAP project. Beside each is a JSON list of its records.
#include <glob.h>
#include <stdlib.h>

#include "base/file.h"
#include "base/text.h"
#include "mcap/check.h"
#include "mcap/reader.h"
#include "support.h"

enum { CASE_COUNT = 416 };

static int compare_names(const void *left, const void *right) {
  return strcmp(((const mcap_field *)left)->name, ((const mcap_field *)right)->name);
}

static void add_value(buffer *out, mcap_field_kind kind, costep_bytes bytes) {
  if (kind == MCAP_STRING) {
    buffer_add_json_string(out, bytes);
    return;
  }
  bool is_map = kind == MCAP_STRING_MAP || kind == MCAP_ID_MAP;
  buffer_add_char(out, is_map ? '{' : '[');
  for (const char *comma = ""; bytes.size > 0; comma = ",") {
    size_t step = kind == MCAP_ID_MAP ? MCAP_ID_ENTRY_SIZE : kind == MCAP_STRING_MAP ? 0 : 1;
    costep_bytes key;
    costep_bytes value;
    buffer_add_string(out, comma);
    if (kind == MCAP_ID_MAP) {
      buffer_printf(out, "\"%d\":\"%" PRIu64 "\"", load_u16(bytes.data), load_u64(bytes.data + 2));
    } else if (kind == MCAP_STRING_MAP) {
      assert_true(mcap_take_entry(&bytes, &key, &value));
      buffer_add_json_string(out, key);
      buffer_add_char(out, ':');
      buffer_add_json_string(out, value);
    } else {
      buffer_printf(out, "\"%d\"", bytes.data[0]);
    }
    bytes = (costep_bytes){bytes.data + step, bytes.size - step};
  }
  buffer_add_char(out, is_map ? '}' : ']');
}

// As the cases spell a record, with a comma after it.
static void add_json(buffer *out, const mcap_record *record) {
  mcap_layout layout = *mcap_layout_of(record->opcode);
  size_t count = 0;
  while (layout.fields[count].name) {
    count++;
  }
  count -= record->opcode == MCAP_ATTACHMENT;  // They leave out its CRC.
  qsort(layout.fields, count, sizeof *layout.fields, compare_names);
  buffer_printf(out, "{\"type\":\"%s\",\"fields\":[", layout.name);
  for (const mcap_field *field = layout.fields; field < layout.fields + count; field++) {
    buffer_printf(out, "%s[\"%s\",", field > layout.fields ? "," : "", field->name);
    if (field->kind <= MCAP_U64) {
      buffer_printf(out, "\"%" PRIu64 "\"", mcap_field_number(record, field));
    } else {
      add_value(out, field->kind, mcap_field_bytes(record, field));
    }
    buffer_add_char(out, ']');
  }
  buffer_add_string(out, "]},");
}

// The list of records without spaces, in the same form.
static void load_expected(const char *path, buffer *expected) {
  costep_error err;
  buffer name = {0};
  buffer json = {0};
  buffer_printf(&name, "%.*s.json", (int)(strlen(path) - strlen(".mcap")), path);
  assert_ok(file_load(buffer_string(&name), SIZE_MAX, &json, &err));
  const char *text = buffer_string(&json);
  const char *end = strstr(text, "\"meta\"");
  bool is_quoted = false;
  for (text = strchr(text, '[') + 1; text < end; text++) {
    is_quoted ^= *text == '"';
    buffer_add(expected, text, is_quoted || (*text != ' ' && *text != '\n'));
  }
  expected->size -= strlen("],");
  buffer_add_char(expected, ',');
  buffer_free(&name);
  buffer_free(&json);
}

static void for_each_case(void (*test)(input *, const char *expected)) {
  const char *corpus = getenv("COSTEP_CORPUS");
  buffer text = {0};
  glob_t cases;
  buffer_printf(&text, "%s/mcap-conformance/*/*.mcap", corpus ? corpus : "../shared/corpus");
  if (glob(buffer_string(&text), 0, NULL, &cases) != 0) {
    buffer_free(&text);
    print_message("the corpus is absent: set COSTEP_CORPUS\n");
    skip();
  }
  assert_int_equal(cases.gl_pathc, CASE_COUNT);
  for (size_t i = 0; i < cases.gl_pathc; i++) {
    costep_error err;
    input in;
    buffer_clear(&text);
    load_expected(cases.gl_pathv[i], &text);
    assert_ok(input_open(&in, cases.gl_pathv[i], &err));
    test(&in, buffer_string(&text));
    input_close(&in);
  }
  globfree(&cases);
  buffer_free(&text);
}

static void check_streamed(input *in, const char *expected) {
  costep_error err;
  buffer found = {0};
  buffer room = {0};
  mcap_codec codec = {0};
  mcap_record record = {0};
  for (uint64_t at = MCAP_MAGIC_SIZE; record.opcode != MCAP_FOOTER; at += record.size) {
    assert_ok(mcap_read_record(in, at, &record, &err));
    costep_bytes records = {0};
    if (record.opcode == MCAP_CHUNK) {
      assert_ok(mcap_unpack(&codec, &record, MCAP_RECORD_LIMIT, &room, &records, &err));
    } else if (record.opcode != MCAP_MESSAGE_INDEX) {
      add_json(&found, &record);
    }
    for (mcap_record inner; records.size > 0; add_json(&found, &inner)) {
      assert_ok(mcap_take_record(&records, at, &inner, &err));
    }
  }
  assert_string_equal(buffer_string(&found), expected);
  buffer_free(&found);
  buffer_free(&room);
  mcap_codec_free(&codec);
}

static void streamed_reading_gives_every_record(void **state) {
  (void)state;
  for_each_case(check_streamed);
}

static size_t count_of(const char *text, const char *word) {
  size_t count = 0;
  for (; (text = strstr(text, word)); text++) {
    count++;
  }
  return count;
}

// Returns where the record is.
static const char *assert_listed(const char *expected, mcap_record record) {
  buffer json = {0};
  add_json(&json, &record);
  const char *place = strstr(expected, buffer_string(&json));
  assert_non_null(place);
  buffer_free(&json);
  return place;
}

static void check_catalog(const mcap_catalog *catalog, const char *expected) {
  assert_listed(expected, (mcap_record){MCAP_HEADER, .header = catalog->header});
  assert_int_equal(catalog->schema_count, strstr(expected, "\"Schema\"") != NULL);
  assert_int_equal(catalog->channel_count, strstr(expected, "\"Channel\"") != NULL);
  assert_int_equal(catalog->metadata_count, count_of(expected, "\"Metadata\""));
  assert_int_equal(catalog->attachment_count, count_of(expected, "\"Attachment\""));
  assert_int_equal(catalog->has_statistics, count_of(expected, "\"Statistics\""));
  for (size_t i = 0; i < catalog->schema_count; i++) {
    assert_listed(expected, (mcap_record){MCAP_SCHEMA, .schema = catalog->schemas[i]});
  }
  for (size_t i = 0; i < catalog->channel_count; i++) {
    assert_listed(expected, (mcap_record){MCAP_CHANNEL, .channel = catalog->channels[i].record});
  }
  for (size_t i = 0; i < catalog->metadata_count; i++) {
    assert_listed(expected, (mcap_record){MCAP_METADATA, .metadata = catalog->metadata[i]});
  }
  if (catalog->has_statistics) {
    assert_listed(expected, (mcap_record){MCAP_STATISTICS, .statistics = catalog->statistics});
  }
}

static void check_indexed(input *in, const char *expected) {
  costep_error err;
  mcap_catalog catalog;
  mcap_reader *reader = NULL;
  assert_ok(mcap_catalog_load(&catalog, in, &(mcap_catalog_options){0}, &err));
  check_catalog(&catalog, expected);
  bool has_full_index = strstr(expected, "\"ChunkIndex\"") &&
                        count_of(expected, "\"Channel\"") == 2 &&
                        count_of(expected, "\"Schema\"") != 1;
  assert_int_equal(catalog.is_surveyed, !has_full_index);
  assert_ok(mcap_reader_new(&catalog, in, NULL, &reader, &err));
  mcap_reader_start(reader, &(mcap_query){.end_time = UINT64_MAX});
  mcap_record record = {.opcode = MCAP_MESSAGE};
  size_t channel = 0;
  const char *last_place = NULL;
  for (size_t left = count_of(expected, "\"Message\""); left > 0; left--) {
    uint64_t last_time = record.message.log_time;
    assert_ok(mcap_reader_next(reader, &record.message, &channel, &err));
    const char *place = assert_listed(expected, record);
    assert_true(!last_place || record.message.log_time > last_time ||
                (record.message.log_time == last_time && place > last_place));
    last_place = place;
  }
  assert_int_equal(mcap_reader_next(reader, &record.message, &channel, &err), COSTEP_END);
  mcap_reader_free(reader);
  mcap_catalog_free(&catalog);
}

static void indexed_reading_gives_every_message_in_time_order(void **state) {
  (void)state;
  for_each_case(check_indexed);
}

static void check_verdict(input *in, const char *expected) {
  (void)expected;
  costep_error err;
  costep_findings *findings = NULL;
  mcap_facts *facts = calloc(1, sizeof *facts);
  const char *text = NULL;
  assert_ok(costep_findings_new(&findings, &err));
  findings_start_file(findings, in->path);
  assert_ok(costep_findings_ignore(findings, "mcap.summary.definitions", &err));
  assert_ok(mcap_check(in, &(mcap_check_options){0}, findings, facts, &err));
  assert_ok(costep_findings_print(findings, false, &text, &err));
  assert_string_equal(text, "0 errors, 0 warnings\n");
  costep_findings_free(findings);
  free(facts);
}

static void checking_finds_no_fault(void **state) {
  (void)state;
  for_each_case(check_verdict);
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(streamed_reading_gives_every_record),
      cmocka_unit_test(indexed_reading_gives_every_message_in_time_order),
      cmocka_unit_test(checking_finds_no_fault),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
