

#include "host/call.hpp"
#include "host/commands/basic.hpp"
#include "host/output_file.hpp"

namespace lotka {
namespace {

/// Settings and plugins' options are left out: they have already changed the model.
Value run_line_of(const Call& call) {
  Value line = Value::Object{};
  for (const OptionSpec& spec : basic_run_options()) {
    if (spec.name != "set" && call.options.has(spec.name)) {
      line.set(spec.name, call.options.values()[spec.name]);
    }
  }
  return line;
}

std::string model_text(const Call& call) { return to_model_text(model_as_called(call)); }

Outcome convert(const Call& call) {
  const std::string path = call.options.text("output").value_or("-");
  const bool plain = is_standard_output(path);
  return {.text = plain ? model_text(call) : "", .model = call.system};
}

}  // namespace

Model model_as_called(const Call& call) {
  Model model = call.system->model();
  [[maybe_unused]] const Inputs checked = resolve(model, call.run.set, call.run.solve.from);
  for (const auto& [name, value] : call.run.set) {
    const Expr constant = model.graph.constant(value);
    if (const auto state = model.find_state(name)) model.states[*state].start = constant;
    if (const auto index = model.find_parameter(name)) model.parameters[*index].value = constant;
  }
  model.defaults = run_line_of(call);
  return model;
}

ModelWriter model_text_writer() { return {".model", "Model text that stands alone.", model_text}; }

Command convert_command() {
  return {
      .name = "convert",
      .summary = "Write a model in another format.",
      .description =
          "The extension of the output file chooses the format; 'lotka list formats' names them. "
          "Settings and the options of a run are written into the result. Without a file, it "
          "prints model text.",
      .examples = {"lotka convert logistic-prey --set K=80 -o mine.model",
                   "lotka convert lotka-volterra -o model.py"},
      .run = convert,
  };
}

}  // namespace lotka
