#include "targets.h"

#include <costep/costep.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "base/file.h"
#include "fmi/elf.h"

static void require(bool holds, const char *promise, const costep_error *err) {
  if (!holds) {
    fprintf(stderr, "broken promise: %s\n%s\n", promise, err ? err->message : "");
    abort();
  }
}

static void save(const char *path, costep_bytes head, costep_bytes rest) {
  FILE *file = fopen(path, "wb");
  require(file && (head.size == 0 || fwrite(head.data, head.size, 1, file) == 1) &&
              (rest.size == 0 || fwrite(rest.data, rest.size, 1, file) == 1) && fclose(file) == 0,
          "the input can be saved", NULL);
}

static bool succeeds(costep_status status, const costep_error *err) {
  require(status <= COSTEP_END || (err->status == status && *err->message), "a failure says why",
          err);
  return status == COSTEP_OK;
}

static void describe(const char *path) {
  for (int as_json = 0; as_json <= 1; as_json++) {
    costep_error err = {0};
    char *text = NULL;
    succeeds(costep_info(path, &(costep_info_options){.as_json = as_json}, &text, &err), &err);
    costep_text_free(text);
  }
}

static void check(const char *path, const char *rules_path) {
  costep_error err = {0};
  costep_findings *findings = NULL;
  const char *text = NULL;
  require(costep_findings_new(&findings, &err) == COSTEP_OK, "there is memory", &err);
  succeeds(costep_check(path, &(costep_check_options){.rules_path = rules_path}, findings, &err),
           &err);
  succeeds(costep_findings_print(findings, true, &text, &err), &err);
  costep_findings_free(findings);
}

static bool convert(const char *path, const char *output, costep_convert_options options) {
  costep_error err = {0};
  return succeeds(costep_convert(&path, 1, output, &options, NULL, &err), &err);
}

static void print(const char *path, const char *type, costep_cat_options options) {
  costep_error err = {0};
  costep_trace *trace = NULL;
  costep_cat *cat = NULL;
  costep_bytes lines;
  if (succeeds(costep_trace_open(path, &(costep_trace_options){.type = type}, &trace, &err),
               &err) &&
      succeeds(costep_cat_open(trace, &options, &cat, &err), &err)) {
    while (succeeds(costep_cat_next(cat, &lines, &err), &err)) {
    }
  }
  costep_cat_close(cat);
  costep_trace_close(trace);
}

static void compare(const char *path, const char *reference) {
  costep_error err = {0};
  costep_comparison *comparison = NULL;
  succeeds(costep_compare(path, reference, NULL, &comparison, &err), &err);
  costep_comparison_free(comparison);
}

static void fuzz_wire(const char *path, costep_bytes input) {
  uint32_t length = (uint32_t)input.size;
  uint8_t prefix[] = {(uint8_t)length, (uint8_t)(length >> 8), (uint8_t)(length >> 16), 0};
  save(path, (costep_bytes){prefix, sizeof prefix}, input);
  print(path, "SensorView", (costep_cat_options){0});
  print(path, "SensorView", (costep_cat_options){.as_json = true});
  check(path, NULL);
  compare(path, "frame.osi");
}

static void fuzz_text(const char *path, costep_bytes input) {
  (void)input;
  convert(path, "out.osi", (costep_convert_options){.type = "SensorView"});
}

// The descriptors are then used on their own bytes, which are a message too.
static void fuzz_descriptors(const char *path, costep_bytes input) {
  (void)path;
  costep_error err = {0};
  costep_schema *schema = NULL;
  costep_decoder *decoder = NULL;
  const costep_message_type *type = NULL;
  if (succeeds(costep_schema_new(input, &schema, &err), &err) &&
      succeeds(costep_schema_type(schema, "fuzz.Root", &type, &err), &err) &&
      succeeds(costep_decoder_new(&decoder, &err), &err)) {
    costep_decoder_walk(decoder, input, type);
    succeeds(costep_decoder_finish(decoder, &err), &err);
  }
  costep_decoder_free(decoder);
  costep_schema_free(schema);
}

// Each line is a field path.
static void fuzz_fields(const char *path, costep_bytes input) {
  (void)path;
  char text[512] = "";
  const char *fields[4];
  size_t count = 0;
  char *rest = NULL;
  snprintf(text, sizeof text, "%.*s", (int)input.size, input.size ? (const char *)input.data : "");
  for (char *line = strtok_r(text, "\n", &rest); line && count < COUNT_OF(fields);
       line = strtok_r(NULL, "\n", &rest)) {
    fields[count++] = line;
  }
  print("frame.osi", "SensorView", (costep_cat_options){.fields = fields, .field_count = count});
}

