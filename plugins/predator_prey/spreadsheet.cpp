// The classic model as one function from cells to a block of cells.
#include <fmt/core.h>

#include <array>
#include <cmath>

#include "lotka/text.hpp"
#include "parts.hpp"

namespace lotka::predator_prey {
namespace {

constexpr std::array<const char*, 10> names = {"prey",  "predator", "alpha", "beta",      "delta",
                                               "gamma", "t_start",  "t_end", "timesteps", "method"};
enum Position : std::size_t { t_start = 6, t_end, timesteps, method };
constexpr double most_rows = 1e6;

constexpr const char* equations = R"(
alpha = 0; beta = 0; delta = 0; gamma = 0
prey(0) = 0; predator(0) = 0
prey' = alpha*prey - beta*prey*predator
predator' = delta*prey*predator - gamma*predator
)";

[[noreturn]] void refuse(std::size_t position, const Value& given, std::string_view rule) {
  std::string shown(given.is_null() ? "missing" : given.kind_name());
  if (given.kind() == Value::Kind::number) shown = format_number(given.number());
  if (given.kind() == Value::Kind::text) shown = '"' + given.text() + '"';
  throw Error(fmt::format("'{}' is {}, but must be {}", names[position], shown, rule));
}

double number_at(const Value::List& cells, std::size_t position) {
  const Value& cell = cells[position];
  std::optional<double> number;
  if (cell.kind() == Value::Kind::number) number = cell.number();
  if (cell.kind() == Value::Kind::text) number = parse_number(cell.text());
  if (!number || !std::isfinite(*number)) refuse(position, cell, "a finite number");
  return *number;
}

std::string method_in(const Value& cell, const Registry& registry) {
  constexpr std::string_view rule =
      "an adaptive method: RK45, RK23, DOP853, Radau, BDF, LSODA or another that is registered";
  if (cell.kind() != Value::Kind::text) refuse(method, cell, rule);
  const Method* found = nullptr;
  try {
    found = &registry.method(trim(cell.text()));
  } catch (const Error& error) {
    refuse(method, cell, fmt::format("{} ({})", rule, error.diagnostics().front().message));
  }
  if (!found->adaptive) refuse(method, cell, rule);
  return found->name;
}

RunOptions read_arguments(Value::List cells, const Registry& registry) {
  if (cells.size() > names.size()) {
    throw Error(fmt::format("lotka_volterra takes at most {} arguments, not {}", names.size(),
                            cells.size()));
  }
  cells.resize(names.size());
  if (cells[timesteps].is_null()) cells[timesteps] = 10;
  if (cells[method].is_null()) cells[method] = "RK45";

  RunOptions options;
  for (std::size_t i = 0; i < t_start; ++i) {
    const double value = number_at(cells, i);
    if (value < 0) refuse(i, cells[i], "0 or more");
    options.set.emplace_back(names[i], value);
  }
  options.solve.from = number_at(cells, t_start);
  options.solve.to = number_at(cells, t_end);
  if (options.solve.to <= options.solve.from) refuse(t_end, cells[t_end], "above 't_start'");
  const double rows = number_at(cells, timesteps);
  if (rows < 1 || rows > most_rows || rows != std::floor(rows)) {
    refuse(timesteps, cells[timesteps], "a whole number from 1 to a million");
  }
  options.output.points = static_cast<std::size_t>(rows);
  options.solve.method = method_in(cells[method], registry);
  if (rows == 1) options.solve.to = options.solve.from;
  return options;
}

}  // namespace

Value lotka_volterra(const Registry& registry, std::span<const Value> arguments,
                     Reporter& reporter) {
  RunOptions options = read_arguments({arguments.begin(), arguments.end()}, registry);
  options.solve.keep_going = [&reporter](double done) { return reporter.keep_going(done); };
  const Solution solution = solve(registry.parse(equations), registry, options);
  solution.status.require();

  Value rows;
  rows.append(std::vector<std::string>{"t", "Prey", "Predator"});
  for (std::size_t i = 0; i < solution.table.size(); ++i) {
    const std::span<const double> row = solution.table.numbers(i);
    if (!std::isfinite(row[1]) || !std::isfinite(row[2])) {
      throw Failure("the populations are too large for a number at t = " + format_number(row[0]));
    }
    rows.append(std::vector<double>(row.begin(), row.end()));
  }
  return rows;
}

}  // namespace lotka::predator_prey
