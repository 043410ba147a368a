#include "compile/kernel.hpp"

#include <gtest/gtest.h>
#include <rapidcheck.h>

#include <cmath>

#include "lotka/symbolic.hpp"
#include "support/random_expressions.hpp"
#include "symbolic/operations.hpp"

namespace lotka {
namespace {

std::vector<double> results_of(const Graph& graph, std::span<const Expr> roots, Backend backend,
                               std::size_t lanes, const std::vector<double>& leaves) {
  const Kernel kernel(graph, roots, backend, lanes);
  std::vector<double> results(roots.size() * lanes);
  std::vector<double> scratch(kernel.scratch_size());
  kernel(leaves.data(), &leaves[lanes], &leaves[4 * lanes], nullptr, results.data(),
         scratch.data());
  return results;
}

bool same(double a, double b) { return a == b || (std::isnan(a) && std::isnan(b)); }

std::vector<Op> computed_ops() {
  std::vector<Op> ops = test::ops_between(Op::add, Op::select);
  ops.push_back(rough_inverse_root_op);
  return ops;
}

TEST(Kernel, NativeCodeGivesTheInterpretersBitsAtAnyWidth) {
  EXPECT_TRUE(rc::check([](unsigned seed) {
    std::mt19937 random(seed);
    Graph graph;
    // Mostly arithmetic, so that many values are alive between calls and registers run out.
    std::vector<Op> ops = computed_ops();
    for (int k = 0; k < 40; ++k) ops.insert(ops.end(), {Op::add, Op::multiply, Op::fma});
    std::vector<Expr> roots = test::random_expressions(graph, random, ops, 300);
    std::shuffle(roots.begin(), roots.end(), random);
    roots.resize(60);
    for (const std::size_t lanes : {1, 4, 8}) {
      std::vector<double> leaves(6 * lanes);
      for (double& leaf : leaves) leaf = std::uniform_real_distribution(-0.5, 1.0)(random);
      const auto native = results_of(graph, roots, Backend::native, lanes, leaves);
      const auto interpreted = results_of(graph, roots, Backend::interpreter, lanes, leaves);
      RC_ASSERT(std::equal(native.begin(), native.end(), interpreted.begin(), same));
    }
  }));
}

TEST(Kernel, EveryOperationGivesTheValueInItsTable) {
  for (const Op op : computed_ops()) {
    Graph graph;
    const std::vector<Expr> states{graph.state(0), graph.state(1), graph.state(2)};
    const Expr root = graph.apply(op, std::span(states).first(arity_of(op)));
    for (const double a : {-2.5, 0.0, 0.75, 3.0, HUGE_VAL, std::nan("")}) {
      for (const double b : {-2.0, 0.0, 0.75, std::nan("")}) {
        const std::vector<double> leaves{0, a, b, 7, 0, 0};
        EXPECT_PRED2(same, results_of(graph, {&root, 1}, Backend::native, 1, leaves)[0],
                     evaluate(graph, root, {0, std::span(leaves).subspan(1), {}}))
            << name_of(op) << " of " << a << ", " << b;
      }
    }
  }
}

TEST(Kernel, ConstantPowersAgreeWithPow) {
  for (int quarters = -20; quarters <= 20; ++quarters) {
    const double exponent = quarters / 4.0;
    Graph graph;
    const Expr root = graph.apply(Op::power, graph.state(0), graph.constant(exponent));
    const double result = results_of(graph, {&root, 1}, Backend::native, 1, {0, 1.7, 0, 0, 0})[0];
    EXPECT_NEAR(result / std::pow(1.7, exponent), 1, 1e-15);
  }
}

/// x_i' = x_i * sum_j A_ij x_j^2, with A_ij = i - 2j where i + j is no multiple of 3.
class Web : public testing::TestWithParam<bool> {
 protected:
  static constexpr std::size_t size = 45;

  static double coefficient(std::size_t i, std::size_t j) {
    return (i + j) % 3 == 0 ? 0 : static_cast<double>(i) - 2.0 * static_cast<double>(j);
  }

  static Model web(bool dense) {
    Matrix matrix{"A", size, size};
    for (std::size_t i = 0; i < size; ++i) {
      if (!dense) matrix.row_starts.push_back(matrix.values.size());
      for (std::size_t j = 0; j < size; ++j) {
        if (dense || coefficient(i, j) != 0) matrix.values.push_back(coefficient(i, j));
        if (!dense && coefficient(i, j) != 0) matrix.column_indices.push_back(j);
      }
    }
    if (!dense) matrix.row_starts.push_back(matrix.values.size());
    Model model;
    Graph& graph = model.graph;
    std::vector<Expr> squares(size);
    for (std::size_t j = 0; j < size; ++j) {
      squares[j] = graph.apply(Op::multiply, graph.state(j), graph.state(j));
    }
    const Expr product = graph.product(std::make_shared<Matrix>(matrix), squares);
    for (std::size_t i = 0; i < size; ++i) {
      model.states.push_back({"x" + std::to_string(i),
                              graph.apply(Op::multiply, graph.state(i), graph.row(product, i))});
    }
    return model;
  }
};

TEST_P(Web, HasTheRatesAndJacobianOfItsSums) {
  for (const Backend backend : {Backend::native, Backend::interpreter}) {
    const auto system = System::compile(web(GetParam()), backend);
    std::vector<double> x(size);
    for (std::size_t j = 0; j < size; ++j) x[j] = 1 + static_cast<double>(j % 4);
    std::vector<double> sums(size);
    for (std::size_t i = 0; i < size; ++i) {
      for (std::size_t j = 0; j < size; ++j) sums[i] += coefficient(i, j) * x[j] * x[j];
    }
    std::vector<double> rates(size);
    system->rates()(0, x.data(), nullptr, rates.data());
    Jacobian jacobian = system->jacobian();
    const Sparsity& pattern = jacobian.sparsity();
    std::vector<double> values(pattern.rows.size());
    jacobian(0, x.data(), nullptr, values.data());
    EXPECT_EQ(values.size(), size * size * 2 / 3 + size / 3);
    for (std::size_t j = 0; j < size; ++j) {
      EXPECT_EQ(rates[j], x[j] * sums[j]);
      for (int k = pattern.column_starts[j]; k < pattern.column_starts[j + 1]; ++k) {
        const std::size_t i = pattern.rows[k];
        EXPECT_EQ(values[k], 2 * x[i] * coefficient(i, j) * x[j] + (i == j ? sums[i] : 0));
      }
    }
  }
}

INSTANTIATE_TEST_SUITE_P(DenseAndSparse, Web, testing::Bool());

}  // namespace
}  // namespace lotka
