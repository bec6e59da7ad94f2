// Attributes as values. Each function notes what is wrong in `faults`, which may be NULL, and
// leaves the result alone if the attribute is absent or wrong. The node may be NULL too.
#ifndef COSTEP_SSP_ATTRIBUTES_H
#define COSTEP_SSP_ATTRIBUTES_H

#include "signal/value.h"
#include "ssp/faults.h"

// NULL if it is absent.
const char *ssp_require(ssp_faults *faults, const ssp_node *node, const char *name);

void ssp_refuse_attribute(ssp_faults *faults, const ssp_node *node, const char *name,
                          const char *wanted);

// Each gives false if the attribute is wrong. A real must be finite.
bool ssp_read_real(ssp_faults *faults, const ssp_node *node, const char *name, double *result);
bool ssp_read_integer(ssp_faults *faults, const ssp_node *node, const char *name, int64_t *result);
bool ssp_read_boolean(ssp_faults *faults, const ssp_node *node, const char *name, bool *result);

// The position of the attribute's text among the words, or `otherwise`.
size_t ssp_read_word(ssp_faults *faults, const ssp_node *node, const char *name,
                     const char *const *words, size_t word_count, size_t otherwise);

// Whether the MIME type in the attribute `type` starts so, in any case.
bool ssp_has_type(const ssp_node *node, const char *beginning);

// Appends a copy of each word of a list that is separated by spaces.
costep_status ssp_split_list(arena *memory, const char *list, const char ***words, size_t *count,
                             costep_error *err);

#endif
