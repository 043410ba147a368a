// `lotka.predator_prey`, and the example scripts.
#include <gmock/gmock.h>

#include "support/paths.hpp"
#include "support/process.hpp"

namespace lotka::test {
namespace {

using testing::HasSubstr;

class PredatorPreyLua : public testing::Test {
 protected:
  void expect_passes(const std::string& script) {
    folder.write("test.lua", R"(
      local lotka, pp = require "lotka", require "lotka.predator_prey"
      local function near(a, b) assert(math.abs(a - b) <= 1e-6 * math.abs(b), a .. " is not " .. b) end
      local function refuses(words, f, ...)
        local ok, message = pcall(f, ...)
        assert(not ok and message:find(words, 1, true), words .. " is not in " .. tostring(message))
      end
    )" + script);
    const Finished finished = folder.lotka({"script", "test.lua"});
    EXPECT_EQ(finished.status, 0) << finished.err;
  }

  std::string example(const std::string& name) {
    const Finished finished = folder.lotka({"script", source_path("scripts/examples/" + name)});
    EXPECT_EQ(finished.status, 0) << finished.err;
    return finished.out;
  }

  Folder folder;
};

TEST_F(PredatorPreyLua, TheSpreadsheetFunctionIsRightUnderEachMethod) {
  expect_passes(R"(
    local registered = { RK45 = true, RK23 = true, DOP853 = true, Radau = true }
    for _, method in ipairs(lotka.methods()) do
      if method.name == "BDF" or method.name == "LSODA" then registered[method.name] = true end
    end
    for method in pairs(registered) do
      local rows = pp.lotka_volterra(40, 9, 0.1, 0.02, 0.01, 0.1, 0, 20, 10, method)
      assert(#rows == 11 and table.concat(rows[1], ",") == "t,Prey,Predator")
      assert(rows[2][1] == 0 and rows[2][2] == 40 and rows[11][1] == 20)
      near(rows[6][2], 3.9138854658)
      near(rows[11][3], 7.482233559)
    end
    local rows = pp.lotka_volterra("50", " 10 ", "0.1", "2e-2", 0.01, 0.1, "5", "45")
    assert(#rows == 11)
    near(rows[11][2], 0.52458412348)
    rows = pp.lotka_volterra(40, 0, 1, 1, 1, 1, 3, 1e6, 1)
    assert(#rows == 2 and rows[2][1] == 3 and rows[2][2] == 40)
  )");
}

TEST_F(PredatorPreyLua, TheSpreadsheetFunctionNamesTheBadArgument) {
  expect_passes(R"(
    local names = { "prey", "predator", "alpha", "beta", "delta", "gamma", "t_start", "t_end", "timesteps", "method" }
    local function with(position, value)
      local cells = { 40, 9, 0.1, 0.02, 0.01, 0.1, 0, 20, 10, "RK45" }
      cells[position] = value
      refuses("'" .. names[position] .. "' is", pp.lotka_volterra, table.unpack(cells, 1, 10))
    end
    for position = 1, 10 do
      for _, value in ipairs { "many", "", true, {}, 0 / 0, math.huge, "inf" } do with(position, value) end
    end
    for position = 1, 6 do with(position, -1) end
    with(3, nil); with(8, 0); with(8, -1); with(9, 0); with(9, 2.5); with(10, "euler")
    refuses("prey", pp.lotka_volterra, 40, 0, 1, 1, 1, 1, 0, 1000)
  )");
}

TEST_F(PredatorPreyLua, TheBuilderComposesAndSaves) {
  expect_passes(R"(
    local model = pp.build { growth = "logistic", response = "holling2", mortality = "quadratic",
                             set = { K = 8, prey = 2, predator = 3 }, save = "mine.model" }
    for _, one in ipairs { model, lotka.load "mine.model" } do
      near(one:rates().rates.prey, 1.5 - 3)
      near(one:rates { set = { q = 0.2 } }.rates.predator, 1.5 - 0.6 - 1.8)
    end
    near(pp.build { response = "a*prey^w", set = { w = 3, prey = 2 } }:rates().rates.prey, 2 - 8)
    refuses("holling2", pp.build, { response = "holling" })
    refuses("'K' is set", pp.build, { set = { K = 3 } })
    refuses("growth", pp.build, { grwth = "logistic" })
  )");
}

TEST_F(PredatorPreyLua, TheEulerLessonObservesEachOrder) {
  const std::string out = example("euler_lesson.lua");
  for (const char* line : {"euler +1\\.0", "heun +2\\.0", "poisson +2\\.0", "rk4 +4\\.0"}) {
    EXPECT_THAT(out, testing::ContainsRegex(line));
  }
  EXPECT_THAT(folder.read("euler-orders.svg"), HasSubstr("<svg"));
}

TEST_F(PredatorPreyLua, TheBuilderExampleWritesAModel) {
  example("build_variant.lua");
  EXPECT_EQ(folder.lotka({"run", "interference.model"}).status, 0);
}

}  // namespace
}  // namespace lotka::test
