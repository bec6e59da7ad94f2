// What the cases in tests/cdl cannot show: files and folders, encodings, printing, limits, and what
// other parts ask of a netlist.
#include "support.h"

#include <math.h>
#include <stdlib.h>
#include <sys/stat.h>

#include "cdl/netlist.h"

typedef struct work {
  cdl_library *library;
  cdl_netlist *netlist;
} work;

static work start(const char *folder) {
  costep_error err;
  work made = {0};
  assert_ok(
      cdl_library_new(&(cdl_library_options){.folders = &folder, .folder_count = folder != NULL},
                      &made.library, &err));
  return made;
}

static work from_text(const char *text) {
  work made = start(NULL);
  made.netlist = cdl_elaborate(
      made.library, cdl_library_open_text(made.library, "A.mo", bytes_of_string(text)), NULL);
  return made;
}

static const cdl_class *open_file(cdl_library *library, const char *path) {
  costep_error err;
  buffer text = {0};
  assert_ok(cdl_load_text(path, &text, &err));
  const cdl_class *found = cdl_library_open_file(library, path, buffer_bytes(&text));
  buffer_free(&text);
  return found;
}

// Ends the work, which must have failed with these words, or with NULL not at all.
static void finish(work *done, const char *words) {
  costep_error err;
  costep_status status = cdl_report_conclude(&done->library->report, CDL_DOUBT, NULL, &err);
  cdl_netlist_free(done->netlist);
  cdl_library_free(done->library);
  if (words ? status == COSTEP_OK || !strstr(err.message, words) : status != COSTEP_OK) {
    fail_msg("wanted '%s', got '%s'", words ? words : "", status == COSTEP_OK ? "" : err.message);
  }
}

static cdl_selection find(const work *done, const char *name) {
  cdl_selection found;
  costep_error err;
  assert_non_null(done->netlist);
  assert_ok(cdl_netlist_find(done->netlist, name, &found, &err));
  return found;
}

static cdl_scalar scalar_of(const work *done, const char *name) {
  cdl_selection found = find(done, name);
  assert_true(found.member->has_value);
  return cdl_member_value(found.member).items[found.first];
}

static const char *put(scratch *place, const char *name, const char *text) {
  for (const char *slash = name; (slash = strchr(slash + 1, '/'));) {
    mkdir(scratch_path(place, arena_copy(&place->memory, name, (size_t)(slash - name))), 0700);
  }
  return scratch_file(place, name, bytes_of_string(text));
}

static const char *put_library(scratch *place) {
  put(place, "libs/Lib 1.0/package.mo", "package Lib constant Integer n = 1; end Lib;");
  put(place, "libs/Lib 1.10/package.mo", "within; package Lib constant Integer n = 2; end Lib;");
  put(place, "libs/Lib 1.10/Parts.mo",
      "within Lib; package Parts block B parameter Integer k = 10*n; end B; end Parts;");
  put(place, "libs/Lib 1.10/Unused.mo", "never read");
  return put(place, "libs/Lib 1.10/Plain/Top.mo",
             "within Lib.Plain;\nblock Top Parts.B b; end Top;");
}

static void classes_are_found_through_folders_the_environment_and_beside_the_file(void **state) {
  const char *file = put_library(*state);
  const char *folders[] = {scratch_path(*state, "libs"), scratch_path(*state, "libs/Lib 1.10"),
                           NULL, NULL};
  for (size_t way = 0; way < COUNT_OF(folders); way++) {
    setenv("MODELICAPATH",
           way == 2 ? arena_printf(&((scratch *)*state)->memory, "/missing:%s", folders[0]) : "",
           1);
    work done = start(folders[way]);
    const cdl_class *top = way == 3 ? open_file(done.library, file)
                                    : cdl_library_open_class(done.library, "Lib.Plain.Top");
    done.netlist = cdl_elaborate(done.library, top, NULL);
    assert_int_equal(scalar_of(&done, "b.k").integer, 20);
    finish(&done, NULL);
  }
}

static void a_missing_or_broken_file_is_named_once(void **state) {
  static const char *const samples[][2] = {
      {"Lib.Plain.Tpo", "there is no class 'Lib.Plain.Tpo'; did you mean 'Lib.Plain.Top'?"},
      {"Lib.Unused.Inner",
       "Unused.mo:1:1: expected 'block', 'model', 'package' or 'type' but found 'never'"},
      {"Lib.Misnamed", "Misnamed.mo:1:19: the file should hold 'Misnamed', but it holds 'Other'"},
      {"Lib.Moved", "Moved.mo:1:1: the file says 'within Old', but it was found as 'Lib.Moved'"}};
  put_library(*state);
  put(*state, "libs/Lib 1.10/Misnamed.mo", "within Lib; block Other end Other;");
  put(*state, "libs/Lib 1.10/Moved.mo", "within Old; block Moved end Moved;");
  for (size_t i = 0; i < COUNT_OF(samples); i++) {
    work done = start(scratch_path(*state, "libs"));
    cdl_library_open_class(done.library, samples[i][0]);
    assert_int_equal(done.library->report.count, 1);
    finish(&done, samples[i][1]);
  }
}

