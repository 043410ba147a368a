// What a pass knows of each node that it visits.
#pragma once

#include <algorithm>
#include <cstddef>
#include <span>
#include <vector>

#include "lotka/graph.hpp"

namespace lotka {

/// A value for each node that some roots need, at a cost that follows their size, not the graph's.
template <class Data>
class NodeMap {
 public:
  NodeMap(const Graph& graph, std::span<const Expr> roots) : NodeMap(graph.reachable(roots)) {}
  /// `nodes` must be sorted.
  explicit NodeMap(std::vector<Expr> nodes)
      : nodes_(std::move(nodes)),
        by_id_(!nodes_.empty() && nodes_.back().id < 16 * nodes_.size()),
        data_(by_id_ ? nodes_.back().id + 1 : nodes_.size()) {}

  /// Operands first.
  [[nodiscard]] const std::vector<Expr>& nodes() const { return nodes_; }
  Data& operator[](Expr node) { return data_[position(node)]; }
  const Data& operator[](Expr node) const { return data_[position(node)]; }

  /// Replaces the contents of `values` by those of `nodes`.
  void gather(std::span<const Expr> nodes, std::vector<Data>& values) const {
    values.clear();
    for (const Expr node : nodes) values.push_back((*this)[node]);
  }
  [[nodiscard]] std::vector<Data> gather(std::span<const Expr> nodes) const {
    std::vector<Data> values;
    gather(nodes, values);
    return values;
  }

 private:
  [[nodiscard]] std::size_t position(Expr node) const {
    return by_id_ ? node.id : std::lower_bound(nodes_.begin(), nodes_.end(), node) - nodes_.begin();
  }

  std::vector<Expr> nodes_;
  bool by_id_;
  std::vector<Data> data_;
};

/// How often each node that `roots` need is an operand or a root.
inline NodeMap<std::size_t> count_uses(const Graph& graph, std::span<const Expr> roots) {
  NodeMap<std::size_t> uses(graph, roots);
  for (const Expr node : uses.nodes()) {
    for (const Expr operand : graph.operands(node)) ++uses[operand];
  }
  for (const Expr root : roots) ++uses[root];
  return uses;
}

/// The image of `roots` under `rule(node, images of its operands)`, applied operands first.
template <class Rule>
std::vector<Expr> map_nodes(const Graph& graph, std::span<const Expr> roots, Rule rule) {
  // The roots may be a view into the graph, which the rule may grow.
  const std::vector<Expr> kept(roots.begin(), roots.end());
  NodeMap<Expr> image(graph, kept);
  std::vector<Expr> operands;
  for (const Expr node : image.nodes()) {
    image.gather(graph.operands(node), operands);
    image[node] = rule(node, std::span<const Expr>(operands));
  }
  return image.gather(kept);
}

}  // namespace lotka
