// Variable-order multistep methods.
//
// A. C. Hindmarsh and others, "SUNDIALS: suite of nonlinear and differential/algebraic equation
// solvers", ACM Transactions on Mathematical Software 31 (2005).
#include <cvode/cvode.h>
#include <sunnonlinsol/sunnonlinsol_fixedpoint.h>

#include <algorithm>

#include "steppers.hpp"
#include "sundials_stepper.hpp"

namespace lotka::sundials {
namespace {

// They go on from the very solution whose error they estimate, where the one-step methods go on
// from a better one. This brings their errors into line.
constexpr double cvode_strictness = 10;

int factor_for_cvode(double time, N_Vector state, N_Vector /*rates*/, SUNMatrix /*matrix*/,
                     int may_reuse, int* is_fresh, double gamma, void* bridge, N_Vector, N_Vector,
                     N_Vector) {
  return static_cast<Bridge*>(bridge)->factor(time, state, may_reuse, is_fresh, gamma);
}

class Cvode final : public SundialsStepper {
 public:
  Cvode(const Problem& problem, int family)
      : SundialsStepper(problem, cvode_strictness),
        memory_(own(CVodeCreate(family, context()), [](void* done) { CVodeFree(&done); })) {
    void* memory = memory_.get();
#if SUNDIALS_VERSION_MAJOR < 7
    CVodeSetErrFile(memory, nullptr);
#endif
    if (CVodeInit(memory, Bridge::rates, 0, vector()) != CV_SUCCESS) throw std::bad_alloc();
    CVodeSetUserData(memory, &bridge());
    CVodeWFtolerances(memory, Bridge::weights);
    CVodeSetMaxHnilWarns(memory, -1);
    CVodeSetMaxErrTestFails(memory, most_failures_in_a_step);
    CVodeSetMaxConvFails(memory, most_failures_in_a_step);
    if (family == CV_BDF) {
      linear_solver_ = bridge().make_linear_solver(context());
      matrix_ = Bridge::make_placeholder_matrix(context());
      CVodeSetLinearSolver(memory, linear_solver_.get(), matrix_.get());
      CVodeSetLinSysFn(memory, factor_for_cvode);
    } else {
      iteration_ = own(SUNNonlinSol_FixedPoint(vector(), 0, context()), SUNNonlinSolFree);
      CVodeSetNonlinearSolver(memory, iteration_.get());
    }
  }

 private:
  void restart(double first_step) override {
    CVodeReInit(memory_.get(), 0, vector());
    CVodeSetInitStep(memory_.get(), first_step);
  }

  bool advance(double stop, double& reached) override {
    return CVodeSetStopTime(memory_.get(), stop) == CV_SUCCESS &&
           CVode(memory_.get(), stop, vector(), &reached, CV_ONE_STEP) >= 0;
  }

  bool evaluate(double time) override {
    double end = 0;
    double step = 0;
    CVodeGetCurrentTime(memory_.get(), &end);
    CVodeGetLastStep(memory_.get(), &step);
    return CVodeGetDky(memory_.get(), std::clamp(time, end - step, end), 0, vector()) == CV_SUCCESS;
  }

  [[nodiscard]] double next_step() const override {
    double step = 0;
    CVodeGetCurrentStep(memory_.get(), &step);
    return step;
  }

  [[nodiscard]] std::size_t rejections() const override {
    long errors = 0;
    long divergences = 0;
    CVodeGetNumErrTestFails(memory_.get(), &errors);
    CVodeGetNumStepSolveFails(memory_.get(), &divergences);
    return static_cast<std::size_t>(errors + divergences);
  }

  Owned<SUNLinearSolver> linear_solver_;
  Owned<SUNMatrix> matrix_;
  Owned<SUNNonlinearSolver> iteration_;
  Owned<void*> memory_;
};

}  // namespace

std::unique_ptr<Stepper> make_bdf(const Problem& problem) {
  return std::make_unique<Cvode>(problem, CV_BDF);
}

std::unique_ptr<Stepper> make_adams(const Problem& problem) {
  return std::make_unique<Cvode>(problem, CV_ADAMS);
}

}  // namespace lotka::sundials
