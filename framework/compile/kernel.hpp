// Expressions as runnable code, native or interpreted, at any lane width.
#pragma once

#include <cstddef>
#include <memory>
#include <span>

#include "lotka/graph.hpp"
#include "lotka/system.hpp"

namespace lotka {

struct Tape;
class NativeCode;

/// Whether this processor and system can run generated code.
[[nodiscard]] bool native_code_works();

/// Immutable, so threads may share it. Both backends give the same bits.
class Kernel {
 public:
  /// `lanes` is 1 or a multiple of 4. Each value is then that many doubles side by side: element
  /// i of any array below starts at i*lanes. With several lanes, functions such as exp come
  /// from the vector maths library, whose last bits differ from the scalar one's.
  Kernel(const Graph& graph, std::span<const Expr> results, Backend backend, std::size_t lanes = 1);
  Kernel(Kernel&& other) noexcept;
  Kernel& operator=(Kernel&& other) noexcept;
  ~Kernel();

  /// The leaves read the first four arrays. `results` must not overlap them.
  void operator()(const double* time, const double* states, const double* parameters,
                  const double* arguments, double* results, double* scratch) const {
    if (entry_ != nullptr) {
      entry_(time, states, parameters, arguments, results, scratch);
    } else {
      interpret(time, states, parameters, arguments, results, scratch);
    }
  }

  /// How many doubles `scratch` must hold.
  [[nodiscard]] std::size_t scratch_size() const { return scratch_size_; }
  [[nodiscard]] const Tape& tape() const { return *tape_; }

  using Entry = void (*)(const double*, const double*, const double*, const double*, double*,
                         double*);

 private:
  void interpret(const double* time, const double* states, const double* parameters,
                 const double* arguments, double* results, double* scratch) const;

  std::unique_ptr<const Tape> tape_;
  std::unique_ptr<const NativeCode> code_;
  Entry entry_ = nullptr;
  std::size_t lanes_;
  std::size_t scratch_size_ = 0;
};

}  // namespace lotka
