#include "osi/json_message.h"

#include "base/text.h"
#include "proto/escape.h"

enum { MOST_DEPTH = 1000 };

static bool is_one_of(const char *characters, uint8_t byte) {
  return byte != 0 && strchr(characters, byte);
}

costep_bytes osi_json_token(costep_bytes text, size_t *at) {
  while (*at < text.size && is_one_of(" \t\r\n", text.data[*at])) {
    ++*at;
  }
  size_t start = *at;
  if (start == text.size) {
    return (costep_bytes){0};
  }
  size_t end = start + 1;
  if (text.data[start] == '"') {
    while (end < text.size && text.data[end] != '"') {
      end += text.data[end] == '\\' ? 2 : 1;
    }
    end++;
  } else if (!is_one_of("{}[]:,", text.data[start])) {
    while (end < text.size && !is_one_of("{}[]:, \t\r\n", text.data[end])) {
      end++;
    }
  }
  *at = end < text.size ? end : text.size;
  return (costep_bytes){text.data + start, *at - start};
}

static bool is_word(costep_bytes token, const char *word) {
  return bytes_equal(token, bytes_of_string(word));
}

static bool take_one_of(costep_bytes token, size_t *at, const char *characters) {
  bool is_there = *at < token.size && is_one_of(characters, token.data[*at]);
  *at += is_there;
  return is_there;
}

static size_t take_digits(costep_bytes token, size_t *at, unsigned base, size_t most) {
  size_t count = 0;
  for (; count < most && *at < token.size && proto_digit_value(token.data[*at]) < base; count++) {
    ++*at;
  }
  return count;
}

// number = ["-"] ("0" | digits) ["." digits] [("e" | "E") ["+" | "-"] digits]
static bool is_number(costep_bytes token) {
  size_t at = 0;
  take_one_of(token, &at, "-");
  bool is_valid = take_one_of(token, &at, "0") || take_digits(token, &at, 10, SIZE_MAX) > 0;
  if (take_one_of(token, &at, ".")) {
    is_valid &= take_digits(token, &at, 10, SIZE_MAX) > 0;
  }
  if (take_one_of(token, &at, "eE")) {
    take_one_of(token, &at, "+-");
    is_valid &= take_digits(token, &at, 10, SIZE_MAX) > 0;
  }
  return is_valid && at == token.size;
}

// string = '"' {character | "\" (letter | "u" hex{4})} '"'
static bool is_string(costep_bytes token) {
  size_t at = 0;
  for (bool is_valid = take_one_of(token, &at, "\""); is_valid && at < token.size;) {
    uint8_t byte = token.data[at++];
    if (byte == '"') {
      return true;
    }
    is_valid = byte != '\\'
                   ? byte >= ' '
                   : take_one_of(token, &at, "\"\\/bfnrt") ||
                         (take_one_of(token, &at, "u") && take_digits(token, &at, 16, 4) == 4);
  }
  return false;
}

// value = "{" [string ":" value {"," string ":" value}] "}" | "[" [value {"," value}] "]" | scalar
static bool is_value(costep_bytes token, costep_bytes text, size_t *at, int depth) {
  bool is_object = is_word(token, "{");
  if (!is_object && !is_word(token, "[")) {
    return is_string(token) || is_number(token) || is_word(token, "true") ||
           is_word(token, "false") || is_word(token, "null");
  }
  const char *closer = is_object ? "}" : "]";
  token = osi_json_token(text, at);
  if (is_word(token, closer)) {
    return true;
  }
  for (;; token = osi_json_token(text, at)) {
    if (is_object && (!is_string(token) || !is_word(osi_json_token(text, at), ":"))) {
      return false;
    }
    token = is_object ? osi_json_token(text, at) : token;
    if (depth == MOST_DEPTH || !is_value(token, text, at, depth + 1)) {
      return false;
    }
    token = osi_json_token(text, at);
    if (!is_word(token, ",")) {
      return is_word(token, closer);
    }
  }
}

bool osi_is_json(costep_bytes text) {
  size_t at = 0;
  return utf8_is_valid(text) && is_value(osi_json_token(text, &at), text, &at, 0) &&
         osi_json_token(text, &at).size == 0;
}

// The controls of ASCII can only stand between tokens, and those from U+0080 only in strings.
void osi_add_json_line(buffer *out, costep_bytes text) {
  size_t copied = 0;
  for (size_t at = 0; at < text.size; at++) {
    bool is_high_control = text.data[at] == 0xC2 && text.data[at + 1] < 0xA0;
    if (text.data[at] < ' ' || is_high_control) {
      buffer_add(out, text.data + copied, at - copied);
      if (is_high_control) {
        buffer_printf(out, "\\u%04x", text.data[++at]);
      } else {
        buffer_add_char(out, ' ');
      }
      copied = at + 1;
    }
  }
  buffer_add(out, text.data + copied, text.size - copied);
}
