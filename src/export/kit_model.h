// Exported logic as a model of the kit: as data, for its description, and as C, for its binary.
#ifndef COSTEP_EXPORT_KIT_MODEL_H
#define COSTEP_EXPORT_KIT_MODEL_H

#include <costep/kit.h>

#include "export/exporter.h"

// Fills `model` but for its functions and offsets, and yields the text of kit/model.c.
const char *kit_model_make(exporter *self, costep_kit_model *model);

#endif
