// Solving linear equations by Gaussian elimination with partial pivoting. The zeros at both ends of
// a column are skipped, so a model whose states affect only their neighbours is solved quickly.
#ifndef COSTEP_FMI_LU_H
#define COSTEP_FMI_LU_H

#include <stdbool.h>
#include <stddef.h>

typedef struct lu_column {
  size_t pivot;  // The row that changed places with the diagonal's.
  size_t first;  // The rows outside these are zero.
  size_t last;
  double reciprocal;  // Of its diagonal. Each row of a solution waits for the last: no dividing.
} lu_column;

// Overwrites the square matrix, which is stored column by column, with its factors, and fills in
// one `lu_column` for each. Returns false if it is singular.
bool lu_factor(double *matrix, size_t size, lu_column *columns);

// Overwrites the right-hand side with the solution. The size is at least 1.
void lu_solve(const double *factors, size_t size, const lu_column *columns, double *side);

#endif
