// From a source of logic to the files of an export.
#include "base/file.h"
#include "base/observer.h"
#include "cxf/source.h"
#include "export/exporter.h"
#include "logic/running.h"

#include <strings.h>

enum { MOST_HISTORY_POINTS = 1000000, LONGEST_NAME = 200 };

static costep_status check_options(const costep_export_options *options, const char *output,
                                   costep_error *err) {
  int fmi = options->fmi_version;
  if (!*output || strcmp(output, "-") == 0) {
    return costep_fail(err, COSTEP_USAGE, "an export goes to an .fmu file or a folder");
  }
  if (fmi != 0 && fmi != 2 && fmi != 3) {
    return costep_fail(err, COSTEP_USAGE, "the version of FMI must be 2 or 3, not %d", fmi);
  }
  if (fmi != 0 && !path_has_extension(output, ".fmu")) {
    return costep_fail(err, COSTEP_USAGE, "--fmi is for an FMU, but %s does not end in .fmu",
                       output);
  }
  return options->history_points <= MOST_HISTORY_POINTS
             ? COSTEP_OK
             : costep_fail(err, COSTEP_USAGE, "a history has at most %d points",
                           MOST_HISTORY_POINTS);
}

// Settings that name no parameter are passed on as they are, for elaboration to refuse.
static costep_status take_settings(exporter *self, cdl_library *library, const cdl_class *root,
                                   cdl_options *taken, costep_error *err) {
  costep_strings given = self->options.logic.settings;
  logic_setting *settings = EXPORT_NEW(self, logic_setting, given.count);
  cdl_setting *all = EXPORT_NEW(self, cdl_setting, given.count);
  for (size_t i = 0; settings && all && i < given.count; i++) {
    const char *sign = strchr(given.items[i], '=');
    if (!sign) {
      return costep_fail(err, COSTEP_USAGE, "--set needs NAME=VALUE, not '%s'", given.items[i]);
    }
    const char *name = text_of(self, "%.*s", (int)(sign - given.items[i]), given.items[i]);
    settings[i] = (logic_setting){.name = name, .text = sign + 1};
    cdl_options one = {0};
    logic_request request = {.settings = &settings[i], .setting_count = 1};
    TRY(logic_pick_settings(library, root, &request, &one, err));
    all[i] = settings[i].is_used ? *one.settings : (cdl_setting){name, sign + 1};
  }
  *taken = (cdl_options){.settings = all, .setting_count = given.count};
  return self->is_out_of_memory ? costep_fail_memory(err) : COSTEP_OK;
}

static costep_status elaborate(exporter *self, const char *source, cdl_library **library,
                               costep_error *err) {
  cxf_choice choice;
  TRY(cxf_open_block(source, self->options.logic.folders, library, &choice, err));
  if (choice.root) {
    cdl_options options;
    TRY(take_settings(self, *library, choice.block, &options, err));
    options.component = choice.component;
    self->netlist = cdl_elaborate(*library, choice.root, &options);
  }
  TRY(cdl_report_conclude(&(*library)->report, CDL_UNRUNNABLE, self->options.observer, err));
  return self->netlist ? COSTEP_OK
                       : costep_fail(err, COSTEP_MALFORMED, "%s holds no logic to export", source);
}

// Compiles, and lets the blocks refuse their parameters now rather than in a controller.
static costep_status compile(exporter *self, costep_error *err) {
  compile_options options = {.is_scanned = self->options.scan,
                             .history_points = (uint32_t)self->options.history_points};
  TRY(logic_compile(self->netlist, &options, &self->logic, err));
  interpreter trial;
  TRY(interpreter_init(&trial, &self->logic, &self->memory, err));
  if (engine_start(&trial.core, 0) == ENGINE_REFUSED) {
    uint32_t culprit = logic_block_at(&self->logic, trial.refused->y);
    return costep_fail(err, COSTEP_MALFORMED, "%s (%s): %s",
                       instance_name(self, self->netlist->blocks[culprit].instance),
                       self->logic.blocks[culprit].kind->name, trial.core.refusal);
  }
  interpreter_reset(&trial);
  self->cells = trial.core.cells;
  return COSTEP_OK;
}

// Whether files or functions that start with the name could clash with the system's or our own.
static bool is_name_taken(exporter *self, const char *name) {
  static const char *const taken[] = {"alloca", "at",     "ctype",  "endian",  "features", "float",
                                      "limits", "math",   "stdarg", "stdbool", "stddef",   "stdint",
                                      "stdio",  "stdlib", "string", "strings", "time"};
  bool is_taken = strncmp(name, "at_", 3) == 0 || shipped_uses(text_of(self, "%s_", name));
  for (size_t i = 0; i < sizeof taken / sizeof *taken; i++) {
    is_taken |= strcasecmp(name, taken[i]) == 0;
  }
  return is_taken;
}

