// Text as people save it. The C library's iconv makes the files.
#include <iconv.h>
#include <stdlib.h>

#include "base/text.h"
#include "support.h"

typedef struct sample {
  const char *encoding;
  const char *text;
} sample;

static void add_saved(buffer *out, sample given) {
  iconv_t converter = iconv_open(given.encoding, "UTF-8");
  size_t size = strlen(given.text);
  size_t room = 4 * size;
  char *from = (char *)given.text;
  char *to = (char *)buffer_room(out, room);
  assert_int_equal(iconv(converter, &from, &size, &to, &room), 0);
  out->size = (size_t)((uint8_t *)to - out->data);
  iconv_close(converter);
}

// Reads the sample in two pieces.
static costep_status read_saved(sample given, size_t cut, buffer *text, costep_error *err) {
  buffer saved = {0};
  add_saved(&saved, given);
  text_decoder decoder = {0};
  costep_bytes piece = {saved.data, cut < saved.size ? cut : saved.size};
  buffer_clear(text);
  costep_status status = text_decode_file(&decoder, "a.csv", &piece, false, text, err);
  piece.size = saved.size - (size_t)(piece.data - saved.data);
  if (status == COSTEP_OK) {
    status = text_decode_file(&decoder, "a.csv", &piece, true, text, err);
  }
  buffer_free(&saved);
  return status;
}

static void assert_reads(sample given, size_t first_cut) {
  costep_error err;
  buffer text = {0};
  for (size_t cut = first_cut; cut < first_cut + 4 * strlen(given.text); cut++) {
    assert_ok(read_saved(given, cut, &text, &err));
    assert_string_equal(buffer_string(&text),
                        given.text + 3 * string_starts_with(given.text, "\uFEFF"));
  }
  buffer_free(&text);
}

static void unicode_is_read_with_or_without_a_mark(void **state) {
  (void)state;
  const char *encodings[] = {"UTF-8", "UTF-16LE", "UTF-16BE", "UTF-32LE", "UTF-32BE"};
  const char *texts[] = {"\uFEFF温度,😀\n", "time,°€\n0,1\n", "时间,一号\n0,1\n😀",
                         "Время;Т\r\n0;1\r\n"};
  for (size_t i = 0; i < COUNT_OF(encodings) * COUNT_OF(texts); i++) {
    assert_reads((sample){encodings[i / COUNT_OF(texts)], texts[i % COUNT_OF(texts)]}, 32);
  }
}

static void the_length_of_a_binary_frame_is_not_taken_for_utf32(void **state) {
  (void)state;
  const uint8_t traces[][16] = {{9, 0, 0, 0, 0x41, 0, 0, 0, 0, 0, 0, 0x59, 0x40},
                                {0xFF, 0xFE, 0, 0, 0x0A, 6, 8, 3, 0x10, 7, 0x18, 0, 0x12, 2, 8, 1}};
  for (size_t i = 0; i < COUNT_OF(traces); i++) {
    assert_true(text_detect_encoding(&(costep_bytes){traces[i], 16}) < TEXT_UTF32_LITTLE);
  }
}

static void western_text_is_read_as_windows_1252(void **state) {
  (void)state;
  const char *texts[] = {"Größe, „Übergabe“, äöüßÄÖÜ", "«\u00A0été\u00A0», „Maß“, l’œuvre… créée",
                         "ventilação, PRESSÃO, año",   "°C, m³h, W/m²K, µg/m³, ±5 €, £5, ¾ in",
                         "päättää, blåbær, þýðing",    "© ACME®™",
                         "22½°, 3 min¯¹, ft³min",      "¿Él está? ¡Sí!"};
  for (size_t i = 0; i < COUNT_OF(texts); i++) {
    assert_reads((sample){"CP1252", texts[i]}, 0);
  }
  costep_error err;
  buffer text = {0};
  costep_bytes mixed = bytes_of_string("20 \xC2\xB0, \xC3\x84, \xCE\x94T, \xD0\x91, 21 \xB0");
  assert_ok(text_decode_file(&(text_decoder){0}, NULL, &mixed, true, &text, &err));
  assert_string_equal(buffer_string(&text), "20 °, Ä, ΔT, Б, 21 °");
  buffer_free(&text);
}

