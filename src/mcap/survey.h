// Filling a catalog by reading every record, and finding the way on after damage.
#ifndef COSTEP_MCAP_SURVEY_H
#define COSTEP_MCAP_SURVEY_H

#include "mcap/catalog.h"

// Keeps the catalog's schemas, channels and statistics, and replaces the rest with what the first
// `data_size` bytes of the file hold.
costep_status mcap_survey(mcap_catalog *catalog, input *in, uint64_t data_size,
                          const mcap_catalog_options *options, costep_error *err);

#endif