// A library has many classes called Controller, which their packages tell apart.
static const char *default_name(exporter *self) {
  const cdl_class *top = self->netlist->top->layout->definition;
  bool is_common = strcmp(top->name, "Controller") == 0 && top->parent;
  const char *wanted = text_of(self, "%.*s %.*s", is_common ? LONGEST_NAME / 2 : 0,
                               is_common ? top->parent->name : "", LONGEST_NAME / 2, top->name);
  const char *name = c_identifier(self, &(name_index){0}, text_of(self, "logic_%s", wanted));
  const char *own = name + strcspn(name, "_");
  bool is_usable = *own && own[1] > '9' && !is_name_taken(self, own + 1);
  return is_usable ? own + 1 : text_of(self, "exported%s", own);
}

static costep_status choose_name(exporter *self, costep_error *err) {
  const char *given = self->options.name;
  self->name = given ? given : default_name(self);
  const char *longer = text_of(self, "%s_state", self->name);
  bool is_identifier = strcmp(c_identifier(self, &(name_index){0}, longer), longer) == 0;
  bool is_taken = given && is_name_taken(self, given);
  TRY(self->is_out_of_memory ? costep_fail_memory(err) : COSTEP_OK);
  if (given && strlen(given) > LONGEST_NAME) {
    return costep_fail(err, COSTEP_USAGE, "the name is longer than the limit of %d characters",
                       LONGEST_NAME);
  }
  if (given && !is_identifier) {
    return costep_fail(err, COSTEP_USAGE,
                       "the name '%s' must start with a letter, and hold only letters, digits and "
                       "single underscores between them",
                       given);
  }
  return is_taken
             ? costep_fail(err, COSTEP_USAGE, "the name '%s' is taken by C or by the blocks", given)
             : COSTEP_OK;
}

static void tell_of_fixed(const exporter *self) {
  costep_error names = {0};
  for (size_t i = 0; i < self->variables.count; i++) {
    if (self->variables.items[i].group == GROUP_FIXED) {
      error_append(&names, "%s%s", *names.message ? ", " : "", self->variables.items[i].name);
    }
  }
  if (*names.message) {
    observer_log(self->options.observer, COSTEP_NOTE,
                 "these parameters shape the logic, and only --set can change them: %s",
                 names.message);
  }
}

static costep_status check_limits(const exporter *self, costep_error *err) {
  if (self->is_too_deep) {
    return costep_fail(err, COSTEP_LIMIT,
                       "parameters depend on one another more deeply than the limit of %d",
                       MOST_BINDING_DEPTH);
  }
  return self->has_too_many_terms
             ? costep_fail(err, COSTEP_LIMIT,
                           "the parameters that can be set take part in more operations than the "
                           "limit of %d; declare some of them final",
                           MOST_TERMS)
             : COSTEP_OK;
}

// Writing a binding can show that a parameter must be fixed, which changes the interface.
static costep_status generate(exporter *self, costep_error *err) {
  self->is_settable = EXPORT_NEW(self, bool, self->netlist->top->layout->field_count);
  self->is_tuned = EXPORT_NEW(self, bool, self->netlist->block_count);
  self->cell_names = EXPORT_NEW(self, const char *, self->logic.cell_count + 1);
  TRY(self->is_out_of_memory ? costep_fail_memory(err) : COSTEP_OK);
  choose_settable(self);
  name_cells(self);
  const char *parameters;
  do {
    self->has_fixed_more = false;
    TRY(list_variables(self, err));
    buffer text = {0};
    write_parameters(self, &text);
    parameters = keep_text(self, &text);
    TRY(check_limits(self, err));
  } while (self->has_fixed_more);
  add_file(self, text_of(self, "%s.h", self->name), header_text(self));
  add_file(self, text_of(self, "%s.c", self->name), source_text(self, parameters));
  TRY(cdl_report_status(&self->netlist->library->report, err));
  return self->is_out_of_memory ? costep_fail_memory(err) : check_limits(self, err);
}

static costep_status export(exporter *self, const char *source, const char *output,
                            cdl_library **library, costep_error *err) {
  TRY(check_options(&self->options, output, err));
  TRY(elaborate(self, source, library, err));
  costep_status status = compile(self, err);
  TRY(costep_fail_within(err, status, "%s", source));
  TRY(choose_name(self, err));
  TRY(generate(self, err));
  TRY(path_has_extension(output, ".fmu") ? deliver_fmu(self, output, err)
                                         : deliver_folder(self, output, err));
  tell_of_fixed(self);
  return COSTEP_OK;
}

costep_status costep_export(const char *logic, const char *output,
                            const costep_export_options *options, costep_error *err) {
  exporter self = {0};
  if (options) {
    self.options = *options;
  }
  cdl_library *library = NULL;
  costep_status status = export(&self, logic, output, &library, err);
  compiled_logic_free(&self.logic);
  cdl_netlist_free(self.netlist);
  cdl_library_free(library);
  arena_free(&self.memory);
  return status;
}
