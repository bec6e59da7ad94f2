// The classes of built_in.mo, and what they were called in earlier versions of Buildings.
#include "cdl/parser.h"
#include "cdl/shelves.h"

extern const costep_bytes cdl_built_in_text;
extern const costep_bytes cdl_former_text;

#define FORMER_PACKAGE "FormerCDL"
#define OBSOLETE_PREFIX "Buildings.Obsolete.Controls.OBC.CDL."

typedef struct change {
  const char *package, *old_name, *now;
} change;

// These behave as they did, so the old name still works. The package has its name of today.
static const change renamed[] = {
    {"", "Continuous", "Reals"},
    {"Integers", "Product", "Integers.Multiply"},
    {"Logical", "Hysteresis", "Reals.Hysteresis"},
    {"Logical", "IntegerSwitch", "Integers.Switch"},
    {"Logical", "LogicalSwitch", "Logical.Switch"},
    {"Reals", "Division", "Reals.Divide"},
    {"Reals", "Feedback", "Reals.Subtract"},
    {"Reals", "Gain", "Reals.MultiplyByParameter"},
    {"Reals", "MovingMean", "Reals.MovingAverage"},
    {"Reals", "Product", "Reals.Multiply"},
    {"Reals", "SlewRateLimiter", "Reals.LimitSlewRate"},
    {"Reals.Sources", "ModelTime", "Reals.Sources.CivilTime"},
    {"Reals.Sources", "Sine", "Reals.Sources.Sin"},
    {"Routing", "BooleanReplicator", "Routing.BooleanScalarReplicator"},
    {"Routing", "ExtractSignal", "Routing.RealExtractSignal"},
    {"Routing", "IntegerReplicator", "Routing.IntegerScalarReplicator"},
    {"Routing", "RealReplicator", "Routing.RealScalarReplicator"},
};

#define USE_HOLD "use Logical.TrueFalseHold, with trueHoldDuration and falseHoldDuration=0"
#define NO_DAY_TYPES "day types have no successor; Reals.Sources.CalendarTime tells the weekday"

// These have no equal among the elementary blocks. Those that former.mo has still work.
static const change retired[] = {
    {"", "SetPoints",
     "its block is Buildings.Controls.OBC.Utilities.SetPoints."
     "SupplyReturnTemperatureReset"},
    {"Conversions", "IsHoliday", NO_DAY_TYPES},
    {"Conversions", "IsNonWorkingDay", NO_DAY_TYPES},
    {"Conversions", "IsWorkingDay", NO_DAY_TYPES},
    {"Discrete", "DayType", NO_DAY_TYPES},
    {"Discrete", "MovingMean",
     "use Discrete.TriggeredMovingMean and Logical.Sources.SampleTrigger"},
    {"Interfaces", "DayTypeInput", NO_DAY_TYPES},
    {"Interfaces", "DayTypeOutput", NO_DAY_TYPES},
    {"Logical", "And3", "use Logical.MultiAnd with nin=3, or two of Logical.And"},
    {"Logical", "OnOffController", "use Reals.Hysteresis after Reals.Subtract"},
    {"Logical", "Or3", "use Logical.MultiOr with nin=3, or two of Logical.Or"},
    {"Logical", "TriggeredTrapezoid", "use Reals.Ramp after Conversions.BooleanToReal"},
    {"Logical", "TrueHold", USE_HOLD},
    {"Logical", "TrueHoldWithReset", USE_HOLD},
    {"Logical", "ZeroCrossing", "use Logical.Change after Reals.GreaterThreshold"},
    {"Psychrometrics", "TDewPoi_TDryBulPhi", "use Psychrometrics.DewPoint_TDryBulPhi, without p"},
    {"Psychrometrics", "TWetBul_TDryBulPhi", "use Psychrometrics.WetBulb_TDryBulPhi, without p"},
    {"Psychrometrics", "h_TDryBulPhi",
     "use Psychrometrics.SpecificEnthalpy_TDryBulPhi, whose pressure is the parameter pAtm"},
    {"Reals", "ChangeSign", "use Reals.MultiplyByParameter with k=-1"},
    {"Reals", "GreaterEqual", "use Reals.Greater, which is false for equal inputs"},
    {"Reals", "GreaterEqualThreshold", "use Reals.GreaterThreshold, which is false at u = t"},
    {"Reals", "HysteresisWithHold", "use Logical.TrueFalseHold after Reals.Hysteresis"},
    {"Reals", "LessEqual", "use Reals.Less, which is false for equal inputs"},
    {"Reals", "LessEqualThreshold", "use Reals.LessThreshold, which is false at u = t"},
    {"Reals", "LimPID", "use Reals.PID or Reals.PIDWithReset, whose parameters differ"},
    {"Reals", "NumberOfRequests", "use Integers.MultiSum on the results of Reals.GreaterThreshold"},
    {"Types", "Day", NO_DAY_TYPES},
    {"Types", "Reset", "use Reals.PID or Reals.PIDWithReset, which need no such choice"},
};

// Each holds for any block that has the new name.
static const struct {
  const char *old_name, *now;
} renamed_members[] = {
    {"nu", "nin"}, {"startTime", "shift"}, {"threshold", "t"},
    {"yMax", "y"}, {"yMin", "y"},          {"duration", "trueHoldDuration"},
};

// The part of a full name after CDL's prefix, or NULL if it has none.
static const char *name_in_cdl(const cdl_class *definition) {
  if (!definition->is_built_in || !string_starts_with(definition->full_name, CDL_PREFIX)) {
    return NULL;
  }
  const char *rest = definition->full_name + strlen(CDL_PREFIX);
  return rest + (*rest == '.');
}

