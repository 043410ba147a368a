#include <gmock/gmock.h>

#include <cmath>
#include <filesystem>
#include <nlohmann/json.hpp>

#include "support/paths.hpp"
#include "support/process.hpp"

namespace lotka::test {
namespace {

using nlohmann::json;

class Surface : public testing::Test {
 protected:
  json printed(const std::string& command) const {
    const Finished finished = folder.shell(command + " --json");
    EXPECT_EQ(finished.status, 0) << command << '\n' << finished.err;
    return json::parse(finished.out, nullptr, false);
  }

  void expect_keys(const std::string& arguments, const std::vector<std::string>& pointers) const {
    const json result = printed("lotka " + arguments);
    for (const std::string& pointer : pointers) {
      EXPECT_TRUE(result.contains(json::json_pointer(pointer))) << arguments << ": " << pointer;
    }
  }

  Folder folder;
};

TEST_F(Surface, ModelFilesKeepTheirMeaning) {
  for (const std::string name : {"basics", "variant", "events", "arrays"}) {
    const std::string path = source_path("tests/surface/models/" + name + ".model");
    const json rows = printed("lotka run " + shell_word(path) + " --columns deviation").at("rows");
    EXPECT_GE(rows.size(), 5U) << name;
    for (const json& row : rows) EXPECT_LT(row.at(1).get<double>(), 1e-6) << name << ' ' << row;
  }
}

TEST_F(Surface, CommandsKeepTheirJsonKeys) {
  folder.write("hopf.model",
               "a = -1; x(0) = 0.1; y(0) = 0\n"
               "x' = a*x - y - x*(x^2 + y^2)\ny' = x + a*y - y*(x^2 + y^2)");
  folder.write("pulse.model", "k = 1; x(0) = 1; x' = -k*x; at 1: x = 2");
  const std::vector<std::string> of_run = {"/columns/0",    "/rows/0/0",      "/events/0/t",
                                           "/stats/method", "/stats/steps",   "/stats/rejected",
                                           "/stats/rhs",    "/stats/backend", "/stats/seconds"};
  expect_keys(
      "run pulse.model --from 0 --to 2 --points 3 --discard 0 --columns x,k --method auto "
      "--rtol 1e-6 --atol 1e-9 --max-step 1 --budget 1000 --set k=2 --unit days "
      "--backend interpreter",
      of_run);
  expect_keys("sensitivity pulse.model --relative", of_run);
  expect_keys("sweep pulse.model --vary k=1..2:3 --report 'top=max(x)' --threads 1",
              {"/columns/2", "/rows/2/2"});
  expect_keys("show lotka-volterra", {"/states/1", "/parameters/alpha", "/jacobian/1/1"});
  expect_keys("rates lotka-volterra", {"/rates/prey", "/jacobian/1/1"});
  expect_keys("equilibria lotka-volterra",
              {"/equilibria/1/state/prey", "/equilibria/1/eigenvalues/1/1", "/equilibria/1/kind"});
  expect_keys("cycle lotka-volterra",
              {"/period", "/min/prey", "/max/prey", "/mean/prey", "/multipliers/1"});
  expect_keys("branch hopf.model --vary a=-1..1",
              {"/bifurcations/0/kind", "/bifurcations/0/value", "/bifurcations/0/state/x"});
  expect_keys("lyapunov hopf.model --to 50", {"/exponents/1"});
  for (const std::string kind : {"models", "methods", "functions"}) {
    expect_keys("list " + kind, {"/" + kind + "/0/name"});
  }
  expect_keys("list plugins", {"/plugins"});
}

TEST_F(Surface, FitKeepsItsJsonKeys) {
  if (!std::filesystem::exists(build_path("lib/lotka/plugins/fit.so"))) GTEST_SKIP();
  folder.write("decay.model", "k = 1; x(0) = 1; x' = -k*x");
  folder.write("counts.csv", "t,seen\n0,8.1\n1,3.9\n2,2.1\n3,0.9\n4,0.5\n");
  expect_keys(
      "fit decay.model counts.csv --map x=seen --fit k,x --residuals log --starts 2 --seed 1",
      {"/estimates/k/value", "/estimates/k/se", "/estimates/k/lower", "/estimates/k/upper", "/ss",
       "/n", "/aic"});
}

TEST_F(Surface, TheScriptStillRuns) {
  const Finished finished = folder.lotka({"script", source_path("tests/surface/script.lua")});
  EXPECT_EQ(finished.out, "done\n") << finished.err;
}

TEST_F(Surface, ThePluginStillWorks) {
  const std::string lotka =
      "LOTKA_PLUGIN_PATH=" + shell_word(build_path("tests/sample-plugin")) + " lotka ";
  folder.write("slow.decay", "0.25");
  folder.write("cubed.model", "x(0) = 2; x' = cube(x)");

  const json last = printed(
      lotka + "final-values slow.decay hello --to 3 --method plain-euler --step 1 --hurry 2");
  EXPECT_EQ(last.at("rows"), json::parse("[[3, 0.125]]"));
  EXPECT_EQ(last.at("remark"), "hello");
  EXPECT_EQ(printed(lotka + "rates cubed.model").at("jacobian"), json::parse("[[12]]"));

  folder.shell(lotka + "convert slow.decay -o a.first");
  folder.shell(lotka + "run slow.decay --points 7 -o a.size --plot a.panels");
  EXPECT_EQ(folder.read("a.first") + folder.read("a.size") + folder.read("a.panels"), "x71");
}

}  // namespace
}  // namespace lotka::test
