// A command's result, kept so that a script can go on asking about it.
#pragma once

#include <memory>
#include <string>

#include "lotka/registry.hpp"

namespace lotka {

class Result {
 public:
  /// Runs the command. Text in place of `options` is its first positional option, or else the file
  /// to write. Throws Failure if it fails, unless its rows tell their own status.
  Result(const Registry& registry, std::string_view command, std::shared_ptr<const System> model,
         const Value& options, Reporter& reporter);

  [[nodiscard]] const Outcome& outcome() const { return outcome_; }
  [[nodiscard]] const Table& table() const { return table_; }
  /// Whether a picture is all that it gave, and that has gone to no file.
  [[nodiscard]] bool is_unsaved_picture() const;

  /// Writes what `output` would have.
  void save(const std::string& path, Reporter& reporter) const;
  /// Runs the command again to draw it, with more options or just a file's name. Gives the figure
  /// if they name no file.
  [[nodiscard]] std::shared_ptr<const Figure> plot(const Value& options, Reporter& reporter) const;
  /// The columns of a run at any time of its span. The first call runs it again, to keep the
  /// continuous solution.
  [[nodiscard]] Value at(double time, Reporter& reporter);

 private:
  struct Continuous;

  void require_no_new_failure(const Outcome& again, Reporter& reporter) const;
  [[nodiscard]] Continuous run_again(Reporter& reporter) const;

  const Registry& registry_;
  const Command& command_;
  std::shared_ptr<const System> model_;
  Value options_;  ///< without the files to write
  bool wrote_file_ = false;
  Table table_;
  Outcome outcome_;
  std::shared_ptr<Continuous> continuous_;
};

}  // namespace lotka