static const sample foreign[] = {
    {"GBK", "t\n\n温度\n"},          {"GBK", "t\n\n电机\n"},
    {"GBK", "t\n\nT[℃]\n"},          {"BIG5", "t\n\n溫度\n"},
    {"Shift_JIS", "t\n\n温度\n"},    {"Shift_JIS", "t\n\nテスト\n"},
    {"Shift_JIS", "t\n\n名前\n"},    {"EUC-KR", "t\n\n온도\n"},
    {"windows-1251", "t\n\nТок\n"},  {"windows-1251", "t\n\nЗдание\n"},
    {"KOI8-R", "t\n\nнасос\n"},      {"windows-1253", "t\n\nροή\n"},
    {"windows-1255", "t\n\nלחות\n"}, {"windows-1250", "t\n\nprzepływ\n"},
    {"CP850", "t\n\nTür\n"}};

static void another_code_page_is_refused_with_its_line(void **state) {
  (void)state;
  costep_error err;
  buffer text = {0};
  unsetenv("COSTEP_ENCODING");
  for (size_t i = 0; i < COUNT_OF(foreign); i++) {
    assert_fails(read_saved(foreign[i], 2, &text, &err), COSTEP_UNSUPPORTED,
                 "a.csv:3: the text is not UTF-8");
  }
  buffer_free(&text);
}

static void a_code_page_is_read_once_it_is_named(void **state) {
  (void)state;
  for (size_t i = 0; i < COUNT_OF(foreign); i++) {
    setenv("COSTEP_ENCODING", foreign[i].encoding, 1);
    assert_reads(foreign[i], 0);
    assert_reads((sample){"UTF-8", foreign[i].text}, 0);
  }
  costep_error err;
  buffer text = {0};
  setenv("COSTEP_ENCODING", "Klingon", 1);
  assert_fails(read_saved(foreign[0], 0, &text, &err), COSTEP_UNSUPPORTED, "'Klingon' is unknown");
  setenv("COSTEP_ENCODING", "GBK", 1);
  assert_fails(read_saved((sample){"CP1252", "t\n5 °\n"}, 0, &text, &err), COSTEP_MALFORMED,
               "a.csv:2: the byte 0xB0 is neither UTF-8 nor GBK");
  buffer_free(&text);
  unsetenv("COSTEP_ENCODING");
}

static void xml_is_read_as_it_declares_unless_it_is_unicode(void **state) {
  (void)state;
  const char *japanese = "<?xml version='1.0' encoding='Shift_JIS'?><a b='温度\\~'/>";
  assert_reads((sample){"CP932", japanese}, 42);
  assert_reads((sample){"UTF-8", japanese}, 42);
  assert_reads((sample){"CP1252", "<?xml version=\"1.0\" encoding=\"ISO-8859-1\"?>ÎÂ¶È"}, 43);
}

static void no_cell_starts_a_formula(void **state) {
  (void)state;
  const char *cells[] = {"=1",   "+a",   "-a",      "@a",      "\t=1",
                         "\r=1", "\n=1", "\uFF1D1", "\uFF20a", "'=1"};
  for (size_t i = 0; i < COUNT_OF(cells); i++) {
    buffer out = {0};
    buffer_add_csv_cell(&out, bytes_of_string(cells[i]));
    const char *cell = buffer_string(&out) + (out.data[0] == '"');
    assert_true(cell[0] == '\'' && string_starts_with(cell + 1, cells[i]));
    buffer_free(&out);
  }
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(unicode_is_read_with_or_without_a_mark),
      cmocka_unit_test(the_length_of_a_binary_frame_is_not_taken_for_utf32),
      cmocka_unit_test(western_text_is_read_as_windows_1252),
      cmocka_unit_test(another_code_page_is_refused_with_its_line),
      cmocka_unit_test(a_code_page_is_read_once_it_is_named),
      cmocka_unit_test(xml_is_read_as_it_declares_unless_it_is_unicode),
      cmocka_unit_test(no_cell_starts_a_formula),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
