#include "lotka/options.hpp"

#include <gmock/gmock.h>

#include "lotka/error.hpp"

namespace lotka {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;
using testing::Pair;
using testing::ThrowsMessage;
using Kind = OptionSpec::Kind;

Options with(const std::string& name, const Value& value) {
  const std::vector<OptionSpec> specs = {
      {"log", Kind::flag},   {"to", Kind::number},     {"points", Kind::count},
      {"unit", Kind::text},  {"times", Kind::numbers}, {"columns", Kind::names},
      {"xlim", Kind::range}, {"set", Kind::settings},  {"vary", Kind::repeated}};
  // What one command has checked, another must accept as it is.
  return {specs, Options(specs, Value::Object{{name, value}}).values()};
}

TEST(Options, TakeEveryKindAsText) {
  EXPECT_TRUE(with("log", "True").flag("log"));
  EXPECT_FALSE(with("log", "false").flag("log"));
  EXPECT_EQ(with("to", " -2.5e1 ").number("to"), -25);
  EXPECT_EQ(with("points", "1e3").count("points"), 1000U);
  EXPECT_THAT(with("times", "1, 2,5").numbers("times"), ElementsAre(1, 2, 5));
  EXPECT_EQ(with("xlim", "-1..0.5").range("xlim"), std::pair(-1.0, 0.5));
  EXPECT_THAT(with("columns", "prey, A[1,2],d(x)/d(a)").names("columns"),
              ElementsAre("prey", "A[1,2]", "d(x)/d(a)"));
  EXPECT_EQ(with("vary", "a=1,2").repeated("vary").at(0).text(), "a=1,2");
}

TEST(Options, TakeValuesAsScriptsGiveThem) {
  EXPECT_THAT(with("times", 3).numbers("times"), ElementsAre(3));
  EXPECT_EQ(with("xlim", Value::List{1, 2}).range("xlim"), std::pair(1.0, 2.0));
  EXPECT_THAT(with("columns", Value::Object{{"prey", "hare"}}).names("columns"),
              ElementsAre("prey=hare"));
  EXPECT_TRUE(with("columns", true).has("columns"));
  EXPECT_FALSE(with("columns", false).has("columns"));
  EXPECT_FALSE(with("to", Value()).has("to"));
  EXPECT_TRUE(with("set", Value::List{}).settings("set").empty());
}

TEST(Options, MergeSettingsWithTheLastWinning) {
  const Value given = Value::List{"a=1, A[1,2] = 2", Value::Object{{"a", 3}}};
  EXPECT_THAT(with("set", given).settings("set"), ElementsAre(Pair("a", 3), Pair("A[1,2]", 2)));
}

TEST(Options, SpreadListsOverTheElementsOfArrays) {
  const Value matrix = Value::List{Value::List{1, 2}, Value::List{3, 4}};
  EXPECT_THAT(
      with("set", Value::Object{{"A", matrix}}).settings("set"),
      ElementsAre(Pair("A[1,1]", 1), Pair("A[1,2]", 2), Pair("A[2,1]", 3), Pair("A[2,2]", 4)));
}

TEST(Options, RefuseWithTheNameTheValueAndTheRule) {
  const std::vector<std::tuple<std::string, Value, std::string>> cases = {
      {"too", 1, "did you mean 'to'?"},
      {"to", "soon", "'to' must be a number, not 'soon'"},
      {"to", "nan", "'to' must be a number"},
      {"to", "0,5", "with a point"},
      {"to", true, "not true"},
      {"points", 2.5, "whole number, 0 or more, not 2.5"},
      {"points", -1, "whole number"},
      {"points", 1e300, "at most"},
      {"log", 1, "true or false"},
      {"unit", Value::List{1}, "must be text"},
      {"times", "", "at least one"},
      {"times", "1,x", "not 'x'"},
      {"columns", 1, "list of names"},
      {"xlim", "1..", "a range"},
      {"set", "alpha", "NAME=VALUE"},
      {"set", "alpha=0,5", "with a point"},
      {"set", "alpha=", "'alpha' must be a number"},
  };
  for (const auto& item : cases) {
    EXPECT_THAT([&] { with(std::get<0>(item), std::get<1>(item)); },
                ThrowsMessage<Error>(HasSubstr(std::get<2>(item))));
  }
}

}  // namespace
}  // namespace lotka
