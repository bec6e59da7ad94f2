// The only place that knows SUNDIALS.
//
// Its library is opened privately, when a model needs it. Many FMUs carry a CVODE of their own, and
// if costep linked to one, their calls would be bound to that, whatever its version.
#include "fmi/solver.h"

#ifndef COSTEP_HAS_CVODE

costep_status solver_new_cvode(const ode *equation, arena *memory, solver **result,
                               costep_error *err) {
  (void)equation, (void)memory, (void)result;
  return costep_fail(err, COSTEP_UNSUPPORTED,
                     "costep was built without CVODE; install libsundials-dev and build it again");
}

#else

#include <cvode/cvode.h>
#include <dlfcn.h>
#include <errno.h>
#include <math.h>
#include <nvector/nvector_serial.h>
#include <sunmatrix/sunmatrix_dense.h>

#include "base/bytes.h"
#include "fmi/lu.h"

#define TEXT_OF(number) #number
#define LIBRARY_OF(major) "libsundials_cvode.so." TEXT_OF(major)

// Left alone, SUNDIALS prints its errors.
#if SUNDIALS_VERSION_MAJOR < 7
#define NO_COMMUNICATOR NULL
#define SILENCER(X) X(CVodeSetErrFile)
#define SILENCE(self) (self)->CVodeSetErrFile((self)->memory, NULL)
#else
#define NO_COMMUNICATOR SUN_COMM_NULL
#define SILENCER(X) X(SUNContext_ClearErrHandlers)
#define SILENCE(self) (self)->SUNContext_ClearErrHandlers((self)->context)
#endif

// clang-format off
#define EACH_FUNCTION(X) \
  X(SUNContext_Create) X(SUNContext_Free) X(N_VMake_Serial) X(N_VDestroy) \
  X(SUNDenseMatrix) X(SUNMatDestroy) X(SUNLinSolNewEmpty) X(SUNLinSolFreeEmpty) \
  X(CVodeCreate) X(CVodeFree) X(CVodeInit) X(CVodeReInit) X(CVodeSetUserData) X(CVodeWFtolerances) \
  X(CVodeSetLinearSolver) X(CVodeSetMaxStep) X(CVodeSetStopTime) X(CVodeSetMaxHnilWarns) \
  X(CVodeSetJacEvalFrequency) X(CVode) X(CVodeGetDky) SILENCER(X)
// clang-format on

// FMI 2.0, 3.2.2: the absolute tolerance is typically this share of tolerance times nominal.
#define ABSOLUTE_SHARE 0.01

typedef struct cvode {
  solver solver;
  const ode *equation;
  void *library;
#define DECLARE(name) __typeof__(name) *name;  // NOLINT(bugprone-macro-parentheses)
  EACH_FUNCTION(DECLARE)
  SUNContext context;
  N_Vector states;  // A view of the equation's.
  SUNMatrix jacobian;
  struct _generic_SUNMatrix view;  // Of the Jacobian. From it, clone_jacobian finds the rest.
  SUNMatrix spare;                 // Until CVODE takes it.
  SUNLinearSolver linear_solver;
  lu_column *columns;
  void *memory;
  double time_s;
  bool was_refused;  // In this step.
  costep_error refusal;
} cvode;

// Debian builds SUNDIALS without optimisation, and much of its time went into linear algebra.
// CVODE lets its user supply that. A result may be one of the operands.

static void add_scaled(double a, N_Vector x, double b, N_Vector y, N_Vector sum) {
  const double *xs = NV_DATA_S(x);
  const double *ys = NV_DATA_S(y);
  double *sums = NV_DATA_S(sum);
  sunindextype count = NV_LENGTH_S(x);
#pragma omp simd
  for (sunindextype i = 0; i < count; i++) {
    sums[i] = a * xs[i] + b * ys[i];
  }
}

static void scale(double factor, N_Vector x, N_Vector product) {
  const double *xs = NV_DATA_S(x);
  double *products = NV_DATA_S(product);
  sunindextype count = NV_LENGTH_S(x);
#pragma omp simd
  for (sunindextype i = 0; i < count; i++) {
    products[i] = factor * xs[i];
  }
}

static void fill(double number, N_Vector x) {
  for (sunindextype i = 0; i < NV_LENGTH_S(x); i++) {
    NV_DATA_S(x)[i] = number;
  }
}

static int combine(int count, double *factors, N_Vector *terms, N_Vector sum) {
  scale(factors[0], terms[0], sum);
  for (int i = 1; i < count; i++) {
    add_scaled(factors[i], terms[i], 1, sum, sum);
  }
  return 0;
}

static int add_to_each(int count, double *factors, N_Vector x, N_Vector *terms, N_Vector *sums) {
  for (int i = 0; i < count; i++) {
    add_scaled(factors[i], x, 1, terms[i], sums[i]);
  }
  return 0;
}

