// What one cell of a plan stands for.
//
//   cell   = "\" anything | item (" + " item)*
//   item   = [port "="] choice ("|" choice)*
//   choice = number ".." number ["step" number] | pattern of files | value
#include "sweep/plan.h"

#include <math.h>
#include <unistd.h>

#include "base/number.h"

typedef struct cell_reader {
  plan *plan;
  size_t line;
  const plan_column *column;
  axis axis;
} cell_reader;

// Cuts what stands before the mark off the text, without the spaces around it. `*text` becomes
// NULL if there is no mark.
static const char *take_until(plan *self, const char **text, const char *mark) {
  const char *start = *text;
  const char *end = mark ? strstr(start, mark) : NULL;
  *text = end ? end + strlen(mark) : NULL;
  end = end ? end : start + strlen(start);
  while (start < end && *start == ' ') {
    start++;
  }
  while (end > start && end[-1] == ' ') {
    end--;
  }
  return plan_keep(self, arena_copy(&self->memory, start, (size_t)(end - start)));
}

static bool are_numbers(const char *text) {
  for (double number = 0; *text; text += strspn(text, " ")) {
    size_t length = strcspn(text, " ");
    if (!number_parse_double(text, length, &number)) {
      return false;
    }
    text += length;
  }
  return true;
}

// Numbers lose the marks that a spreadsheet gave them. Other text stays as it is.
static const char *plain(cell_reader *reader, const char *text) {
  plain_numeral room;
  csv_cell cell = {arena_string(&reader->plan->memory, text), strlen(text)};
  if (!cell.text) {
    return plan_keep(reader->plan, NULL);
  }
  if (!numeral_make_plain(&cell, reader->plan->numerals, &room)) {
    plan_complain(reader->plan, reader->line, "%s: '%s' " NUMERAL_DOUBT, reader->column->heading,
                  text);
    return "1";
  }
  return are_numbers(cell.text) ? plan_printf(reader->plan, "%s", cell.text) : text;
}

static bool parse_finite(const char *text, double *number) {
  return number_parse_double(text, strlen(text), number) && isfinite(*number);
}

// What the column wants instead of the text, or NULL if it fits.
static const char *unmet_demand(cell_reader *reader, const char *text) {
  plan_key key = reader->column->key;
  double number = 0;
  switch (key_rules[key].form) {
  case FORM_CHOICE:
    return key_choice(key, text) ? NULL
                                 : plan_printf(reader->plan, "one of: %s", key_rules[key].choices);
  case FORM_NUMBER:
    return parse_finite(text, &number) ? NULL : "a number";
  case FORM_TOLERANCE:
    return parse_finite(text, &number) && number >= 0 ? NULL : "a number from 0 up";
  case FORM_POSITIVE:
    return parse_finite(text, &number) && number > 0 ? NULL : "a number above 0";
  default:
    return NULL;
  }
}

static bool add_value(cell_reader *reader, const char *text, bool is_implied) {
  const char *demand = *text ? unmet_demand(reader, text) : NULL;
  if (demand) {
    plan_complain(reader->plan, reader->line, "%s: found '%s' but wanted %s",
                  reader->column->heading, text, demand);
  }
  PLAN_APPEND(reader->plan, reader->axis.values, reader->axis.count,
              (axis_value){text, text, is_implied});
  return !demand;
}

// The power of ten that makes whole numbers of both, so that steps of 0.1 reach exactly 0.3. 0 if
// there is none.
static double decimal_scale(double first, double step) {
  double scale = 1;
  for (int digits = 0; digits <= 22; digits++) {
    if (round(first * scale) / scale == first && round(step * scale) / scale == step) {
      return scale;
    }
    scale *= 10;
  }
  return 0;
}

// Returns false if the text is no range.
static bool add_range(cell_reader *reader, const char *text) {
  plan *self = reader->plan;
  const char *rest = text;
  double first = 0;
  double last = 0;
  double step = 1;
  const char *start = take_until(self, &rest, "..");
  if (!rest || !parse_finite(plain(reader, start), &first) ||
      !parse_finite(plain(reader, take_until(self, &rest, "step")), &last) ||
      (rest && !parse_finite(plain(reader, take_until(self, &rest, NULL)), &step))) {
    return false;
  }
  double steps = floor((last - first) / step + 1e-9);
  if (step == 0 || steps < 0 || steps + (double)reader->axis.count >= MOST_RUNS) {
    plan_complain(self, reader->line, "%s: the range '%s' %s", reader->column->heading, text,
                  step == 0 || steps < 0 ? "never reaches its end"
                                         : "has more values than a plan may have runs");
    return true;
  }
  double scale = decimal_scale(first, step);
  bool fits = true;
  for (size_t i = 0; fits && plan_has_room(self) && i <= (size_t)steps; i++) {
    double value = scale > 0 ? (round(first * scale) + (double)i * round(step * scale)) / scale
                             : first + (double)i * step;
    fits = add_value(reader, plan_printf(self, "%s", number_text(value).text),
                     i > 1 && i < (size_t)steps);
  }
  return true;
}

static void add_choice(cell_reader *reader, const char *text) {
  cell_form form = key_rules[reader->column->key].form;
  if (form == FORM_PATH && *text) {
    axis_add_paths(reader->plan, reader->line, &reader->axis, text);
  } else if (form < FORM_VALUE) {
    add_value(reader, text, false);
  } else if (add_range(reader, text)) {
    reader->axis.varies = true;
  } else {
    add_value(reader, plain(reader, text), false);
  }
}

// As on the command line, an "=" may also be part of the path.
static const char *take_port(cell_reader *reader, const char *item) {
  size_t length = strcspn(item, "=/|*?");
  if (reader->column->key == KEY_INPUT && !*reader->axis.subject && length > 0 &&
      item[length] == '=' && access(plan_locate(reader->plan, item), F_OK) != 0) {
    reader->axis.subject = take_until(reader->plan, &item, "=");
    reader->axis.prefix = plan_printf(reader->plan, "%s=", reader->axis.subject);
  }
  return item;
}

void row_add_cell(plan *self, plan_row *row, size_t column, const char *text) {
  const key_rule *rule = &key_rules[self->columns[column].key];
  bool is_literal = rule->form == FORM_LABEL || *text == '\\';
  while (text && row->axis_count <= MOST_ITEMS) {
    cell_reader reader = {self, row->line, &self->columns[column],
                          .axis = {column, self->columns[column].subject, .prefix = ""}};
    const char *item = take_until(self, &text, rule->is_list && !is_literal ? " + " : NULL);
    if (is_literal) {
      reader.axis.prefix = rule->form == FORM_LABEL || !*item ? "" : "\\";
      add_value(&reader, item + strlen(reader.axis.prefix), false);
    } else {
      reader.axis.varies = strchr(item, '|') != NULL;
      for (item = take_port(&reader, item); item && plan_has_room(self);) {
        add_choice(&reader, take_until(self, &item, "|"));
      }
    }
    if (rule->form == FORM_PATH) {
      axis_label_paths(self, &reader.axis);
    }
    PLAN_APPEND(self, row->axes, row->axis_count, reader.axis);
  }
}
