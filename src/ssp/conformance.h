// What SSP asks of a file or a package as a whole, and running does not depend on.
#ifndef COSTEP_SSP_CONFORMANCE_H
#define COSTEP_SSP_CONFORMANCE_H

#include "ssp/faults.h"

// Its namespaces, its version, and the attributes of its root.
void ssp_check_document(ssp_faults *faults, const ssp_document *document);

// Of a zip archive that could be unpacked. `node` is what refers to it, or NULL.
costep_status ssp_check_archive(ssp_faults *faults, const ssp_node *node, ssp_location archive,
                                costep_error *err);

#endif
