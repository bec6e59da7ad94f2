// Options that several verbs on logic share.
#ifndef COSTEP_CLI_LOGIC_OPTIONS_H
#define COSTEP_CLI_LOGIC_OPTIONS_H

#include <costep/toolkit.h>

#include "verb.h"

// clang-format off
#define LIBRARY_OPTION \
  {"library", "FOLDER", "look here for libraries of CDL or CXF classes", 'L', .is_list = true}

#define LOGIC_OPTIONS \
  LIBRARY_OPTION, \
  {"set", "NAME=VALUE", "give a parameter of logic", .is_list = true}
// clang-format on

static inline costep_logic_options given_logic(const arguments *given) {
  return (costep_logic_options){.folders = given_strings(given, "library"),
                                .settings = given_strings(given, "set")};
}

#endif
