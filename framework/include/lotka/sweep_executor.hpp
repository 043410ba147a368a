// Spreading a sweep over processes. An executor only carries bytes between them.
#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <optional>
#include <string>
#include <string_view>

namespace lotka {

/// The leader's work, as orders for helpers. Every order must be answered once, even after a stop.
class SweepOrders {
 public:
  virtual ~SweepOrders() = default;

  /// The next order for a helper with that many threads, or nothing for now.
  virtual std::optional<std::string> take(std::size_t threads) = 0;
  virtual void give(std::string_view answer) = 0;
  /// The sweep is ending early, so helpers should answer with what they have.
  [[nodiscard]] virtual bool stopping() const = 0;
};

/// A sweep, as each of the processes has set it up for itself.
class SweepJob {
 public:
  virtual ~SweepJob() = default;

  [[nodiscard]] virtual std::size_t threads() const = 0;
  /// Differs between processes that were given different models, values or options.
  [[nodiscard]] virtual std::uint64_t signature() const = 0;

  /// For the one process that gives the rows. It works too, and calls `exchange`, which must not
  /// wait, many times a millisecond on the calling thread until every order is answered.
  virtual void lead(std::size_t helper_threads,
                    const std::function<void(SweepOrders&)>& exchange) = 0;
  /// For the others: carries out an order and gives the answer. It calls `keep_going` now and
  /// then on the calling thread, and false ends the work early.
  virtual std::string work(std::string_view order, const std::function<bool()>& keep_going) = 0;
};

class SweepExecutor {
 public:
  virtual ~SweepExecutor() = default;

  /// Every process calls this, and exactly one of them must lead.
  virtual void execute(SweepJob& job) = 0;
};

}  // namespace lotka
