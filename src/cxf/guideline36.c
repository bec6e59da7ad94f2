// The types of the Guideline 36 sequences. Real CXF uses them without bringing them along, or
// brings them without the numbers of their literals.
#include <stdlib.h>

#include "cxf/repair.h"

#define TYPES_PACKAGE "Buildings.Controls.OBC.ASHRAE.G36.Types."

typedef struct known_type {
  const char *name;
  const char *words;  // The literals in their order, or for a package its constants with values.
} known_type;

static const known_type known_types[] = {
    {"ASHRAEClimateZone", "Not_Specified Zone_1A Zone_1B Zone_2A Zone_2B Zone_3A Zone_3B Zone_3C "
                          "Zone_4A Zone_4B Zone_4C "
                          "Zone_5A Zone_5B Zone_5C Zone_6A Zone_6B Zone_7 Zone_8"},
    {"ControlEconomizer", "FixedDryBulb DifferentialDryBulb FixedDryBulbWithDifferentialDryBulb "
                          "FixedEnthalpyWithFixedDryBulb DifferentialEnthalpyWithFixedDryBulb"},
    {"CoolingCoil", "None WaterBased DXCoil"},
    {"DemandLimitLevels",
     "cooling0=0 cooling1=1 cooling2=2 cooling3=3 heating0=0 heating1=1 heating2=2 heating3=3"},
    {"EnergyStandard", "ASHRAE90_1 California_Title_24"},
    {"FreezeProtectionStages", "stage0=0 stage1=1 stage2=2 stage3=3"},
    {"FreezeStat", "No_freeze_stat Hardwired_to_equipment Hardwired_to_BAS"},
    {"HeatingCoil", "None WaterBased Electric"},
    {"OperationModes",
     "occupied=1 coolDown=2 setUp=3 warmUp=4 setBack=5 freezeProtection=6 unoccupied=7"},
    {"OutdoorAirSection", "DedicatedDampersAirflow DedicatedDampersPressure SingleDamper"},
    {"PressureControl", "BarometricRelief ReliefDamper ReliefFan ReturnFanMeasuredAir ReturnFanDp"},
    {"Title24ClimateZone",
     "Not_Specified Zone_1 Zone_2 Zone_3 Zone_4 Zone_5 Zone_6 Zone_7 Zone_8 Zone_9 Zone_10 Zone_11 "
     "Zone_12 Zone_13 Zone_14 Zone_15 Zone_16"},
    {"VentilationStandard", "ASHRAE62_1 California_Title_24"},
    {"ZoneStates", "heating=1 deadband=2 cooling=3"},
};

static const known_type *find_known(const char *name) {
  for (size_t i = 0; i < COUNT_OF(known_types); i++) {
    if (strcmp(known_types[i].name, cdl_last_name(name)) == 0) {
      return &known_types[i];
    }
  }
  return NULL;
}

static const char *next_word(const char *word) {
  word += strcspn(word, " ");
  return word + (*word == ' ');
}

static void add_words(cdl_library *library, cdl_class *definition, const char *words) {
  for (const char *word = words; *word; word = next_word(word)) {
    size_t length = strcspn(word, "= ");
    const char *name = cdl_printf(library, "%.*s", (int)length, word);
    if (definition->kind == CDL_ENUMERATION) {
      CDL_APPEND(library, definition->literals, definition->literal_count,
                 (cdl_literal){name, NULL});
    } else {
      cdl_component constant = {.name = name, .class_name = "Integer", .variability = CDL_CONSTANT};
      constant.modifier.value =
          cxf_number(library, (double)strtol(word + length + 1, NULL, 10), definition->place);
      CDL_APPEND(library, definition->components, definition->component_count, constant);
    }
  }
}

const cdl_class *cxf_supply_type(cdl_library *library, const cdl_class *scope, const char *name) {
  const cdl_class *found = cdl_library_find(library, scope, name);
  const known_type *known = found ? NULL : find_known(name);
  if (!known) {
    return found;
  }
  cdl_kind kind = strchr(known->words, '=') ? CDL_PACKAGE : CDL_ENUMERATION;
  cdl_class *definition = cdl_class_new(library, kind, (cdl_place){0});
  if (definition &&
      cdl_library_add(library, cdl_printf(library, TYPES_PACKAGE "%s", known->name), definition)) {
    add_words(library, definition, known->words);
  }
  return cdl_library_find(library, scope, name);
}

bool cxf_order_known_literals(cdl_class *enumeration) {
  const known_type *known = string_starts_with(enumeration->full_name, TYPES_PACKAGE)
                                ? find_known(enumeration->name)
                                : NULL;
  cdl_literal *literals = enumeration->literals;
  size_t sorted = 0;
  for (const char *word = known ? known->words : ""; *word; word = next_word(word)) {
    for (size_t i = sorted; i < enumeration->literal_count; i++) {
      cdl_literal literal = literals[i];
      if (strlen(literal.name) == strcspn(word, " ") && string_starts_with(word, literal.name)) {
        literals[i] = literals[sorted];
        literals[sorted++] = literal;
        break;
      }
    }
  }
  return sorted == enumeration->literal_count;
}
