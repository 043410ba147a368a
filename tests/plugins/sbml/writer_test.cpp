#include <gmock/gmock.h>
#include <sbml/SBMLDocument.h>
#include <sbml/SBMLReader.h>

#include <filesystem>
#include <memory>

#include "support/last_row.hpp"
#include "support/paths.hpp"

namespace lotka::test {
namespace {

void expect_valid(const std::string& text) {
  const std::unique_ptr<SBMLDocument> document(SBMLReader().readSBMLFromString(text));
  document->setConsistencyChecks(LIBSBML_CAT_UNITS_CONSISTENCY, false);  // it gives only warnings
  document->checkConsistency();
  for (unsigned i = 0; i < document->getNumErrors(); ++i) {
    const SBMLError& error = *document->getError(i);
    EXPECT_FALSE(error.isError() || error.isFatal()) << error.getMessage();
  }
}

void expect_round_trip(const Folder& folder, const std::string& call) {
  SCOPED_TRACE(call);
  const Finished converted = folder.shell("lotka convert " + call + " -o copy.xml");
  ASSERT_EQ(converted.status, 0) << converted.err;
  expect_valid(folder.read("copy.xml"));
  NamedValues expected = last_row(folder.shell("lotka run " + call));
  for (auto& [name, value] : expected) {
    std::erase(name, ']');
    std::replace(name.begin(), name.end(), '[', '_');
  }
  expect_last_row(folder.shell("lotka run copy.xml"), expected);
}

std::vector<std::string> shipped_models() {
  std::vector<std::string> names;
  for (const auto& entry : std::filesystem::directory_iterator(source_path("models"))) {
    if (entry.path().extension() == ".model") names.push_back(entry.path().stem());
  }
  std::sort(names.begin(), names.end());
  return names;
}

class ShippedModel : public testing::TestWithParam<std::string> {};

TEST_P(ShippedModel, IsValidSbmlWithTheSameSolution) {
  const Folder folder;
  const Finished converted = folder.shell("lotka convert " + GetParam() + " -o copy.xml");
  if (converted.status == 2) {
    EXPECT_THAT(converted.err, testing::HasSubstr("SBML cannot express 'stop'"));
  } else {
    expect_round_trip(folder, GetParam() + " --to 5");
  }
}

INSTANTIATE_TEST_SUITE_P(SbmlWriter, ShippedModel, testing::ValuesIn(shipped_models()));

TEST(SbmlWriter, KeepsEventsInputsAndFunctions) {
  const Folder folder;
  folder.write("lake.csv", "t,temp\n0,1\n1.5,3\n2,0.5\n4,2\n");
  folder.write("events.model", R"(# <Doses> & "more"
c = 0.25; k = 2*c; x(0) = k; x' = -k*x
at 0, 1, 3: x = x + 10
every 0.1: c = c*1.01
when x > 12 after start: x = x/2
run to = 3)");
  folder.write("inputs.model",
               R"(a = series("lake.csv", "temp"); b = series("lake.csv", "temp", "hold")
x' = a - b*x + 1e-7*sign(t - 1) + mod(t, 0.7) + (x > 1); x(0) = 1
z = atan2(x, -2) + atan2(-x, t) + log2(x) + if(x, 2, 3); output z
run to = 3.9)");
  expect_round_trip(folder, "events.model");
  expect_round_trip(folder, "events.model --to 0.3");
  expect_round_trip(folder, "events.model --from 0.5 --set k=1,x=3");
  expect_round_trip(folder, "inputs.model");
}

TEST(SbmlWriter, KeepsEveryDigit) {
  const Folder folder;
  folder.write("a.model", "k = 0.12345678901234568; z = k*t + 1.2345678901234567e-7*t; output z");
  ASSERT_EQ(folder.shell("lotka convert a.model -o a.xml").status, 0);
  EXPECT_EQ(folder.shell("lotka run a.xml").out, folder.shell("lotka run a.model").out);
}

TEST(SbmlWriter, RefusesAFunctionThatSbmlLacks) {
  const Finished refused = Folder().shell("lotka convert - -o a.xml", "x' = erf(x); x(0) = 1");
  EXPECT_EQ(refused.status, 2);
  EXPECT_THAT(refused.err, testing::HasSubstr("'erf'"));
}

TEST(SbmlEvents, FireOnceAndOnTime) {
  const Folder folder;
  folder.write("a.model", "x' = 0; x(0) = 0; every 1: x += 1; at 0.1*3, 0.3: x += 100; run to = 6");
  EXPECT_EQ(folder.shell("lotka convert a.model -o a.xml && lotka run a.xml --times 3,6").out,
            "t,x\n3,103\n6,106\n");
  EXPECT_THAT(
      folder.shell("sed -i 's/>100</>0,5</; s/> 100 </>0,5</' a.xml && lotka run a.xml").err,
      testing::HasSubstr("'0,5' is not a number"));
}

}  // namespace
}  // namespace lotka::test
