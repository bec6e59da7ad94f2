// Turning what an FMI 2 model hands to its logger into text.
#ifndef COSTEP_FMI_LOG_H
#define COSTEP_FMI_LOG_H

#include <stdarg.h>

#include "fmi/description.h"

// Expands the printf arguments, and then "#r123#" to the name of that variable and "##" to "#".
void fmi2_expand_log(buffer *out, const fmi_description *description, const char *format,
                     va_list arguments);

#endif
