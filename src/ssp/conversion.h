// Working out what happens to a value on its way from one connector to the next.
#ifndef COSTEP_SSP_CONVERSION_H
#define COSTEP_SSP_CONVERSION_H

#include "ssp/bind.h"

// Types of one family can be connected.
typedef enum ssp_family {
  FAMILY_REAL,
  FAMILY_INTEGER,
  FAMILY_BOOLEAN,
  FAMILY_CLOCK,
  FAMILY_STRING,
  FAMILY_BINARY,
} ssp_family;

ssp_family ssp_family_of(value_type type);

// A place that a value passes.
typedef struct ssp_station {
  const char *name;
  ssp_type type;
  ssp_element *owner;  // Its FMU may define the unit. May be NULL.
  const port *port;    // May be NULL.
} ssp_station;

// The port's type wins over the connector's, and the connector's unit over the port's. Either may
// be NULL.
ssp_station ssp_station_of(const char *name, ssp_element *owner, const ssp_connector *connector,
                           const port *found);

static inline ssp_station ssp_station_at(const ssp_connector *connector) {
  return ssp_station_of(connector->full_name, connector->element, connector, connector->port);
}

typedef struct ssp_journey {
  ssp_system *system;
  ssp_station start;
  ssp_station at;  // What is known of the value so far.
  ssp_station end;
  bool goes_by_name;  // The value is text, so the items of enumerations need no numbers.
  ssp_conversion conversion;
} ssp_journey;

ssp_journey ssp_journey_begin(ssp_system *system, ssp_station from, ssp_station end);

// Converts the unit, and then applies the transformation.
costep_status ssp_journey_go(ssp_journey *journey, const ssp_transformation *change, ssp_station to,
                             costep_error *err);

#endif
