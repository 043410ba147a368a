// The mistakes found so far, so that a user hears of several at once.
#pragma once

#include <vector>

#include "lotka/error.hpp"

namespace lotka::language {

/// A limit was passed, or there are too many mistakes: reading ends at once.
class Refusal : public Error {
 public:
  using Error::Error;
};

/// The error at `span`, unless it has a position of its own.
[[nodiscard]] Error located(const Error& error, const Span& span);

/// "a -> b -> a" for a and b, cut short if it is long.
[[nodiscard]] std::string circle_text(const std::vector<std::string>& links);

class Mistakes {
 public:
  /// Keeps one for each position. Throws Refusal once there are too many.
  void add(Diagnostic mistake);
  void add_all(const Error& error);
  [[nodiscard]] bool empty() const { return found_.empty(); }
  /// Throws Error with those found, in the order of the text, and then those of `last`.
  [[noreturn]] void raise(const std::vector<Diagnostic>& last = {}) const;

 private:
  std::vector<Diagnostic> found_;
};

}  // namespace lotka::language
