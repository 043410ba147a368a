// What reading a model may look up: functions, other models and data files.
#pragma once

#include <functional>
#include <memory>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "lotka/model.hpp"

namespace lotka {

/// A function for model text. It expands to built-in nodes, so every pass and exporter knows it.
struct Function {
  std::string name;
  std::vector<std::string> arguments{};
  std::string summary{};
  std::function<Expr(Graph&, std::span<const Expr>)> expand{};
};

class Library {
 public:
  virtual ~Library() = default;

  /// Null if there is none.
  [[nodiscard]] virtual const Function* function(std::string_view name) const = 0;
  [[nodiscard]] virtual std::vector<std::string> function_names() const = 0;
  /// The path of the model that `extends NAME` means in a file in `folder`. Throws Error.
  [[nodiscard]] virtual std::string locate_model(std::string_view name,
                                                 const std::string& folder) const = 0;
  /// Every file that model text names is read through this, which may refuse it. Throws Error.
  [[nodiscard]] virtual std::shared_ptr<const Source> read_file(const std::string& path) const = 0;
  /// Reads a model that is not model text, by its extension. Throws Error.
  [[nodiscard]] virtual Model import_model(const std::string& path) const = 0;
  /// Throws Error if a `run` line may not have this option; the reader adds its position.
  virtual void check_run_option(const std::string& /*name*/, const Value& /*value*/) const {}
};

/// Reads model text, with paths relative to `folder`. Throws Error with all the mistakes found.
/// The model's `reshape` keeps a reference to `library`.
[[nodiscard]] Model parse_model(std::shared_ptr<const Source> source, const std::string& folder,
                                const Library& library);
/// Model text that stands alone and reads back as the same model. Names that are not valid in it
/// are changed. Throws Error for what it cannot express.
[[nodiscard]] std::string to_model_text(const Model& model);

}  // namespace lotka
