// Names, text and expressions in LaTeX.
#pragma once

#include <map>
#include <set>
#include <string>
#include <string_view>

#include "lotka/model.hpp"

namespace lotka::codegen {

/// Text that LaTeX prints as it is.
[[nodiscard]] std::string tex_text(std::string_view text);

class TexMath {
 public:
  explicit TexMath(Model& model);

  /// No two names look the same.
  [[nodiscard]] const std::string& symbol(const std::string& name) const {
    return symbols_.at(name);
  }
  [[nodiscard]] std::string expression(Expr root) const;
  /// As `expression`, but never `name` itself.
  [[nodiscard]] std::string definition(const std::string& name, Expr root) const;

 private:
  enum class Binding { logic, comparison, sum, product, fraction, power, atom };

  void add(const std::string& name, Expr node);
  [[nodiscard]] Binding binding_of(Expr node) const;
  [[nodiscard]] std::string typeset(Expr node, std::span<const std::string> operands) const;
  [[nodiscard]] std::string function(Expr node, std::span<const std::string> operands) const;

  const Graph& graph_;
  std::map<std::string, std::string> symbols_;
  std::set<std::string> taken_{"t"};
  std::map<Expr, std::string> names_;
};

}  // namespace lotka::codegen
