// Places in a user's text, and the two ways in which a call can fail.
#pragma once

#include <cstddef>
#include <memory>
#include <stdexcept>
#include <string>
#include <vector>

namespace lotka {

/// A text that a user wrote, in UTF-8, with the name that messages call it by.
struct Source {
  std::string name;
  std::string text;
};

/// Bytes [begin, end) of a source. Without a source it points nowhere.
struct Span {
  std::shared_ptr<const Source> source{};
  std::size_t begin = 0;
  std::size_t end = 0;

  /// Counted from 1, columns in code points; 0 without a source.
  [[nodiscard]] std::size_t line() const;
  [[nodiscard]] std::size_t column() const;
  /// "file:line: text of the span", or nothing without a source.
  [[nodiscard]] std::string cite() const;
};

struct Diagnostic {
  enum class Severity { error, warning, note };

  std::string message;
  Span span{};
  std::string hint{};
  Severity severity = Severity::error;

  /// "file:line:column: error: message", then the line, a caret and the hint.
  [[nodiscard]] std::string render() const;
};

/// Bad input or usage: exit status 2. `what()` is the rendered diagnostics.
class Error : public std::runtime_error {
 public:
  explicit Error(std::string message, Span span = {}, std::string hint = {});
  explicit Error(std::vector<Diagnostic> diagnostics);

  [[nodiscard]] const std::vector<Diagnostic>& diagnostics() const { return *diagnostics_; }

 private:
  std::shared_ptr<const std::vector<Diagnostic>> diagnostics_;
};

/// The input was good, but the computation or the writing of its result failed: exit status 1.
class Failure : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

}  // namespace lotka