static void a_stray_file_sees_its_neighbours_and_the_libraries_beside_it(void **state) {
  put(*state, "Lib/package.mo", "package Lib constant Integer n = 1; end Lib;");
  put(*state, "Pack/Far.mo", "within Pack; block Far parameter Integer k = Lib.n; end Far;");
  put(*state, "Near.mo", "within Pack; block Near end Near;");
  put(*state, "Sub/Deep.mo", "within Pack.Sub; block Deep end Deep;");
  put(*state, "Buildings/Mine.mo", "within Buildings; block Mine end Mine;");
  const char *file =
      put(*state, "Top.mo",
          "within Pack; block Top Pack.Far a; Near b; Sub.Deep c; Buildings.Mine d;\n"
          "Buildings.Controls.OBC.CDL.Reals.Sources.CivilTime e; end Top;");
  work done = start(NULL);
  done.netlist = cdl_elaborate(done.library, open_file(done.library, file), NULL);
  assert_int_equal(scalar_of(&done, "a.k").integer, 1);
  finish(&done, NULL);
}

static void text_is_read_as_people_save_it(void **state) {
  static const char utf8[] = "\xef\xbb\xbf"
                             "block A\r\n parameter String s = \"\xc2\xb0\r\n\";\rend A;\r\n";
  static const char latin[] = "block A\n parameter String s = \"\xb0\n\";\nend A;";
  buffer wide = {0};
  buffer_add(&wide, "\xff\xfe", 2);
  for (const char *at = latin; *at; at++) {
    buffer_add(&wide, (char[]){*at, 0}, 2);
  }
  const costep_bytes forms[] = {bytes_of_string(utf8), bytes_of_string(latin), buffer_bytes(&wide)};
  for (size_t i = 0; i < COUNT_OF(forms); i++) {
    work done = start(NULL);
    const char *path = scratch_file(*state, "A.mo", forms[i]);
    done.netlist = cdl_elaborate(done.library, open_file(done.library, path), NULL);
    assert_string_equal(scalar_of(&done, "s").string, "\xc2\xb0\n");
    finish(&done, NULL);
  }
  buffer_free(&wide);
}

static void a_place_counts_lines_and_characters(void **state) {
  (void)state;
  static const char *const samples[][2] = {
      {"block A \"\xc2\xb0\r\n\xc2\xb0\" /* \xe2\x82\xac */ X x;\rend A;",
       "A.mo:2:12: there is no class 'X'"},
      {"block A\n  parameter Real k = 1\n  parameter Real j;\nend A;", "A.mo:2:23: expected ';'"},
      {"block A\n \"open\nend A;", "A.mo:2:2: this string is never closed"},
      {"block A /* open\nend A;", "A.mo:1:9: this comment is never closed"},
      {"block A \xe2\x80\x9cText\xe2\x80\x9d end A;",
       "A.mo:1:9: '\xe2\x80\x9c' has no meaning in CDL"},
      {"", "A.mo:1:1: expected 'block'"}};
  for (size_t i = 0; i < COUNT_OF(samples); i++) {
    work done = from_text(samples[i][0]);
    finish(&done, samples[i][1]);
  }
}

static const cdl_expression *random_expression(cdl_library *library, uint64_t *seed, int depth) {
  static const char *const leaves[] = {"1",
                                       "2.0",
                                       "1e-300",
                                       "true",
                                       "\"a\\\\\\\"\\r\"",
                                       "a",
                                       ".a.'b c'[1,:].d",
                                       "x[end]",
                                       "f()",
                                       "g(k=1)",
                                       "{i for i in 1:n, j in m}",
                                       "[1,2;3,4]"};
  static const cdl_form of_three[] = {CDL_IF, CDL_RANGE, CDL_ARRAY, CDL_INDEX};
  if (depth == 0) {
    return cdl_expression_parse(library, leaves[random_next(seed) % COUNT_OF(leaves)],
                                (cdl_place){0}, NULL);
  }
  bool has_three = random_next(seed) % 4 == 0;
  cdl_form form = has_three
                      ? of_three[random_next(seed) % COUNT_OF(of_three)]
                      : CDL_NOT + (cdl_form)(random_next(seed) % (CDL_POWER_EACH - CDL_NOT + 1));
  size_t count = has_three ? 3 : form <= CDL_NEGATE ? 1 : 2;
  const cdl_expression *operands[3];
  for (size_t i = 0; i < count; i++) {
    operands[i] = random_expression(library, seed, (int)(random_next(seed) % (uint64_t)depth));
  }
  return cdl_expression_new(library, form, (cdl_place){0}, operands, count);
}

