#include <fmt/core.h>

#include <algorithm>
#include <array>

#include "host/commands/plot.hpp"
#include "plot/contour.hpp"

namespace lotka::plot {
namespace {

constexpr int field_columns = 21;
constexpr int field_rows = 14;
constexpr double margin = 0.06;
// An equilibrium widens the picture if it is within this many of its lengths.
constexpr double equilibrium_reach = 1.5;

// The rates over the plane, with the time and all other states as at the start.
class Slice {
 public:
  Slice(const Call& call, const View& view, const Inputs& inputs)
      : system_(*call.system), time_(call.run.solve.from), inputs_(inputs) {
    const Model& model = system_.model();
    for (std::size_t axis = 0; axis < 2; ++axis) {
      const std::optional<std::size_t> state = model.find_state(view.plane[axis]);
      if (!state) {
        throw Error(fmt::format("nullclines and a field need two states, and '{}' is not one",
                                view.plane[axis]));
      }
      states_.at(axis) = *state;
    }
    if (system_.size() > 2) note(call, "the other states at their start values");
    if (contains(model.graph, model.rates(), Op::time)) note(call, "t at its start value");
  }

  [[nodiscard]] std::vector<Panel::Direction> field(const Scales& scales) {
    const Model& model = system_.model();
    const std::array rates{model.states[states_[0]].rate, model.states[states_[1]].rate};
    Formula formula(model.graph, rates, system_.backend());
    std::vector<Panel::Direction> arrows;
    for (int j = 0; j < field_rows; ++j) {
      for (int i = 0; i < field_columns; ++i) {
        const double x = scales.x.value_at((i + 0.5) / field_columns);
        const double y = scales.y.value_at((j + 0.5) / field_rows);
        const auto [dx, dy] = evaluate(formula, x, y);
        arrows.push_back({x, y, dx, dy});
      }
    }
    return arrows;
  }

  // Where the state is a factor of its rate, the two lines are traced apart, so that they cross
  // cleanly.
  [[nodiscard]] Curve nullcline(std::size_t axis, const Scales& scales) {
    const Model& model = system_.model();
    const State& state = model.states[states_.at(axis)];
    Graph graph = model.graph;
    const bool factors =
        find_populations(model, {time_, start_, inputs_.parameters})[states_.at(axis)];
    const std::optional<Expr> relative = relative_rates(model, graph)[states_.at(axis)];
    const Expr rest = factors && relative ? *relative : state.rate;
    Formula formula(graph, {&rest, 1}, system_.backend());
    Curve curve =
        zero_contour([&](double x, double y) { return evaluate(formula, x, y)[0]; }, scales);
    if (factors) {
      const Scale& other = axis == 0 ? scales.y : scales.x;
      auto& own_values = axis == 0 ? curve.x : curve.y;
      auto& other_values = axis == 0 ? curve.y : curve.x;
      own_values.insert(own_values.end(), {std::nan(""), 0, 0});
      other_values.insert(other_values.end(), {std::nan(""), other.low, other.high});
    }
    curve.label = state.name + "′ = 0";
    curve.line = Curve::Line::dashed;
    return curve;
  }

 private:
  static void note(const Call& call, const char* held) {
    call.reporter.tell({.message = fmt::format("nullclines and the field are drawn with {}", held),
                        .severity = Diagnostic::Severity::note});
  }

  std::array<double, 2> evaluate(Formula& formula, double x, double y) {
    inputs_.start[states_[0]] = x;
    inputs_.start[states_[1]] = y;
    std::array<double, 2> results{};
    formula(time_, inputs_.start.data(), inputs_.parameters.data(), results.data());
    return results;
  }

