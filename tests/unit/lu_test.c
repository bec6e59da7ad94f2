// Solving linear equations, against solutions that were chosen first.
#include "support.h"

#include <math.h>

#include "fmi/lu.h"

enum { LARGEST = 12 };

// A band in which the largest entry of each column is off the diagonal, so that rows must be
// swapped: neighbouring rows of a diagonally dominant band have changed places.
static void fill_band(double *matrix, size_t size, size_t width, uint64_t *seed) {
  for (size_t column = 0; column < size; column++) {
    for (size_t row = 0; row < size; row++) {
      size_t distance = row > column ? row - column : column - row;
      double entry = distance > width ? 0 : (double)(random_next(seed) % 5) - 2;
      matrix[column * size + ((row ^ 1) < size ? row ^ 1 : row)] = distance == 0 ? 30 : entry;
    }
  }
}

static void banded_and_full_systems_are_solved(void **state) {
  (void)state;
  uint64_t seed = 1;
  for (size_t size = 1; size <= LARGEST; size++) {
    for (size_t width = 0; width < size; width++) {
      double matrix[LARGEST * LARGEST];
      double side[LARGEST] = {0};
      lu_column columns[LARGEST];
      fill_band(matrix, size, width, &seed);
      for (size_t column = 0; column < size; column++) {
        for (size_t row = 0; row < size; row++) {
          side[row] += matrix[column * size + row] * (double)(column + 1);
        }
      }
      assert_true(lu_factor(matrix, size, columns));
      lu_solve(matrix, size, columns, side);
      for (size_t i = 0; i < size; i++) {
        assert_true(fabs(side[i] - (double)(i + 1)) < 1e-13);
      }
    }
  }
}

static void a_singular_matrix_is_refused(void **state) {
  (void)state;
  lu_column columns[2];
  assert_false(lu_factor((double[]){1, 2, 2, 4}, 2, columns));
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(banded_and_full_systems_are_solved),
      cmocka_unit_test(a_singular_matrix_is_refused),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
