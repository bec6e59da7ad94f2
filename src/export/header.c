// NAME.h: the interface of exported logic, which is also its manual.
#include "export/exporter.h"

static const char *const group_types[] = {"parameters", "inputs", "outputs", "recorded"};

// Adds the template with the export's name for each $.
static void write_named(const exporter *self, const char *template, buffer *out) {
  for (; *template; template ++) {
    buffer_add(out, *template == '$' ? self->name : template,
               *template == '$' ? strlen(self->name) : 1);
  }
}

static const char *dimensions(exporter *self, const cdl_shape *shape) {
  const char *text = "";
  for (uint32_t i = 0; i < shape->rank; i++) {
    text = text_of(self, "%s[%u]", text, shape->sizes[i]);
  }
  return text;
}

static const char *variable_comment(exporter *self, const variable *given) {
  const named_type *type = variable_type(self, given);
  const char *unit = variable_attributes(self, given, 0).unit;
  buffer text = {0};
  if (strcmp(given->name, given->field) != 0) {
    buffer_printf(&text, "%s ", given->name);
  }
  if (*unit || type) {
    buffer_printf(&text, "[%s] ", type ? type->name : unit);
  }
  buffer_add_string(&text, variable_description(given));
  return c_comment(self, keep_text(self, &text));
}

static void write_fields(exporter *self, variable_list list, variable_group group,
                         const char *indent, buffer *out) {
  size_t start = out->size;
  for (const variable *each = list.items; each && each < list.items + list.count; each++) {
    if (each->group == group) {
      const char *comment = variable_comment(self, each);
      buffer_printf(out, "%s%s%s%s;%s%s\n", indent, c_type(each->part.member->field->type),
                    each->field, dimensions(self, each->shape), *comment ? "  // " : "", comment);
    }
  }
  if (out->size == start) {
    buffer_printf(out, "%schar none;\n", indent);
  }
}

static void write_enumeration(exporter *self, const named_type *type, buffer *out) {
  buffer_printf(out, "// %s\nenum {\n", c_comment(self, type->definition->full_name));
  for (size_t i = 0; i < type->definition->literal_count; i++) {
    const char *about = type->definition->literals[i].description;
    buffer_printf(out, "  %s = %zu,%s%s\n", type->literals[i], i + 1, about ? "  // " : "",
                  about ? c_comment(self, about) : "");
  }
  buffer_add_string(out, "};\n\n");
}

static void write_fixed(exporter *self, buffer *out) {
  bool is_first = true;
  for (size_t i = 0; i < self->variables.count; i++) {
    const variable *each = &self->variables.items[i];
    if (each->group == GROUP_FIXED) {
      buffer_add_string(out, is_first ? "// These parameters shape the logic, and were fixed by "
                                        "the export. Use --set there.\n"
                                      : "");
      is_first = false;
      cdl_value given = cdl_member_value(each->part.member);
      const cdl_expression *literal =
          cdl_value_expression(self->netlist->library, &given, (cdl_place){0});
      buffer line = {0};
      buffer_printf(&line, "%s = ", each->name);
      if (literal) {
        cdl_expression_print(literal, &line);
      }
      buffer_printf(out, "//   %s\n", c_comment(self, keep_text(self, &line)));
    }
  }
  buffer_add_string(out, is_first ? "" : "\n");
}

static void write_supplied(exporter *self, const supplied_block *supplied, buffer *out) {
  const cdl_instance *instance = self->netlist->blocks[supplied->block].instance;
  const char *name = text_of(self, "%s_extension_%s", self->name, supplied->field);
  buffer_printf(out, "// The ExtensionBlock %s, of the class %s\nstruct %s {\n",
                c_comment(self, instance_name(self, instance)),
                c_comment(self, instance->layout->definition->full_name), name);
  for (variable_group group = GROUP_PARAMETERS; group <= GROUP_OUTPUTS; group++) {
    buffer_add_string(out, "  struct {\n");
    write_fields(self, supplied->variables, group, "    ", out);
    buffer_printf(out, "  } %s;\n", group_types[group]);
  }
  buffer_printf(out,
                "  void *context;  // Yours.\n};\n\n"
                "// You supply this. It goes from `time_s` through a step, with the inputs held, "
                "and sets the\n"
                "// outputs of the step's end. While the logic starts it is called, maybe several "
                "times, with\n"
                "// a step of 0. Returning false stops the logic.\n"
                "bool %s(struct %s *block, double time_s, double step_s);\n\n",
                name, name);
}

static void write_followers(exporter *self, buffer *out) {
  bool is_first = true;
  for (size_t i = 0; i < self->variables.count; i++) {
    const variable *each = &self->variables.items[i];
    if (each->follows) {
      buffer_add_string(
          out, !is_first ? ""
                         : "\n  // The defaults of these parameters depend on others. Each start "
                           "works them out, unless\n"
                           "  // you have changed them. Before, a real is NAN and an integer "
                           "INT32_MIN. To keep one at\n"
                           "  // the value that it has, such as a Boolean, set `is_given`.\n"
                           "  struct {\n");
      is_first = false;
      buffer_printf(out, "    struct { double last; bool is_given; } %s%s;\n", each->field,
                    dimensions(self, each->shape));
    }
  }
  buffer_add_string(out, is_first ? "" : "  } following;\n");
}

