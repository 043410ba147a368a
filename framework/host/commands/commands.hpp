// The built-in commands, a function for each family.
#pragma once

namespace lotka {

class Registry;

/// run, show, rates, list, convert.
void add_basic_commands(Registry& registry);
/// sweep, and the executor that uses threads.
void add_sweep_command(Registry& registry);
/// equilibria, cycle, branch, lyapunov, sensitivity.
void add_analysis_commands(Registry& registry);
/// plot, the SVG writer and `lotka.plot`.
void add_plot_command(Registry& registry);

}  // namespace lotka