static bool has_text(cdl_form form) {
  return form == CDL_STRING_LITERAL || form == CDL_PART || form == CDL_CALL || form == CDL_NAMED ||
         form == CDL_ITERATOR;
}

// Places do not count.
static bool trees_are_equal(const cdl_expression *a, const cdl_expression *b) {
  if (!a || !b) {
    return a == b;
  }
  bool are_equal = a->form == b->form && a->count == b->count &&
                   (has_text(a->form) ? strcmp(a->text, b->text) == 0 : a->integer == b->integer);
  for (size_t i = 0; are_equal && i < a->count; i++) {
    are_equal = trees_are_equal(a->operands[i], b->operands[i]);
  }
  return are_equal;
}

static void printed_expressions_parse_back_to_the_same_tree(void **state) {
  (void)state;
  work done = start(NULL);
  uint64_t seed = 231;
  buffer text = {0};
  const cdl_expression *before = NULL;
  size_t distinct = 0;
  for (int i = 0; i < 5000; i++) {
    const cdl_expression *tree = random_expression(done.library, &seed, 5);
    buffer_clear(&text);
    cdl_expression_print(tree, &text);
    if (!trees_are_equal(
            tree, cdl_expression_parse(done.library, buffer_string(&text), (cdl_place){0}, NULL))) {
      fail_msg("%s", buffer_string(&text));
    }
    distinct += !trees_are_equal(tree, before);
    before = tree;
  }
  assert_true(distinct > 4900);
  buffer_free(&text);
  finish(&done, NULL);
}

static void a_class_is_printed_as_it_was_written(void **state) {
  (void)state;
  static const char text[] = "within P;\n"
                             "block A \"Says \\\"hello\\\"\"\n"
                             "  import R = CDL.Reals;\n"
                             "  extends B(redeclare final C c(each k=1));\n"
                             "  final parameter Real k[2, :](min=0) = [1; 2] \"Gain\";\n"
                             "protected\n"
                             "  replaceable R.Abs a if k[1,1] > 0 constrainedby R.Abs\n"
                             "    annotation (Placement(visible=true),\n"
                             "      __cdl(export=true));\n"
                             "equation\n"
                             "  connect(a.y, c.u[1:2])\n"
                             "    annotation (Line(points={{0,0},{1,1}}));\n"
                             "  annotation (experiment(StopTime=1));\n"
                             "end A;\n";
  work done = start(NULL);
  buffer printed = {0};
  cdl_class_print(cdl_library_open_text(done.library, "A.mo", bytes_of_string(text)), true,
                  &printed);
  assert_string_equal(buffer_string(&printed), text);
  buffer_free(&printed);
  finish(&done, NULL);
}

static void what_passes_a_limit_is_refused(void **state) {
  (void)state;
  // The second part is repeated, with its number and the next.
  static const struct {
    const char *start, *part;
    int count;
    const char *end, *words;
  } samples[] = {
      {"block A parameter Real k = ", "(", 100000, "", "nested more than 100 levels"},
      {"block A parameter Real k = ", "if a then 1 else ", 100000, "",
       "nested more than 100 levels"},
      {"block A parameter Real k = ", "1+", 100000, "1; end A;", "more than 500 operations"},
      {"block A B b(", "c.", 100000, "", "nested more than 100 levels"},
      {"", "package P ", 100000, "", "nested more than 100 levels"},
      {"block A equation ", "if a then ", 100000, "", "nested more than 100 levels"},
      {"block A annotation (Icon", "(", 100000, "", "expected ')'"},
      {"within ", "P.", 100000, "P; block A end A;", "nested more than 100 levels"},
      {"block A ", "parameter Real k%d = k%d;", 5000, "parameter Real k5000 = 1; end A;",
       "250 names"},
      {"", "block B%1$d B%2$d b; end B%1$d;", 200, "block B200 end B200; block A B0 b; end A;",
       "64 levels deep"},
      {"", "block B%1$d extends B%2$d; end B%1$d;", 200,
       "block B200 end B200; block A B0 b; end A;", "50 levels deep"},
      {"", "block B%1$d B%2$d a, b; end B%1$d;", 60, "block B60 end B60; block A B0 b; end A;",
       "1000000 blocks"},
      {"", "block B%1$d B%2$d b[1000]; end B%1$d;", 4, "block B4 end B4; block A B0 b; end A;",
       "1000000 blocks"},
      {"block A ", "CDL.Interfaces.RealInput u%d[2000000];", 11, "end A;",
       "4000000 connector elements"},
      {"block A ", "Missing m%d;", 50000, "end A;", "and at least"},
  };
  for (size_t i = 0; i < COUNT_OF(samples); i++) {
    buffer text = {0};
    buffer_add_string(&text, samples[i].start);
    for (int k = 0; k < samples[i].count; k++) {
      buffer_printf(&text, samples[i].part, k, k + 1);
    }
    buffer_add_string(&text, samples[i].end);
    work done = from_text(buffer_string(&text));
    finish(&done, samples[i].words);
    buffer_free(&text);
  }
}

