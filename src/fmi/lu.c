#include "fmi/lu.h"

#include <math.h>

static lu_column survey(const double *column, size_t size, size_t diagonal) {
  lu_column found = {.pivot = diagonal, .last = size - 1};
  while (found.first < diagonal && column[found.first] == 0) {
    found.first++;
  }
  while (found.last > diagonal && column[found.last] == 0) {
    found.last--;
  }
  for (size_t row = diagonal + 1; row <= found.last; row++) {
    found.pivot = fabs(column[row]) > fabs(column[found.pivot]) ? row : found.pivot;
  }
  return found;
}

static void swap(double *column, size_t a, size_t b) {
  double held = column[a];
  column[a] = column[b];
  column[b] = held;
}

// Does one step of the elimination to a later column.
static inline void eliminate(double *restrict target, const double *restrict multipliers,
                             size_t diagonal, const lu_column *step) {
  if (step->pivot != diagonal) {
    swap(target, diagonal, step->pivot);
  }
  double factor = target[diagonal];
  for (size_t row = diagonal + 1; factor != 0 && row <= step->last; row++) {
    target[row] -= factor * multipliers[row];
  }
}

bool lu_factor(double *matrix, size_t size, lu_column *columns) {
  for (size_t k = 0; k < size; k++) {
    double *column = matrix + k * size;
    columns[k] = survey(column, size, k);
    swap(column, k, columns[k].pivot);
    if (column[k] == 0) {
      return false;
    }
    columns[k].reciprocal = 1 / column[k];
    for (size_t row = k + 1; row <= columns[k].last; row++) {
      column[row] /= column[k];
    }
    for (size_t later = k + 1; later < size; later++) {
      eliminate(matrix + later * size, column, k, &columns[k]);
    }
  }
  return true;
}

// In both directions each row waits for the one before it, which is therefore kept out of memory.

static void solve_downwards(const double *factors, size_t size, const lu_column *columns,
                            double *restrict side) {
  double known = side[0];
  for (size_t k = 0; k + 1 < size; k++) {
    const double *column = factors + k * size;
    side[k] = known;
    if (columns[k].pivot != k) {
      swap(side, k, columns[k].pivot);
      known = side[k];
    }
    for (size_t row = k + 2; row <= columns[k].last; row++) {
      side[row] -= known * column[row];
    }
    known = side[k + 1] - known * column[k + 1];
  }
  side[size - 1] = known;
}

static void solve_upwards(const double *factors, size_t size, const lu_column *columns,
                          double *restrict side) {
  double rest = side[size - 1];
  for (size_t k = size - 1; k > 0; k--) {
    const double *column = factors + k * size;
    double unknown = side[k] = rest * columns[k].reciprocal;
    for (size_t row = columns[k].first; row + 1 < k; row++) {
      side[row] -= unknown * column[row];
    }
    rest = side[k - 1] - unknown * column[k - 1];
  }
  side[0] = rest * columns[0].reciprocal;
}

void lu_solve(const double *factors, size_t size, const lu_column *columns, double *side) {
  solve_downwards(factors, size, columns, side);
  solve_upwards(factors, size, columns, side);
}
