// Numbers as spreadsheets show them: with thousands set apart, or with a typographic minus.
#ifndef COSTEP_SIGNAL_NUMERAL_H
#define COSTEP_SIGNAL_NUMERAL_H

#include "signal/csv.h"

// What a single mark before three digits is, as in 1,300 and 1.300.
typedef enum numeral_style {
  NUMERAL_ANY_DECIMAL,  // Either mark starts decimals.
  NUMERAL_DECIMAL_POINT,
  NUMERAL_DECIMAL_COMMA,
  NUMERAL_COMMA_IN_DOUBT,
} numeral_style;

// Tells the style from those numbers in the first rows of a file that leave no doubt.
numeral_style numeral_style_of(costep_bytes head, char separator);

typedef struct plain_numeral {
  char text[64];
} plain_numeral;

// Gives the cell decimal points and no other marks, in place or by pointing it into `room`. Returns
// false if it can be read in two ways.
bool numeral_make_plain(csv_cell *cell, numeral_style style, plain_numeral *room);

#define NUMERAL_DOUBT "may have decimals or thousands after its comma; save it without that doubt"

#endif
