#include "ranks.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <deque>
#include <exception>
#include <numeric>
#include <utility>

#include "lotka/error.hpp"
#include "world.hpp"

namespace lotka::mpi {
namespace {

// With a second order in hand, a helper does not wait for the leader between two.
constexpr int orders_in_hand = 2;

class Leader {
 public:
  Leader(World& world, std::vector<std::uint64_t> threads)
      : world_(world), threads_(std::move(threads)), unanswered_(threads_.size()) {}

  void lead(SweepJob& job) {
    const std::size_t helper_threads = std::accumulate(threads_.begin() + 1, threads_.end(), 0UL);
    try {
      job.lead(helper_threads, [this](SweepOrders& orders) { exchange(orders); });
    } catch (...) {
      stop();
      dismiss();
      throw;
    }
    dismiss();
  }

 private:
  [[nodiscard]] int ranks() const { return static_cast<int>(threads_.size()); }

  void exchange(SweepOrders& orders) {
    while (const std::optional<Message> answer = world_.poll()) {
      --unanswered_[answer->rank];
      orders.give(answer->bytes);
    }
    if (orders.stopping()) stop();
    for (int in_hand = 0; in_hand < orders_in_hand; ++in_hand) {
      for (int rank = 1; rank < ranks(); ++rank) {
        if (unanswered_[rank] > in_hand) continue;
        std::optional<std::string> order = orders.take(threads_[rank]);
        if (!order) return;
        world_.send(rank, Tag::order, std::move(*order));
        ++unanswered_[rank];
      }
    }
  }

  void stop() {
    if (std::exchange(stopped_, true)) return;
    for (int rank = 1; rank < ranks(); ++rank) world_.send(rank, Tag::stop);
  }

  // Late answers are received too, so that nothing is left in flight.
  void dismiss() {
    for (int rank = 1; rank < ranks(); ++rank) world_.send(rank, Tag::dismiss);
    for (int left = ranks() - 1; left > 0;) left -= world_.wait().tag == Tag::farewell ? 1 : 0;
  }

  World& world_;
  std::vector<std::uint64_t> threads_;
  std::vector<int> unanswered_;
  bool stopped_ = false;
};

void help(World& world, SweepJob& job) {
  std::deque<Message> inbox;
  bool stopped = false;
  const auto keep_going = [&] {
    while (std::optional<Message> message = world.poll()) {
      stopped = stopped || message->tag == Tag::stop;
      inbox.push_back(std::move(*message));
    }
    return !stopped;
  };
  for (;; inbox.pop_front()) {
    if (inbox.empty()) inbox.push_back(world.wait());
    const Message& message = inbox.front();
    if (message.tag == Tag::dismiss) break;
    if (message.tag == Tag::order) world.send(0, Tag::answer, job.work(message.bytes, keep_going));
  }
  world.send(0, Tag::farewell);
}

}  // namespace

void Ranks::execute(SweepJob& job) {
  World world;
  const std::vector<std::uint64_t> signatures = world.gather(job.signature());
  const auto other = std::adjacent_find(signatures.begin(), signatures.end(), std::not_equal_to());
  if (other != signatures.end()) {
    throw Error(fmt::format("MPI ranks 0 and {} were given different sweeps",
                            other - signatures.begin() + 1),
                {}, "every rank needs the same model, table and options");
  }
  std::vector<std::uint64_t> threads = world.gather(job.threads());
  if (world.rank() == 0) {
    Leader(world, std::move(threads)).lead(job);
    return;
  }
  try {
    help(world, job);
  } catch (const std::exception& fault) {
    world.abort(fault.what());
  }
}

}  // namespace lotka::mpi
