// Models, figures and mistakes in the shapes of web/types.js.
#pragma once

#include <string>
#include <vector>

#include "lotka/command.hpp"

namespace lotka::explore {

/// The title, the names of the states and the options that the page has controls for.
[[nodiscard]] Value describe_model(const Model& model, const Value& options);
/// The parameters and then the start values, each with its name, label and range.
[[nodiscard]] Value::List describe_inputs(const Model& model);
[[nodiscard]] Value describe_settings(const Settings& settings);
/// With its curves shortened to what a browser draws quickly.
[[nodiscard]] Value describe_panel(const Panel& panel);
/// It has a place if it lies in the source that is called `edited`.
[[nodiscard]] Value describe_problem(const Diagnostic& diagnostic, const std::string& edited);

/// Those that name a parameter or a state.
[[nodiscard]] Settings known_settings(const Model& model, Settings settings);
/// Those that belong to a run.
[[nodiscard]] Value run_options_of(const Options& options);

}  // namespace lotka::explore
