// Control logic as a model.
#ifndef COSTEP_LOGIC_MODEL_H
#define COSTEP_LOGIC_MODEL_H

#include "model/model.h"

// A value for a parameter at any depth, as text.
typedef struct logic_setting {
  const char *name;
  const char *text;
  bool is_used;  // Set if the logic has that parameter. Other names are no error: they may be
                 // inputs, or belong to another model.
} logic_setting;

// Loads the FMU of an ExtensionBlock, given its hasFmuPath and the file which says that. The model
// stays the maker's, and outlives the logic, which gives and connects its ports, starts it, steps
// it and finishes it.
typedef struct extension_maker {
  costep_status (*make)(void *context, const char *fmu_path, const char *referring_file,
                        const char *instance_name, model **made, costep_error *err);
  void *context;
} extension_maker;

typedef struct logic_request {
  const char *source;  // A CXF document, a .mo file or a dotted class name.
  const char *name;    // Of the model.
  costep_strings folders;
  logic_setting *settings;
  size_t setting_count;
  bool is_scanned;  // Then its timing is INPUTS_SAMPLED, and otherwise INPUTS_FOLLOWED.
  bool traces_rounds;
  extension_maker extensions;
  const costep_observer *observer;  // Outlives the model.
} logic_request;

// The model must be freed even if this fails.
costep_status logic_model_new(const logic_request *request, model **result, costep_error *err);

#endif
