// Sparse factorisation for large systems.
//
// T. A. Davis and E. Palamadai Natarajan, "Algorithm 907: KLU, a direct sparse solver for circuit
// simulation problems", ACM Transactions on Mathematical Software 37 (2010).
#include <klu.h>

#include <algorithm>
#include <complex>
#include <new>
#include <type_traits>
#include <vector>

#include "lotka/registry.hpp"

namespace lotka {
namespace {

using Complex = std::complex<double>;

// The ordering, which real and complex factors share.
struct Analysis {
  explicit Analysis(Sparsity pattern) : sparsity(std::move(pattern)) {
    klu_defaults(&common);
    common.scale = -1;  // so that pivots can be held against the shift
    symbolic = klu_analyze(size(), sparsity.column_starts.data(), sparsity.rows.data(), &common);
    if (symbolic == nullptr) throw std::bad_alloc();
  }
  Analysis(const Analysis&) = delete;
  Analysis& operator=(const Analysis&) = delete;
  ~Analysis() { klu_free_symbolic(&symbolic, &common); }

  [[nodiscard]] int size() const { return static_cast<int>(sparsity.size()); }

  Sparsity sparsity;
  klu_common common{};
  klu_symbolic* symbolic = nullptr;
};

// Tries the diagonal as pivots, which needs no search, and exchanges rows only where one is poor.
// Reusing the last exchanges instead would make a run's rounding depend on the runs before it.
template <class Number>
class Factors {
 public:
  explicit Factors(Analysis& analysis) : analysis_(analysis) {}
  Factors(const Factors&) = delete;
  Factors& operator=(const Factors&) = delete;
  ~Factors() {
    release(diagonal_);
    release(exchanged_);
  }

  bool factor(Number shift, std::span<const double> jacobian) {
    release(exchanged_);
    if (diagonal_ == nullptr) {
      assemble(1.0, std::vector<double>(jacobian.size()));
      diagonal_ = factor_afresh();
    }
    assemble(shift, jacobian);
    if (diagonal_ != nullptr && refactor() && pivots_are_sound(shift)) return true;
    exchanged_ = factor_afresh();
    return exchanged_ != nullptr;
  }

  void solve(std::span<Number> b) {
    (is_real ? klu_solve : klu_z_solve)(analysis_.symbolic,
                                        exchanged_ != nullptr ? exchanged_ : diagonal_,
                                        analysis_.size(), 1, doubles(b), &analysis_.common);
  }

 private:
  static constexpr bool is_real = std::is_same_v<Number, double>;
  static constexpr double poor_pivot = 1e-3;

  static double* doubles(std::span<Number> values) {
    return reinterpret_cast<double*>(values.data());
  }

  void assemble(Number shift, std::span<const double> jacobian) {
    const Sparsity& sparsity = analysis_.sparsity;
    matrix_.resize(jacobian.size());
    for (int column = 0; column < analysis_.size(); ++column) {
      for (int k = sparsity.column_starts[column]; k < sparsity.column_starts[column + 1]; ++k) {
        matrix_[k] = (sparsity.rows[k] == column ? shift : Number{}) - jacobian[k];
      }
    }
  }

  klu_numeric* factor_afresh() {
    Sparsity& sparsity = analysis_.sparsity;
    return (is_real ? klu_factor : klu_z_factor)(sparsity.column_starts.data(),
                                                 sparsity.rows.data(), doubles(matrix_),
                                                 analysis_.symbolic, &analysis_.common);
  }

  bool refactor() {
    Sparsity& sparsity = analysis_.sparsity;
    return (is_real ? klu_refactor : klu_z_refactor)(
               sparsity.column_starts.data(), sparsity.rows.data(), doubles(matrix_),
               analysis_.symbolic, diagonal_, &analysis_.common) != 0;
  }

  [[nodiscard]] bool pivots_are_sound(Number shift) const {
    const auto* pivots = static_cast<const Number*>(diagonal_->Udiag);
    const Number unit = 1.0 / (poor_pivot * shift);
    return std::all_of(pivots, pivots + analysis_.size(),
                       [unit](Number pivot) { return std::norm(pivot * unit) >= 1; });
  }

  void release(klu_numeric*& numeric) {
    (is_real ? klu_free_numeric : klu_z_free_numeric)(&numeric, &analysis_.common);
  }

  Analysis& analysis_;
  std::vector<Number> matrix_;
  klu_numeric* diagonal_ = nullptr;
  klu_numeric* exchanged_ = nullptr;
};

class Klu final : public LinearSolver {
 public:
  explicit Klu(const Sparsity& sparsity) : analysis_(sparsity) {}

  bool factor(double shift, std::span<const double> jacobian) override {
    return real_.factor(shift, jacobian);
  }
  bool factor(Complex shift, std::span<const double> jacobian) override {
    return complex_.factor(shift, jacobian);
  }
  void solve(std::span<double> b) override { real_.solve(b); }
  void solve(std::span<Complex> b) override { complex_.solve(b); }

 private:
  Analysis analysis_;
  Factors<double> real_{analysis_};
  Factors<Complex> complex_{analysis_};
};

double merit(const Sparsity& sparsity) {
  const std::size_t size = sparsity.size();
  const bool large_and_sparse = size >= 200 && sparsity.rows.size() <= size * size / 20;
  return large_and_sparse ? 1 : 0;
}

void fill(Registry& registry) {
  registry.add(LinearSolverKind{
      "klu", merit, [](const Sparsity& sparsity) { return std::make_unique<Klu>(sparsity); }});
}

}  // namespace
}  // namespace lotka

LOTKA_PLUGIN("klu", "Sparse factorisation for large stiff systems, from SuiteSparse.", lotka::fill)