static double weighted_norm(N_Vector x, N_Vector weights) {
  double sum = 0;
  for (sunindextype i = 0; i < NV_LENGTH_S(x); i++) {
    double term = NV_DATA_S(x)[i] * NV_DATA_S(weights)[i];
    sum += term * term;
  }
  return sqrt(sum / (double)NV_LENGTH_S(x));
}

static int clear_matrix(SUNMatrix matrix) {
  memset(SM_DATA_D(matrix), 0, (size_t)SM_LDATA_D(matrix) * sizeof(double));
  return 0;
}

// CVODE saves the Jacobian in one clone, and crashes if there is no memory for it. So that is made
// in advance.
static SUNMatrix clone_jacobian(SUNMatrix view) {
  cvode *self = (cvode *)((char *)view - offsetof(cvode, view));
  SUNMatrix spare = self->spare;
  self->spare = NULL;
  return spare;
}

static int copy_matrix(SUNMatrix from, SUNMatrix to) {
  memcpy(SM_DATA_D(to), SM_DATA_D(from), (size_t)SM_LDATA_D(from) * sizeof(double));
  return 0;
}

static int scale_and_add_identity(double factor, SUNMatrix matrix) {
  double *entries = SM_DATA_D(matrix);
  for (sunindextype i = 0; i < SM_LDATA_D(matrix); i++) {
    entries[i] *= factor;
  }
  for (sunindextype i = 0; i < SM_LDATA_D(matrix); i += SM_ROWS_D(matrix) + 1) {
    entries[i] += 1;
  }
  return 0;
}

static SUNLinearSolver_Type is_direct(SUNLinearSolver unused) {
  (void)unused;
  return SUNLINEARSOLVER_DIRECT;
}

static int factor_matrix(SUNLinearSolver linear, SUNMatrix matrix) {
  const cvode *self = linear->content;
  return lu_factor(SM_DATA_D(matrix), self->equation->count, self->columns) ? 0 : SUNLS_LUFACT_FAIL;
}

static int solve_linear(SUNLinearSolver linear, SUNMatrix factors, N_Vector solution, N_Vector side,
                        double tolerance) {
  (void)tolerance;
  const cvode *self = linear->content;
  scale(1, side, solution);
  lu_solve(SM_DATA_D(factors), self->equation->count, self->columns, NV_DATA_S(solution));
  return 0;
}

// CVODE's own vectors are clones of the states, and inherit these.
static void supply_algebra(cvode *self) {
  self->states->ops->nvlinearsum = add_scaled;
  self->states->ops->nvconst = fill;
  self->states->ops->nvscale = scale;
  self->states->ops->nvlinearcombination = combine;
  self->states->ops->nvscaleaddmulti = add_to_each;
  self->states->ops->nvwrmsnorm = weighted_norm;
  self->jacobian->ops->zero = clear_matrix;
  self->jacobian->ops->clone = clone_jacobian;
  self->jacobian->ops->copy = self->spare->ops->copy = copy_matrix;
  self->jacobian->ops->scaleaddi = scale_and_add_identity;
  self->view = *self->jacobian;
  self->linear_solver->content = self;
  self->linear_solver->ops->gettype = is_direct;
  self->linear_solver->ops->setup = factor_matrix;
  self->linear_solver->ops->solve = solve_linear;
}

// The equation, and stepping

static int derive(double time_s, N_Vector states, N_Vector derivatives, void *user) {
  cvode *self = user;
  ode_answer answer = self->equation->derive(self->equation->context, time_s, NV_DATA_S(states),
                                             NV_DATA_S(derivatives), &self->refusal);
  self->was_refused |= answer != ODE_DONE;
  return answer == ODE_FAILED ? -1 : answer == ODE_REFUSED;
}

static int weigh_errors(N_Vector states, N_Vector weights, void *user) {
  const ode *equation = ((cvode *)user)->equation;
  const double *values = NV_DATA_S(states);
  const double *nominals = equation->nominals;
  double *results = NV_DATA_S(weights);
  double tolerance = equation->tolerance;
#pragma omp simd
  for (size_t i = 0; i < equation->count; i++) {
    results[i] = 1 / (tolerance * (fabs(values[i]) + ABSOLUTE_SHARE * nominals[i]));
  }
  return 0;
}

static costep_status explain(const cvode *self, int flag, costep_error *err) {
  static const struct cause {
    int flag;
    const char *text;
  } causes[] = {
      {CV_SUCCESS, "its step has shrunk to nothing; a state may grow without bound or jump"},
      {CV_TOO_MUCH_ACC, "the tolerance is finer than the numbers can hold"},
      {CV_ERR_FAILURE, "the error stays above the tolerance however short the step"},
      {CV_CONV_FAILURE, "the corrector does not converge however short the step"},
      {CV_LSETUP_FAIL, "the Jacobian cannot be factored"},
  };
  if (self->was_refused) {
    return costep_fail(err, COSTEP_MODEL_FAILED, "%s", self->refusal.message);
  }
  for (size_t i = 0; i < COUNT_OF(causes); i++) {
    if (causes[i].flag == flag) {
      return costep_fail(err, COSTEP_MODEL_FAILED, "%s", causes[i].text);
    }
  }
  return costep_fail(err, COSTEP_MODEL_FAILED, "its error code is %d", flag);
}