static void fuzz_trace(const char *path, costep_bytes input) {
  (void)input;
  costep_error err = {0};
  costep_recovery recovery;
  costep_convert_options plain = {.output = {.compression = COSTEP_UNCOMPRESSED}};
  describe(path);
  check(path, NULL);
  print(path, NULL, (costep_cat_options){.as_json = true});
  if (succeeds(costep_recover(path, "out.mcap", &plain, &recovery, &err), &err)) {
    const char *saved = "out.mcap";
    require(costep_convert(&saved, 1, "again.mcap", &plain, NULL, &err) == COSTEP_OK,
            "what is recovered is whole", &err);
  }
}

static void fuzz_rules(const char *path, costep_bytes input) {
  (void)input;
  check("frame.osi", path);
}

// Only the start is run: any input may ask for a long or stiff simulation.
static void start_logic(const char *path, bool scan) {
  costep_error err = {0};
  costep_run *run = NULL;
  costep_run_options options = {
      .has_start = true, .has_stop = true, .stop_s = scan ? 3 : 0, .step_s = 1, .scan = scan};
  if (succeeds(costep_run_new(&options, &run, &err), &err) &&
      succeeds(costep_run_add_model(run, path, &err), &err)) {
    succeeds(costep_run_execute(run, &err), &err);
  }
  costep_run_free(run);
}

static void fuzz_logic(const char *path, costep_bytes input) {
  describe(path);
  check(path, NULL);
  bool is_flat = input.size % 2;
  costep_convert_options options = {.flatten_arrays = is_flat, .evaluate = is_flat};
  if (convert(path, "out/logic.jsonld", options)) {
    convert("out/logic.jsonld", "out/logic.mo", options);
    start_logic(path, input.size % 4 < 2);
    costep_error err = {0};
    succeeds(costep_export(path, "out/c", &(costep_export_options){.scan = is_flat}, &err), &err);
    folder_remove("out/c");
  }
}

static void fuzz_description(const char *path, costep_bytes input) {
  (void)input;
  describe(path);
  check(path, NULL);
}

// No job is used, since a job would go on to load the library.
static void fuzz_library(const char *path, costep_bytes input) {
  (void)input;
  costep_error err = {0};
  arena memory = {0};
  elf_needs needs;
  succeeds(elf_read_needs(path_absolute(&memory, path), &memory, &needs, &err), &err);
  arena_free(&memory);
}

static void fuzz_table(const char *path, costep_bytes input) {
  fuzz_description(path, input);
  compare(path, path);
}

static void fuzz_plan(const char *path, costep_bytes input) {
  (void)input;
  costep_error err = {0};
  char *text = NULL;
  succeeds(costep_sweep_list(path, NULL, &text, &err), &err);
  costep_text_free(text);
}

static void fuzz_page(const char *path, costep_bytes input) {
  (void)input;
  costep_error err = {0};
  costep_report_options options = {.checks = COSTEP_CHECK_NONE};
  succeeds(costep_report(&path, 1, "out.html", &options, &err), &err);
}

const fuzz_target fuzz_targets[] = {
    {"wire", "input.osi", fuzz_wire},
    {"text", "input.txth", fuzz_text},
    {"descriptors", "input.desc", fuzz_descriptors},
    {"fields", "input.txt", fuzz_fields},
    {"osi", "input.osi", fuzz_trace},
    {"mcap", "input.mcap", fuzz_trace},
    {"rules", "input.yml", fuzz_rules},
    {"cdl", "input.mo", fuzz_logic},
    {"cxf", "input.jsonld", fuzz_logic},
    {"description", "input.xml", fuzz_description},
    {"library", "input.so", fuzz_library},
    {"ssp", "input.ssd", fuzz_description},
    {"archive", "input.zip", fuzz_description},
    {"table", "input.csv", fuzz_table},
    {"plan", "input.csv", fuzz_plan},
    {"page", "input.bin", fuzz_page},
    {0},
};

void fuzz_one(const fuzz_target *target, costep_bytes input) {
  save(target->file, input, (costep_bytes){0});
  target->run(target->file, input);
}
