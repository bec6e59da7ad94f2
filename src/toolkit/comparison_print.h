// The outcome of a comparison, as text to read and as JSON.
#ifndef COSTEP_TOOLKIT_COMPARISON_PRINT_H
#define COSTEP_TOOLKIT_COMPARISON_PRINT_H

#include <costep/compare.h>

#include "base/buffer.h"

void comparison_add_text(buffer *out, const costep_comparison *outcome);
void comparison_add_json(buffer *out, const costep_comparison *outcome);

#endif
