// Expressions as MathML. libSBML's own writer would round numbers to 15 digits.
#pragma once

#include <cstddef>
#include <map>
#include <string>
#include <string_view>

#include "lotka/graph.hpp"

namespace lotka::sbml {

/// Each function gives a <math> element, and throws Error for a function that SBML lacks.
class MathWriter {
 public:
  /// Nodes that are in `ids` are written by id.
  MathWriter(Graph& graph, const std::map<Expr, std::string>& ids) : graph_(graph), ids_(ids) {}

  [[nodiscard]] std::string number(Expr root) { return element(root, false); }
  [[nodiscard]] std::string condition(Expr root) { return element(root, true); }
  /// As `number`, but never `id` itself.
  [[nodiscard]] std::string definition(std::string_view id, Expr root);

 private:
  std::string element(Expr root, bool as_truth);
  void write(Expr node, bool as_truth);
  void write_operation(Expr node);
  void write_piecewise(Expr condition, Expr value, Expr otherwise);
  void line(std::string_view text);
  void open(std::string_view tag);
  void close(std::string_view tag);

  Graph& graph_;
  const std::map<Expr, std::string>& ids_;
  std::string_view defined_;
  std::string text_;
  std::size_t depth_ = 0;
};

}  // namespace lotka::sbml