static const char *full_name_in_cdl(cdl_library *library, const char *name) {
  return cdl_join(library, CDL_PREFIX, ".", name);
}

static void add_alias(cdl_library *library, const cdl_class *package, const char *name,
                      cdl_class *definition, bool is_old_name) {
  shelf_entry *entry = package ? shelf_entry_for(library, package, name) : NULL;
  if (entry) {
    entry->definition = definition;
    entry->is_old_name = is_old_name;
  }
}

static void read_text(cdl_library *library, cdl_class *definition) {
  parse_unread(library, definition);
  for (size_t i = 0; i < definition->class_count; i++) {
    definition->classes[i]->is_built_in = true;
  }
}

cdl_class *built_in_read(cdl_library *library, cdl_class *definition) {
  if (!definition || !definition->unread.data) {
    return definition;
  }
  read_text(library, definition);
  const char *name = name_in_cdl(definition);
  if (definition->kind == CDL_BLOCK) {
    definition->elementary = name;
    return definition;
  }
  shelf_contents(library, definition);
  for (size_t i = 0; name && i < COUNT_OF(renamed); i++) {
    if (strcmp(renamed[i].package, name) == 0) {
      add_alias(library, definition, renamed[i].old_name,
                shelf_filed(library, full_name_in_cdl(library, renamed[i].now)), true);
    }
  }
  if (strcmp(definition->full_name, "Modelica") == 0) {
    add_alias(library, definition, "SIunits", shelf_filed(library, "Modelica.Units.SI"), false);
  }
  return definition;
}

void built_in_add(cdl_library *library) {
  cdl_class file = {.place.line = 1, .unread = cdl_built_in_text};
  read_text(library, &file);
  if (file.class_count == 2 && cdl_library_add(library, CDL_PREFIX, file.classes[0]) &&
      cdl_library_add(library, "Modelica", file.classes[1])) {
    library->shelves->cdl = file.classes[0];
    add_alias(library, &library->shelves->root, "CDL", file.classes[0], false);
  }
}

const cdl_class *cdl_library_elementary(cdl_library *library, const char *name) {
  const cdl_class *found = shelf_known(library, full_name_in_cdl(library, name));
  return found && found->elementary ? found : NULL;
}

static void improvise(cdl_library *library, const cdl_class *package, const char *name) {
  bool is_icon = strcmp(package->name, "Icons") == 0;
  bool is_unit = strcmp(package->name, "SI") == 0;
  cdl_class *made = is_icon || is_unit
                        ? cdl_class_new(library, is_icon ? CDL_MODEL : CDL_TYPE, (cdl_place){0})
                        : NULL;
  if (made) {
    made->is_built_in = true;
    made->is_partial = is_icon;
    if (is_unit) {
      CDL_APPEND(library, made->bases, made->base_count, (cdl_base){.name = "Real"});
      made->is_short = made->base_count > 0;
    }
    cdl_library_add(library, shelf_full_name(library, package, name), made);
  }
}

static const char *successor_in(const char *package, const char *name) {
  for (size_t i = 0; package && i < COUNT_OF(retired); i++) {
    if (strcmp(retired[i].package, package) == 0 && strcmp(retired[i].old_name, name) == 0) {
      return retired[i].now;
    }
  }
  return NULL;
}

// Buildings moves a retired block to a package of its own, and renames it in its users' logic.
const char *built_in_successor(const cdl_class *package, const char *name) {
  if (!string_starts_with(package->full_name, OBSOLETE_PREFIX)) {
    return successor_in(name_in_cdl(package), name);
  }
  const char *inside = package->full_name + strlen(OBSOLETE_PREFIX);
  return successor_in(strcmp(inside, "Continuous") == 0 ? "Reals" : inside, name);
}

// Lets the name of a retired block lead to a composite that does the same, if there is one.
static void revive(cdl_library *library, const cdl_class *package, const char *name) {
  const char *full_name = cdl_join(library, FORMER_PACKAGE, ".", name);
  cdl_class file = parse_file(library, NULL, cdl_former_text);
  for (size_t i = 0; i < file.class_count; i++) {
    if (strcmp(file.classes[i]->name, name) == 0) {
      cdl_library_add(library, full_name, file.classes[i]);  // A translation may have brought it.
      add_alias(library, package, name, shelf_known(library, full_name), true);
    }
  }
}

void built_in_supply(cdl_library *library, const cdl_class *package, const char *name) {
  if (built_in_successor(package, name)) {
    revive(library, package, name);
  } else if (package->is_built_in) {
    improvise(library, package, name);
  }
}

const cdl_class *built_in_abbreviated(cdl_library *library, const char *name) {
  static const char *const left_out[] = {CDL_PREFIX ".", CDL_PREFIX ".Interfaces.",
                                         "Buildings.Controls."};
  for (size_t i = 0; i < COUNT_OF(left_out); i++) {
    const cdl_class *found = shelf_known(library, cdl_join(library, left_out[i], name, ""));
    if (found && found->is_built_in && (found->elementary || found->kind == CDL_CONNECTOR)) {
      return found;
    }
  }
  return NULL;
}

const char *built_in_member_successor(const cdl_class *block, const char *name) {
  for (size_t i = 0; block->elementary && i < COUNT_OF(renamed_members); i++) {
    const char *now = renamed_members[i].now;
    for (size_t k = 0; strcmp(renamed_members[i].old_name, name) == 0 && k < block->component_count;
         k++) {
      if (strcmp(block->components[k].name, now) == 0) {
        return now;
      }
    }
  }
  return NULL;
}
