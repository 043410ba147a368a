// Reading models without the host: files in a scratch folder, and one plugin function.
#pragma once

#include <gmock/gmock.h>

#include <filesystem>
#include <map>
#include <string>

#include "lotka/csv.hpp"
#include "lotka/library.hpp"
#include "lotka/term.hpp"
#include "support/process.hpp"

namespace lotka::test {

using Numbers = std::map<std::string, double>;

class Reading : public testing::Test, public Library {
 public:
  Model parse(const std::string& text) const {
    Model model = parse_model(decode_text("a.model", text), folder.path(), *this);
    check(model);
    return model;
  }

  /// What reading it says, or nothing if it is right.
  std::string mistakes(const std::string& text) const {
    try {
      parse(text);
    } catch (const Error& error) {
      return error.what();
    }
    return {};
  }

  double value(const std::string& expression) const {
    return resolve(parse("output result; result = " + expression)).parameters.at(0);
  }

  /// By state, at the start values.
  static Numbers rates(const Model& model, const Settings& set = {}, double time = 0) {
    const Inputs inputs = resolve(model, set);
    const std::vector<double> values =
        evaluate(model.graph, model.rates(), {time, inputs.start, inputs.parameters});
    Numbers named;
    for (std::size_t i = 0; i < values.size(); ++i) named[model.states[i].name] = values[i];
    return named;
  }
  Numbers rates(const std::string& text) const { return rates(parse(text)); }

  template <class Named>
  static std::vector<std::string> names(const std::vector<Named>& items) {
    std::vector<std::string> all;
    all.reserve(items.size());
    for (const Named& item : items) all.push_back(item.name);
    return all;
  }

  const Function* function(std::string_view name) const override {
    return name == saturating_.name ? &saturating_ : nullptr;
  }
  std::vector<std::string> function_names() const override { return {saturating_.name}; }
  std::string locate_model(std::string_view name, const std::string& from) const override {
    std::filesystem::path path = std::filesystem::path(from) / name;
    return path.has_extension() ? path : path += ".model";
  }
  std::shared_ptr<const Source> read_file(const std::string& path) const override {
    return read_text_file(path);
  }
  Model import_model(const std::string& /*path*/) const override { return foreign; }

  Folder folder;
  Model foreign;  ///< what any file of another format holds

 private:
  Function saturating_{
      "saturating", {"n", "h"}, "", [](Graph& graph, std::span<const Expr> x) -> Expr {
        const Term n(graph, x[0]);
        return n / (Term(graph, x[1]) + n);
      }};
};

}  // namespace lotka::test
