// Names, numbers and users' text as C. Whatever a user wrote stays text.
#include "base/number.h"
#include "base/text.h"
#include "export/exporter.h"

#include <stdarg.h>
#include <stdio.h>

enum { LONGEST_STRING = 4000 };  // C99 promises 4,095 characters.
enum { NUMBERS_IN_A_LINE = 8 };

void *export_alloc(exporter *self, size_t count, size_t size) {
  void *made = arena_alloc(&self->memory, count, size);
  self->is_out_of_memory |= !made;
  return made;
}

const char *text_of(exporter *self, const char *format, ...) {
  va_list arguments;
  va_start(arguments, format);
  size_t size = (size_t)vsnprintf(NULL, 0, format, arguments) + 1;
  va_end(arguments);
  char *text = export_alloc(self, size, 1);
  if (!text) {
    return "";
  }
  va_start(arguments, format);
  vsnprintf(text, size, format, arguments);
  va_end(arguments);
  return text;
}

const char *keep_text(exporter *self, buffer *written) {
  const char *text = arena_string(&self->memory, buffer_string(written));
  self->is_out_of_memory |= !text || written->failed;
  buffer_free(written);
  return text ? text : "";
}

// Identifiers

// The keywords of C and C++, and the macros of their libraries that have no underscore in capitals.
static const char reserved_words[] =
    " alignas alignof and and_eq asm auto bitand bitor bool break case catch char char16_t char32_t"
    " char8_t class co_await co_return co_yield compl complex concept const const_cast consteval"
    " constexpr constinit continue decltype default delete do double dynamic_cast else enum errno"
    " explicit export extern false float for friend goto i386 if imaginary inline int int32_t linux"
    " long math_errhandling mutable namespace new noexcept noreturn not not_eq nullptr operator or"
    " or_eq private protected public register reinterpret_cast requires restrict return short"
    " signed sizeof static static_assert static_cast stderr stdin stdout struct switch template"
    " this thread_local throw true try typedef typeid typename typeof typeof_unqual union unix"
    " unsigned using virtual void volatile wchar_t while xor xor_eq BUFSIZ DOMAIN EDOM EOF ERANGE"
    " HUGE I INFINITY MAXFLOAT NAN NULL OVERFLOW PLOSS SING SNAN TLOSS UNDERFLOW ";

static bool is_reserved(exporter *self, const char *name) {
  size_t capitals = strspn(name, "ABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789_");
  bool looks_like_macro = (!name[capitals] && strchr(name, '_')) || strncmp(name, "M_", 2) == 0;
  return looks_like_macro || strstr(reserved_words, text_of(self, " %s ", name)) ||
         (strncmp(name, "at_", 3) != 0 && shipped_defines(name));
}