  const System& system_;
  double time_;
  Inputs inputs_;
  std::vector<double> start_ = inputs_.start;
  std::array<std::size_t, 2> states_{};
};

Curve::Marker marker_for(std::string_view kind) {
  if (kind.starts_with("saddle")) return Curve::Marker::half_circle;
  if (kind.starts_with("stable")) return Curve::Marker::filled_circle;
  if (kind.starts_with("unstable")) return Curve::Marker::open_circle;
  return kind.starts_with("cent") ? Curve::Marker::diamond : Curve::Marker::cross;
}

Curve point_at(double x, double y, Curve::Marker marker, std::size_t colour) {
  return {.x = {x}, .y = {y}, .line = Curve::Line::none, .marker = marker, .colour = colour};
}

std::vector<Curve> equilibrium_points(const Model& model, const View& view, const Trace& trace,
                                      const Value& equilibria) {
  Graph graph = model.graph;
  const std::array axes{expression_named(model, graph, view.plane[0]),
                        expression_named(model, graph, view.plane[1])};
  std::vector<Curve> points;
  for (const Value& equilibrium : equilibria.list()) {
    std::vector<double> state;
    state.reserve(model.states.size());
    for (const State& each : model.states) {
      state.push_back(equilibrium["state"][each.name].number());
    }
    const std::vector<double> at = evaluate(graph, axes, {0, state, trace.inputs.parameters});
    const std::string& kind = equilibrium["kind"].text();
    points.push_back(point_at(at[0], at[1], marker_for(kind), Curve::black));
    points.back().label = kind;
  }
  return points;
}

Scale scale_around(const Axis& axis, const std::vector<Curve>& curves,
                   const std::vector<Curve>& equilibria, std::vector<double> Curve::* values) {
  if (axis.limits) return limited_scale(axis);
  Extent extent(axis.log);
  for (const Curve& curve : curves) {
    for (const double value : curve.*values) extent.include(value);
  }
  const Scale near = extent.scale(equilibrium_reach);
  for (const Curve& point : equilibria) {
    const double value = (point.*values)[0];
    if (std::abs(near.share(value) - 0.5) <= 0.5) extent.include(value);
  }
  return extent.scale(margin);
}

// Starts share a colour, unless methods are compared: then colour tells the method.
void add_orbits(std::span<const Trace> traces, Panel& panel) {
  for (const Trace& trace : traces) {
    Curve& orbit = panel.curves.emplace_back(trace.orbit);
    orbit.label = trace.method_label;
    orbit.colour = trace.method_index;
    orbit.line = line_for(trace.method_index);
    orbit.arrows = true;
  }
  for (const Trace& trace : traces) {
    if (trace.orbit.x.empty()) continue;
    panel.curves.push_back(
        point_at(trace.orbit.x[0], trace.orbit.y[0], Curve::Marker::dot, trace.method_index));
  }
}

void add_measurements(const Call& call, const View& view, Panel& panel) {
  if (!call.options.has("data")) return;
  const std::vector<Measured> columns = read_measurements(call);
  const auto values_of = [&](const std::string& name) {
    const auto found = std::ranges::find(columns, name, &Measured::name);
    if (found != columns.end()) return found->values;
    throw Error(fmt::format("the data have no column for '{}'", name), {},
                fmt::format("tie one to it, as in --map {}=COLUMN", name));
  };
  panel.curves.push_back({.label = "data",
                          .x = values_of(view.plane[0]),
                          .y = values_of(view.plane[1]),
                          .line = Curve::Line::none,
                          .marker = Curve::Marker::square,
                          .colour = 6});
}

}  // namespace

Panel phase_panel(const Call& call, const View& view, std::span<const Trace> traces,
                  const Value& equilibria) {
  const Model& model = call.system->model();
  Panel panel = view.phase;
  panel.x.label = label_of(model, view.plane[0]);
  panel.y.label = label_of(model, view.plane[1]);
  add_orbits(traces, panel);
  add_measurements(call, view, panel);
  const std::vector<Curve> points = equilibrium_points(model, view, traces.front(), equilibria);
  const Scales scales{scale_around(panel.x, panel.curves, points, &Curve::x),
                      scale_around(panel.y, panel.curves, points, &Curve::y)};
  panel.x.limits = {scales.x.low, scales.x.high};
  panel.y.limits = {scales.y.low, scales.y.high};
  if (call.options.flag("field") || call.options.flag("nullclines")) {
    Slice slice(call, view, traces.front().inputs);
    if (call.options.flag("field")) panel.field = slice.field(scales);
    for (std::size_t axis = 0; call.options.flag("nullclines") && axis < 2; ++axis) {
      Curve nullcline = slice.nullcline(axis, scales);
      nullcline.colour = traces.back().method_index + 1 + axis;
      panel.curves.insert(panel.curves.begin() + axis, std::move(nullcline));
    }
  }
  std::ranges::copy_if(points, std::back_inserter(panel.curves), [&](const Curve& point) {
    return std::abs(scales.x.share(point.x[0]) - 0.5) <= 0.5 &&
           std::abs(scales.y.share(point.y[0]) - 0.5) <= 0.5;
  });
  return panel;
}

}  // namespace lotka::plot
