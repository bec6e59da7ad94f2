// The elements of modelDescription.xml, as the XML schemas of FMI 2.0 and 3.0 define them.
#ifndef COSTEP_FMI_GRAMMAR_H
#define COSTEP_FMI_GRAMMAR_H

#include "base/bytes.h"

// names      = name {"|" name}
// attributes = {["!"] name [":" kind | "=" names] " "} ["*"]     "!" is required, "*" any other
// kind       = "bool" | "int" | "nat" | "nats" | "real" | "time"
// children   = {names ["?" | "*" | "+"] " "}                     in this order
typedef struct fmi_element_rule {
  const char *parents;  // NULL for any.
  const char *names;
  const char *attributes;
  const char *children;  // NULL where a vendor may write anything.
} fmi_element_rule;

// NULL if the version has no such element.
const fmi_element_rule *fmi_element_rule_for(int version, const char *parent, const char *name);

bool fmi_names_include(costep_bytes names, costep_bytes name);

#endif
