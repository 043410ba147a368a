// Building expressions with C++ operators.
#pragma once

#include "lotka/graph.hpp"

namespace lotka {

/// An expression that knows its graph: `a * n / (1 + a * h * n)`.
class Term {
 public:
  Term(Graph& graph, Expr node) : graph_(&graph), node_(node) {}
  Term(Graph& graph, double value) : Term(graph, graph.constant(value)) {}

  operator Expr() const { return node_; }
  [[nodiscard]] Graph& graph() const { return *graph_; }

 private:
  Graph* graph_;
  Expr node_;
};

inline Term call(Op op, Term a) { return {a.graph(), a.graph().apply(op, a)}; }
inline Term call(Op op, Term a, Expr b) { return {a.graph(), a.graph().apply(op, a, b)}; }
inline Term call(Op op, Term a, double b) { return call(op, a, a.graph().constant(b)); }
inline Term call(Op op, double a, Term b) { return call(op, Term(b.graph(), a), b); }
inline Term call(Op op, Term a, Expr b, Expr c) {
  return {a.graph(), a.graph().apply(op, a, b, c)};
}

inline Term operator-(Term a) { return call(Op::negate, a); }
inline Term operator+(Term a, Term b) { return call(Op::add, a, b); }
inline Term operator+(Term a, double b) { return call(Op::add, a, b); }
inline Term operator+(double a, Term b) { return call(Op::add, a, b); }
inline Term operator-(Term a, Term b) { return call(Op::subtract, a, b); }
inline Term operator-(Term a, double b) { return call(Op::subtract, a, b); }
inline Term operator-(double a, Term b) { return call(Op::subtract, a, b); }
inline Term operator*(Term a, Term b) { return call(Op::multiply, a, b); }
inline Term operator*(Term a, double b) { return call(Op::multiply, a, b); }
inline Term operator*(double a, Term b) { return call(Op::multiply, a, b); }
inline Term operator/(Term a, Term b) { return call(Op::divide, a, b); }
inline Term operator/(Term a, double b) { return call(Op::divide, a, b); }
inline Term operator/(double a, Term b) { return call(Op::divide, a, b); }

}  // namespace lotka