static bool is_letter(char c) {
  return (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z');
}

// Letters and digits, with one underscore for whatever lies between them.
static const char *plain_name(exporter *self, const char *wanted) {
  buffer name = {0};
  bool has_gap = false;
  for (; *wanted; wanted++) {
    if (!is_letter(*wanted) && (*wanted < '0' || *wanted > '9')) {
      has_gap = name.size > 0;
      continue;
    }
    buffer_add_string(&name, has_gap ? "_" : name.size == 0 && !is_letter(*wanted) ? "x" : "");
    buffer_add_char(&name, *wanted);
    has_gap = false;
  }
  buffer_add_string(&name, name.size == 0 ? "x" : "");
  return keep_text(self, &name);
}

// The index keeps for each name the last number that was put after it.
const char *c_identifier(exporter *self, name_index *taken, const char *wanted) {
  const char *plain = plain_name(self, wanted);
  const char *ending = is_reserved(self, plain) ? "_" : "";
  const char *first = *ending ? text_of(self, "%s_", plain) : plain;
  const char *name = first;
  size_t number = name_index_get(taken, first);
  while (name_index_get(taken, name) != NAME_NOT_FOUND && !self->is_out_of_memory) {
    name = text_of(self, "%s_%zu%s", plain, ++number, ending);
  }
  self->is_out_of_memory |= !name_index_put(taken, &self->memory, name, 1) ||
                            (name != first && !name_index_put(taken, &self->memory, first, number));
  return name;
}

// Text

// The marks that turn the direction of writing can make code look like a comment.
static bool is_unprintable(const uint8_t *at, size_t length) {
  if (length == 3 && at[0] == 0xe2) {
    return (at[1] == 0x80 && at[2] >= 0xa8 && at[2] <= 0xae) ||
           (at[1] == 0x81 && at[2] >= 0xa6 && at[2] <= 0xa9);
  }
  return length == 0 || *at < ' ' || *at == 0x7f;
}

const char *c_comment(exporter *self, const char *text) {
  buffer line = {0};
  bool has_gap = false;
  char last = 0;
  for (costep_bytes rest = {(const uint8_t *)text, strlen(text)}; rest.size > 0;) {
    size_t length = utf8_character_length(rest);
    char next = (char)*rest.data;
    if (next == ' ' || is_unprintable(rest.data, length)) {
      has_gap = line.size > 0;
    } else {
      bool forms_sign = (last == '?' && next == '?') || (last == '*' && next == '/') ||
                        (last == '/' && next == '*');
      buffer_add_string(&line, has_gap || forms_sign ? " " : "");
      buffer_add(&line, rest.data, length);
      has_gap = false;
      last = next;
    }
    length += length == 0;
    rest = (costep_bytes){rest.data + length, rest.size - length};
  }
  buffer_add_string(&line, last == '\\' ? "." : "");
  return keep_text(self, &line);
}

const char *c_string(exporter *self, const char *text) {
  if (!text) {
    return "NULL";
  }
  buffer literal = {0};
  buffer_add_char(&literal, '"');
  const uint8_t *bytes = (const uint8_t *)text;
  for (size_t i = 0; bytes[i] && (i < LONGEST_STRING || (bytes[i] & 0xc0) == 0x80); i++) {
    bool is_special = bytes[i] == '"' || bytes[i] == '\\' || bytes[i] == '?';
    bool is_plain = bytes[i] >= ' ' && bytes[i] < 0x7f;
    buffer_printf(&literal, is_special ? "\\%c" : is_plain ? "%c" : "\\%03o", bytes[i]);
  }
  buffer_add_char(&literal, '"');
  return keep_text(self, &literal);
}

// Numbers

const char *c_double(exporter *self, double number) {
  if (!isfinite(number)) {
    return isnan(number) ? "NAN" : number < 0 ? "-HUGE_VAL" : "HUGE_VAL";
  }
  printed_number digits = number_text(number);
  return text_of(self, strpbrk(digits.text, ".e") ? "%s" : "%s.0", digits.text);
}

const char *c_scalar(exporter *self, cdl_type type, cdl_scalar scalar) {
  switch (type) {
  case CDL_REAL:
    return c_double(self, scalar.real);
  case CDL_BOOLEAN:
    return scalar.integer ? "true" : "false";
  case CDL_STRING:
    return c_string(self, scalar.string);
  default:
    return scalar.integer == INT32_MIN ? "INT32_MIN"
                                       : text_of(self, "%lld", (long long)scalar.integer);
  }
}

const char *c_type(cdl_type type) {
  return type == CDL_REAL      ? "double "
         : type == CDL_BOOLEAN ? "bool "
         : type == CDL_STRING  ? "const char *"
                               : "int32_t ";
}

const char *c_table(exporter *self, const cdl_value *array) {
  buffer text = {0};
  buffer_printf(&text, "    static const %svalues[] = {", c_type(array->type));
  for (size_t i = 0; i < array->shape.count; i++) {
    buffer_printf(&text, "%s%s,", i % NUMBERS_IN_A_LINE ? " " : "\n        ",
                  c_scalar(self, array->type, array->items[i]));
  }
  buffer_add_string(&text, "};\n");
  return keep_text(self, &text);
}

// Paths

const char *c_subscripts(exporter *self, const cdl_shape *shape, size_t element) {
  const char *text = "";
  for (uint32_t i = shape->rank; i-- > 0; element /= shape->sizes[i]) {
    text = text_of(self, "[%zu]%s", element % shape->sizes[i], text);
  }
  return text;
}

const char *cdl_subscripts(exporter *self, const cdl_shape *shape, size_t element) {
  buffer text = {0};
  cdl_print_subscripts(shape, element, &text);
  return keep_text(self, &text);
}

const char *instance_name(exporter *self, const cdl_instance *instance) {
  buffer path = {0};
  cdl_print_path(self->netlist, instance, &path);
  buffer_add_string(&path, path.size ? "" : instance->layout->definition->name);
  return keep_text(self, &path);
}

const char *member_name(exporter *self, const cdl_instance *instance, const cdl_member *member) {
  return instance == self->netlist->top
             ? member->field->name
             : text_of(self, "%s.%s", instance_name(self, instance), member->field->name);
}