static costep_status restart(solver *base, double time_s, costep_error *err) {
  cvode *self = (cvode *)base;
  self->time_s = time_s;
  int flag = self->CVodeReInit(self->memory, time_s, self->states);
  return flag == CV_SUCCESS ? COSTEP_OK : explain(self, flag, err);
}

static costep_status step(solver *base, double goal_s, double limit_s, double *reached_s,
                          costep_error *err) {
  cvode *self = (cvode *)base;
  self->was_refused = false;
  *reached_s = self->time_s;
  int flag = self->CVodeSetStopTime(self->memory, limit_s);
  if (flag == CV_SUCCESS) {
    flag = self->CVode(self->memory, goal_s, self->states, reached_s, CV_ONE_STEP);
  }
  if (flag < 0 || !(*reached_s > self->time_s)) {
    return explain(self, flag < 0 ? flag : CV_SUCCESS, err);
  }
  self->time_s = *reached_s;
  return COSTEP_OK;
}

static void interpolate(solver *base, double time_s) {
  cvode *self = (cvode *)base;
  self->CVodeGetDky(self->memory, time_s, 0, self->states);
}

// Each of these takes NULL.
static void release(solver *base) {
  cvode *self = (cvode *)base;
  if (self->context) {
    self->CVodeFree(&self->memory);
    self->SUNLinSolFreeEmpty(self->linear_solver);
    self->SUNMatDestroy(self->jacobian);
    self->SUNMatDestroy(self->spare);
    self->N_VDestroy(self->states);
    self->SUNContext_Free(&self->context);
  }
  if (self->library) {
    dlclose(self->library);
  }
}

static costep_status load_library(cvode *self, costep_error *err) {
  errno = 0;
  self->library = dlopen(LIBRARY_OF(SUNDIALS_VERSION_MAJOR), RTLD_LAZY | RTLD_LOCAL);
  if (!self->library && errno == ENOMEM) {
    return costep_fail_memory(err);
  }
#define FIND(name) &&(self->name = (__typeof__(self->name))dlsym(self->library, #name))
  return self->library EACH_FUNCTION(FIND)
             ? COSTEP_OK
             : costep_fail(err, COSTEP_UNSUPPORTED, "CVODE cannot be loaded: %s", dlerror());
}

static bool allocate(cvode *self) {
  sunindextype count = (sunindextype)self->equation->count;
  return self->SUNContext_Create(NO_COMMUNICATOR, &self->context) == 0 &&
         (self->states = self->N_VMake_Serial(count, self->equation->states, self->context)) &&
         (self->jacobian = self->SUNDenseMatrix(count, count, self->context)) &&
         (self->spare = self->SUNDenseMatrix(count, count, self->context)) &&
         (self->linear_solver = self->SUNLinSolNewEmpty(self->context)) &&
         (self->memory = self->CVodeCreate(CV_BDF, self->context));
}

// A Jacobian costs an evaluation for each state. CVODE renews it when the corrector fails, and by
// itself every 51 steps, which for a large model would be most of the work.
static long steps_between_jacobians(const cvode *self) {
  enum { USUAL = 51, STEPS_PER_STATE = 10 };
  long steps = STEPS_PER_STATE * (long)self->equation->count;
  return steps > USUAL ? steps : USUAL;
}

static bool configure(cvode *self) {
  supply_algebra(self);
  return SILENCE(self) == 0 && self->CVodeInit(self->memory, derive, 0, self->states) == 0 &&
         self->CVodeSetUserData(self->memory, self) == 0 &&
         self->CVodeWFtolerances(self->memory, weigh_errors) == 0 &&
         self->CVodeSetLinearSolver(self->memory, self->linear_solver, &self->view) == 0 &&
         self->CVodeSetJacEvalFrequency(self->memory, steps_between_jacobians(self)) == 0 &&
         self->CVodeSetMaxStep(self->memory, self->equation->longest_step_s) == 0 &&
         self->CVodeSetMaxHnilWarns(self->memory, -1) == 0;
}

costep_status solver_new_cvode(const ode *equation, arena *memory, solver **result,
                               costep_error *err) {
  enum { MOST_STATES = 20000 };  // The Jacobian is dense.
  if (equation->count > MOST_STATES) {
    return costep_fail(err, COSTEP_LIMIT, "%zu states are more than CVODE's limit of %d",
                       equation->count, MOST_STATES);
  }
  cvode *self = ARENA_NEW(memory, cvode, 1);
  if (!self || !(self->columns = ARENA_NEW(memory, lu_column, equation->count))) {
    return costep_fail_memory(err);
  }
  self->solver = (solver){restart, step, interpolate, release};
  self->equation = equation;
  *result = &self->solver;
  TRY(load_library(self, err));
  return allocate(self) && configure(self) ? COSTEP_OK : costep_fail_memory(err);
}

#endif