static size_t elaborate_each_block(cdl_library *library, const cdl_class *package) {
  size_t count = 0;
  for (size_t i = 0; i < package->class_count; i++) {
    const cdl_class *member = cdl_library_find(library, package, package->classes[i]->name);
    count += elaborate_each_block(library, member);
    if (member->elementary) {
      work done = start(NULL);
      const cdl_class *block = cdl_library_elementary(done.library, member->elementary);
      done.netlist = cdl_elaborate(done.library, block, &(cdl_options){.allows_unbound = true});
      assert_non_null(done.netlist);
      assert_int_equal(done.netlist->block_count, 1);
      assert_non_null(block->description);
      finish(&done, NULL);
      count++;
    }
  }
  return count;
}

static void all_132_elementary_blocks_are_built_in(void **state) {
  (void)state;
  work done = start(NULL);
  const cdl_class *package = cdl_library_find(done.library, NULL, "Buildings.Controls.OBC.CDL");
  assert_ptr_equal(package, cdl_library_find(done.library, NULL, "CDL"));
  assert_int_equal(elaborate_each_block(done.library, package), 132);
  finish(&done, NULL);
}

static void a_netlist_tells_what_is_structural_and_where_values_come_from(void **state) {
  (void)state;
  work done = from_text("block A\n"
                        "  parameter Integer half = 1, n = 2*half, pick = 1;\n"
                        "  parameter Boolean have = true;\n"
                        "  parameter Real gain = 3, table[:, :] = [0, gain];\n"
                        "  CDL.Interfaces.RealOutput y(unit=\"K\", min=gain);\n"
                        "  CDL.Reals.Sources.Constant con[n](k={gain, 2*gain}) if have;\n"
                        "  CDL.Reals.Sources.TimeTable tab(table=table);\n"
                        "equation\n"
                        "  connect(con[pick].y, y);\n"
                        "  annotation (experiment(StopTime=2*gain, Tolerance=1e-7));\n"
                        "end A;");
  static const char *const names[] = {"half", "n", "pick", "have", "gain", "table"};
  for (size_t i = 0; i < COUNT_OF(names); i++) {
    assert_int_equal(find(&done, names[i]).member->is_structural, i < 4);
  }
  cdl_selection k = find(&done, "con[2].k");
  cdl_binding binding = cdl_binding_of(done.netlist, k.instance, k.member, NULL);
  assert_ptr_equal(binding.scope, done.netlist->top);
  assert_int_equal(binding.expression->form, CDL_ARRAY);
  assert_true(cdl_evaluate(done.netlist, &binding).items->real == 6);

  cdl_attributes of_y =
      cdl_attributes_of(done.netlist, done.netlist->top, find(&done, "y").member, 0);
  assert_string_equal(of_y.unit, "K");
  assert_true(of_y.min == 3 && isinf(of_y.max));
  cdl_experiment experiment = done.netlist->experiment;
  assert_true(isnan(experiment.start_s) && experiment.stop_s == 6 && experiment.tolerance == 1e-7);
  assert_int_equal(done.netlist->block_count, 3);

  costep_error err;
  assert_fails(cdl_netlist_find(done.netlist, "con[3].y", &k, &err), COSTEP_USAGE, "up to [2]");
  assert_fails(cdl_netlist_find(done.netlist, "tab.tabel[1]", &k, &err), COSTEP_USAGE,
               "did you mean 'tab.table[1]'?");
  finish(&done, NULL);
}

int main(void) {
  unsetenv("MODELICAPATH");
  const struct CMUnitTest tests[] = {
      scratch_test(classes_are_found_through_folders_the_environment_and_beside_the_file),
      scratch_test(a_missing_or_broken_file_is_named_once),
      scratch_test(a_stray_file_sees_its_neighbours_and_the_libraries_beside_it),
      scratch_test(text_is_read_as_people_save_it),
      cmocka_unit_test(a_place_counts_lines_and_characters),
      cmocka_unit_test(printed_expressions_parse_back_to_the_same_tree),
      cmocka_unit_test(a_class_is_printed_as_it_was_written),
      cmocka_unit_test(what_passes_a_limit_is_refused),
      cmocka_unit_test(all_132_elementary_blocks_are_built_in),
      cmocka_unit_test(a_netlist_tells_what_is_structural_and_where_values_come_from),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