// At least what logic_memory needs on any processor.
static size_t count_memory_words(const exporter *self) {
  const program *code = &self->logic.code;
  size_t island_words = (sizeof(island_state) + QUEUE_COUNT * sizeof(queue_entry)) / sizeof(double);
  size_t engine_words = code->work_count + 1 + (code->island_count + 1) * island_words;
  return self->logic.cell_count + 1 + (code->is_scanned ? 0 : engine_words) +
         count_alarms(self) / sizeof(double) + 1;
}

static void write_state(exporter *self, buffer *out) {
  write_named(self,
              "// One controller. It holds no pointer into itself, so it may be copied.\n"
              "typedef struct $_state {\n"
              "  $_parameters parameters;  // Read at the start.\n"
              "  $_inputs inputs;\n"
              "  $_outputs outputs;\n"
              "  $_recorded recorded;  // What --record has named.\n",
              out);
  write_followers(self, out);
  buffer_add_string(out, self->supplied_count ? "\n  struct {\n" : "");
  for (size_t i = 0; i < self->supplied_count; i++) {
    const char *field = self->supplied[i].field;
    buffer_printf(out, "    struct %s_extension_%s %s;\n", self->name, field, field);
  }
  buffer_add_string(out, self->supplied_count ? "  } extensions;\n" : "");
  buffer_add_string(out,
                    self->options.scan
                        ? ""
                        : "\n  double tolerance;   // For the error of integration.\n"
                          "  bool interpolates;  // Real inputs go in a line to their new values, "
                          "and do not jump.\n"
                          "  bool has_event;     // One is due now, and has not been settled.\n");
  buffer_printf(
      out,
      "\n  // Hears of each Assert and each other warning of a block. May be NULL.\n"
      "  void (*warn)(void *context, double time_s, const char *block_name, const char *text);\n"
      "  void *context;\n\n"
      "  // For reading.\n"
      "  double time_s;\n"
      "  bool is_running;\n"
      "  const char *error;        // Why a function has returned false. Only a new start helps.\n"
      "  const char *error_place;  // The block or the parameter at fault, or NULL.\n\n"
      "  union {\n    double words[%zu];\n    unsigned char bytes[1];\n  } memory;\n"
      "} %s_state;\n\n",
      count_memory_words(self), self->name);
}

static const char scan_functions[] =
    "// Takes the parameters and the inputs, initialises the blocks, and makes the first scan.\n"
    "bool $_start($_state *self, double time_s);\n\n"
    "// Makes one scan, with the inputs of that time.\n"
    "bool $_step($_state *self, double time_s);\n\n";

static const char event_functions[] =
    "// Takes the parameters and the inputs, initialises the blocks, and settles the first event.\n"
    "bool $_start($_state *self, double time_s);\n\n"
    "// Goes to the time through all events before it, takes the inputs of that time, and "
    "settles.\n"
    "bool $_step($_state *self, double time_s);\n\n"
    "// A start is `prepare` and `settle`, and a step is `advance` and `settle`. Between the two, "
    "the\n"
    "// outputs are those just before any event at that time.\n"
    "bool $_prepare($_state *self, double time_s);\n"
    "bool $_advance($_state *self, double time_s);\n"
    "bool $_settle($_state *self);\n\n";

static void write_introduction(exporter *self, buffer *out) {
  const cdl_class *top = self->netlist->top->layout->definition;
  buffer_printf(out, "//\n// %s\n", c_comment(self, top->full_name));
  if (top->description) {
    buffer_printf(out, "// %s\n", c_comment(self, top->description));
  }
  write_named(self,
              "//\n// Compile $.c as C99, without fast-math, and link with -lm.\n//\n"
              "//   static $_state logic;\n"
              "//   $_init(&logic);\n"
              "//   ... set logic.parameters and logic.inputs ...\n"
              "//   $_start(&logic, now_s);\n"
              "//   for (;;) {\n"
              "//     ... set logic.inputs ...\n"
              "//     $_step(&logic, now_s);\n"
              "//     ... read logic.outputs ...\n"
              "//   }\n"
              "#ifndef $_H_INCLUDED\n#define $_H_INCLUDED\n\n"
              "#include <stdbool.h>\n#include <stdint.h>\n\n"
              "#ifdef __cplusplus\nextern \"C\" {\n#endif\n\n",
              out);
}

const char *header_text(exporter *self) {
  buffer out = {0};
  write_introduction(self, &out);
  write_fixed(self, &out);
  for (size_t i = 0; i < self->type_count; i++) {
    write_enumeration(self, &self->types[i], &out);
  }
  for (variable_group group = GROUP_PARAMETERS; group <= GROUP_RECORDED; group++) {
    buffer_printf(&out, "typedef struct %s_%s {\n", self->name, group_types[group]);
    write_fields(self, self->variables, group, "  ", &out);
    buffer_printf(&out, "} %s_%s;\n\n", self->name, group_types[group]);
  }
  for (size_t i = 0; i < self->supplied_count; i++) {
    write_supplied(self, &self->supplied[i], &out);
  }
  write_state(self, &out);
  write_named(self,
              "// Gives the parameters and the inputs their defaults, and clears all else.\n"
              "void $_init($_state *self);\n\n",
              &out);
  write_named(self, self->options.scan ? scan_functions : event_functions, &out);
  buffer_add_string(&out, "#ifdef __cplusplus\n}\n#endif\n\n#endif\n");
  return keep_text(self, &out);
}
