// Calling a command on model text.
#pragma once

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <string>

#include "lotka/registry.hpp"
#include "support/runs.hpp"

namespace lotka::test {

inline Invoked analyse(const std::string& command, const std::string& model,
                       const Value::Object& options = {}, bool wants_figure = false) {
  Reporter reporter;
  return invoke_on_text(command, model, options, reporter, wants_figure);
}

/// The message of the Error that the command throws.
inline std::string refusal(const std::string& command, const std::string& model,
                           const Value::Object& options = {}) {
  try {
    analyse(command, model, options);
  } catch (const Error& error) {
    return error.what();
  }
  return "no refusal";
}

/// The real or the imaginary part of an item in a list of [re, im].
inline double part(const Value& pairs, std::size_t item, std::size_t which = 0) {
  return pairs.list().at(item).list().at(which).number();
}

/// With the defaults r = a = 1, h = e = 0.5 and m = 0.2, prey* = 0.5 and the Hopf point is K = 3.
inline const std::string rosenzweig = "extends rosenzweig-macarthur\n";

}  // namespace lotka::test
