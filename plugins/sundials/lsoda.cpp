// Adams while the problem is not stiff, and BDF while it is. The idea is Petzold's; the test for
// stiffness here uses the exact Jacobian, so the steps differ from ODEPACK's.
//
// L. Petzold, "Automatic selection of methods for solving stiff and nonstiff systems of ordinary
// differential equations", SIAM Journal on Scientific and Statistical Computing 4 (1983).
#include <algorithm>
#include <cmath>
#include <vector>

#include "steppers.hpp"

namespace lotka::sundials {
namespace {

constexpr std::size_t steps_between_checks = 25;
// The step times the Jacobian's spectral radius, up to which Adams is stable.
constexpr double adams_would_cope = 0.3;
// Stiffness is a fast mode in a solution that changes this many times more slowly.
constexpr double stiffness_ratio = 20;

class Lsoda final : public Stepper {
 public:
  explicit Lsoda(const Problem& problem)
      : problem_(problem),
        adams_(make_adams(problem)),
        bdf_(make_bdf(problem)),
        jacobian_(problem.system->jacobian()),
        slopes_(jacobian_.sparsity().rows.size()),
        before_(problem.system->size()),
        probe_(before_.size()),
        image_(before_.size()) {}

  void reset(double time, std::span<const double> state, double first_step) override {
    active_ = adams_.get();
    active_->reset(time, state, first_step);
    last_step_ = first_step;
    patience_ = steps_between_checks;
    steps_to_check_ = patience_;
    switch_due_ = false;
    follow();
  }

  bool step(double limit) override {
    if (switch_due_) switch_family();
    const double begin = time_;
    if (steps_to_check_ == 1) std::copy(state_.begin(), state_.end(), before_.begin());
    bool moved = active_->step(limit);
    if (!moved && active_ == adams_.get()) {
      switch_family();
      moved = active_->step(limit);
    }
    follow();
    if (!moved) return false;
    last_step_ = time_ - begin;
    if (--steps_to_check_ == 0) check();
    return true;
  }

  void interpolate(double time, std::span<double> state) override {
    active_->interpolate(time, state);
  }

 private:
  void follow() {
    time_ = active_->time();
    state_ = active_->state();
    const Counters& a = adams_->counters();
    const Counters& b = bdf_->counters();
    counters_ = {a.steps + b.steps, a.rejected + b.rejected, a.rhs + b.rhs, b.jacobians + checks_,
                 b.factorizations};
  }

  // Each switch starts again at order 1, so BDF waits longer each time before it gives way.
  void switch_family() {
    const bool to_bdf = active_ == adams_.get();
    active_ = to_bdf ? bdf_.get() : adams_.get();
    active_->reset(time_, state_, last_step_);
    if (to_bdf) patience_ += steps_between_checks;
    steps_to_check_ = to_bdf ? patience_ : steps_between_checks;
    switch_due_ = false;
  }

  void check() {
    steps_to_check_ = steps_between_checks;
    const double reach = std::abs(last_step_) * spectral_radius();
    const bool slow = stiffness_ratio * relative_change() < reach;
    switch_due_ = active_ == adams_.get() ? slow : !slow && reach < adams_would_cope;
  }

  // Over the last step, of the state that changed most.
  [[nodiscard]] double relative_change() const {
    double most = 0;
    for (std::size_t i = 0; i < before_.size(); ++i) {
      const double allowed = problem_.atol[i] + problem_.rtol[i] * std::abs(state_[i]);
      most = std::max(most, std::abs(state_[i] - before_[i]) / allowed);
    }
    return most * problem_.tolerance;
  }

  // By power iteration, averaged because complex eigenvalues make single rounds swing.
  double spectral_radius() {
    constexpr int settling_rounds = 4;
    constexpr int counted_rounds = 6;
    jacobian_(time_, state_.data(), problem_.parameters.data(), slopes_.data());
    ++checks_;
    for (std::size_t i = 0; i < probe_.size(); ++i)
      probe_[i] = std::sin(static_cast<double>(i + 1) * static_cast<double>(i + 1));
    double logarithm = 0;
    for (int round = -settling_rounds; round < counted_rounds; ++round) {
      const double growth = apply_jacobian();
      if (growth == 0) return 0;
      if (round >= 0) logarithm += std::log(growth);
    }
    return std::exp(logarithm / counted_rounds);
  }

  // Replaces the probe by its image, scaled to length 1, and gives the length that it had.
  double apply_jacobian() {
    const Sparsity& sparsity = jacobian_.sparsity();
    std::fill(image_.begin(), image_.end(), 0.0);
    for (std::size_t column = 0; column < probe_.size(); ++column) {
      for (int k = sparsity.column_starts[column]; k < sparsity.column_starts[column + 1]; ++k) {
        if (std::isfinite(slopes_[k])) image_[sparsity.rows[k]] += slopes_[k] * probe_[column];
      }
    }
    double length = 0;
    for (const double value : image_) length = std::max(length, std::abs(value));
    for (std::size_t i = 0; i < probe_.size(); ++i) probe_[i] = image_[i] / length;
    return length;
  }

  const Problem& problem_;
  std::unique_ptr<Stepper> adams_;
  std::unique_ptr<Stepper> bdf_;
  Stepper* active_ = adams_.get();
  Jacobian jacobian_;
  std::vector<double> slopes_;
  std::vector<double> before_;
  std::vector<double> probe_;
  std::vector<double> image_;
  double last_step_ = 0;
  std::size_t patience_ = 0;
  std::size_t steps_to_check_ = 0;
  std::size_t checks_ = 0;
  bool switch_due_ = false;
};

}  // namespace

std::unique_ptr<Stepper> make_lsoda(const Problem& problem) {
  return std::make_unique<Lsoda>(problem);
}

}  // namespace lotka::sundials
