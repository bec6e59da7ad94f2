// A translation in Graphviz's language. Users' text only ever stands inside quotes.
#include "cxf/translation.h"
#include "cxf/tree.h"
#include "cxf/vocabulary.h"

#include "base/text.h"

enum { LONGEST_LINE = 48, MOST_LINES = 6 };

typedef struct drawing {
  cdl_library *library;
  const cdl_class *definition;
  size_t number;  // Of the root, which keeps the names of its nodes apart.
  buffer *out;
  buffer line;
} drawing;

// A backslash would start an escape such as \N, and an ampersand an entity.
static void add_escaped(buffer *out, const char *text, size_t longest) {
  costep_bytes rest = {(const uint8_t *)text, strnlen(text, 4 * longest + 1)};
  for (size_t count = 0; rest.size > 0 && count < longest; count++) {
    size_t length = utf8_character_length(rest);
    if (length == 0 || rest.data[0] < ' ') {
      buffer_add_char(out, ' ');
    } else if (rest.data[0] == '&') {
      buffer_add_string(out, "&amp;");
    } else {
      buffer_add_string(out, rest.data[0] == '"' || rest.data[0] == '\\' ? "\\" : "");
      buffer_add(out, rest.data, length);
    }
    length = length > 0 ? length : 1;
    rest = (costep_bytes){rest.data + length, rest.size - length};
  }
  buffer_add_string(out, rest.size > 0 ? "..." : "");
}

// Moves the line that was being made into the label.
static void end_line(drawing *job, const char *before) {
  buffer_add_string(job->out, before);
  add_escaped(job->out, cdl_text_of(job->library, &job->line), LONGEST_LINE);
  cdl_spend(job->library, job->line.size);
  buffer_clear(&job->line);
}

static void add_line(drawing *job, const char *name, const char *sign,
                     const cdl_expression *value) {
  if (value) {
    buffer_printf(&job->line, "%s%s", name, sign);
    size_t start = job->line.size;
    cdl_expression_print(value, &job->line);
    // A literal's package would fill the line.
    if (value->form == CDL_REFERENCE && value->count > 2) {
      job->line.size = start;
      buffer_add_string(&job->line, value->operands[value->count - 1]->text);
    }
    end_line(job, "\\n");
  }
}

static void add_subscripts(buffer *out, const cdl_expression *const *subscripts, size_t count) {
  for (size_t i = 0; i < count; i++) {
    buffer_add_char(out, i == 0 ? '[' : ',');
    cdl_expression_print(subscripts[i], out);
  }
  buffer_add_string(out, count > 0 ? "]" : "");
}

static void draw_node(drawing *job, size_t at) {
  const cdl_component *component = &job->definition->components[at];
  const cdl_field *field = &job->definition->layout->fields[at];
  bool is_block = field->role == CDL_ROLE_BLOCK;
  buffer_printf(job->out, "    n%zu_%zu [label=\"", job->number, at);
  buffer_add_string(&job->line, component->name);
  add_subscripts(&job->line, component->dimensions, component->rank);
  end_line(job, "");
  if (is_block) {
    const char *elementary = field->definition->elementary;
    buffer_add_string(&job->line, elementary ? elementary : field->definition->name);
    end_line(job, "\\n");
  }
  for (size_t i = 0; i < component->modifier.child_count && i < MOST_LINES; i++) {
    const cdl_modifier *modifier = &component->modifier.children[i];
    bool is_shown = is_block || strcmp(modifier->name, "unit") == 0;
    add_line(job, modifier->name, " = ", is_shown ? modifier->value : NULL);
  }
  buffer_add_string(job->out,
                    is_block && component->modifier.child_count > MOST_LINES ? "\\n..." : "");
  add_line(job, "if", " ", component->condition);
  buffer_add_string(job->out, "\", tooltip=\"");
  add_escaped(job->out, component->description ? component->description : component->name, 1000);
  buffer_printf(job->out, "\", shape=%s%s];\n",
                !is_block                       ? "ellipse"
                : field->definition->elementary ? "box"
                                                : "box3d",
                component->condition ? ", style=dashed" : "");
}

// All of the end but the name of the node that it is on.
static void add_port(drawing *job, const char *key, const cdl_expression *end) {
  for (size_t i = 0; i < end->count; i++) {
    const cdl_expression *part = end->operands[i];
    buffer_printf(&job->line, "%s%s", job->line.size > 0 ? "." : "", i > 0 ? part->text : "");
    add_subscripts(&job->line, part->operands, part->count);
  }
  if (job->line.size > 0 || job->line.failed) {
    buffer_printf(job->out, ", %s=\"", key);
    end_line(job, "");
    buffer_add_char(job->out, '"');
  }
}

// The colours are those that Modelica's editors give each type.
static void draw_edge(drawing *job, const cdl_connection *connection) {
  const cdl_layout *layout = job->definition->layout;
  size_t source = cxf_source_end(job->library, layout, connection);
  const cdl_expression *from = connection->ends[source];
  const cdl_expression *to = connection->ends[1 - source];
  const cdl_field *port = cxf_field_at(job->library, layout, from, from->count - 1);
  cdl_type type = port ? port->type : CDL_REAL;
  buffer_printf(job->out, "    n%zu_%zu -> n%zu_%zu [color=\"%s\"", job->number,
                name_index_get(&layout->index, from->operands[0]->text), job->number,
                name_index_get(&layout->index, to->operands[0]->text),
                type == CDL_BOOLEAN   ? "#ff00ff"
                : type == CDL_INTEGER ? "#ff7f00"
                                      : "#00007f");
  add_port(job, "taillabel", from);
  add_port(job, "headlabel", to);
  buffer_add_string(job->out, "];\n");
}

static bool goes_on(const drawing *job) {
  return cdl_text_has_room(job->out) && !job->library->report.is_out_of_memory;
}

void cxf_write_diagram(const cxf_translation *translation, buffer *out) {
  buffer_add_string(out, "digraph logic {\n"
                         "  graph [rankdir=LR, ranksep=0.8, fontname=Helvetica];\n"
                         "  node [fontname=Helvetica, fontsize=11];\n"
                         "  edge [fontname=Helvetica, fontsize=9];\n");
  for (size_t n = 0; n < translation->root_count; n++) {
    const cdl_class *root = translation->roots[n];
    drawing job = {.library = translation->library, .definition = root, .number = n, .out = out};
    buffer_printf(out, "  subgraph cluster_%zu {\n    label=\"", n);
    add_escaped(out, root->full_name, 1000);
    buffer_add_string(out, "\";\n");
    for (size_t i = 0; i < root->component_count && goes_on(&job); i++) {
      if (root->layout->fields[i].role != CDL_ROLE_PARAMETER) {
        draw_node(&job, i);
      }
    }
    for (size_t i = 0; i < root->connection_count && goes_on(&job); i++) {
      draw_edge(&job, &root->connections[i]);
    }
    buffer_add_string(out, "  }\n");
    buffer_free(&job.line);
  }
  buffer_add_string(out, "}\n");
}
