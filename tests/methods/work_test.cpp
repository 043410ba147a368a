// Snapshots of the work that runs take, so that a slowdown fails without any timing. The figures
// are lotka's own; when a change makes a run cheaper, or dearer for a reason, write in the new one.
#include <gtest/gtest.h>

#include "lotka/solution.hpp"
#include "methods/rig.hpp"

namespace lotka::test {
namespace {

struct Snapshot {
  const char* model;
  double to;
  const char* method;
  double attempts;
  double rhs;
  double factorizations;
};

constexpr std::array snapshots = std::to_array<Snapshot>({
    {"lotka-volterra", 200, "auto", 37, 74, 0},
    {"lotka-volterra", 200, "RK23", 5274, 15823, 0},
    {"lotka-volterra", 200, "RK45", 313, 1879, 0},
    {"lotka-volterra", 200, "DOP853", 106, 1516, 0},
    {"lotka-volterra", 200, "taylor", 37, 74, 0},
    {"lotka-volterra", 200, "rodas", 476, 4284, 476},
    {"lotka-volterra", 200, "Radau", 1189, 11525, 1106},
    {"seasonal-forcing", 20, "auto", 100, 200, 0},
    {"seasonal-forcing", 20, "DOP853", 100, 1501, 0},
    {"seasonal-forcing", 20, "taylor", 100, 200, 0},
    {"robertson", 1e6, "auto", 387, 3419, 378},
    {"robertson", 1e6, "rodas", 473, 4293, 477},
    {"robertson", 1e6, "Radau", 895, 8957, 576},
});

TEST(Work, MatchesTheSnapshots) {
  for (const Snapshot& snapshot : snapshots) {
    SCOPED_TRACE(std::string(snapshot.model) + " by " + snapshot.method);
    const Solution solution = solve(shared_registry().load(snapshot.model), shared_registry(),
                                    {.solve = {.to = snapshot.to, .method = snapshot.method}});
    ASSERT_TRUE(solution.status.ok());
    // Another maths library may round differently, and so move a few steps.
    const auto expect_near = [](std::size_t count, double recorded) {
      EXPECT_NEAR(static_cast<double>(count), recorded, 2 + 0.1 * recorded);
    };
    const Counters& work = solution.stats.work;
    expect_near(work.steps + work.rejected, snapshot.attempts);
    expect_near(work.rhs, snapshot.rhs);
    expect_near(work.factorizations, snapshot.factorizations);
  }
}

}  // namespace
}  // namespace lotka::test
