// The few calls of MPI that a sweep needs. Only the thread that made the first may make any.
#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <vector>

namespace lotka::mpi {

enum class Tag { order, answer, stop, dismiss, farewell };

struct Message {
  int rank = 0;
  Tag tag = Tag::order;
  std::string bytes;
};

/// All the ranks, for one sweep. The first one made starts MPI, which ends with the process.
class World {
 public:
  World();
  World(const World&) = delete;
  World& operator=(const World&) = delete;
  /// Waits until all that was sent has left.
  ~World();

  [[nodiscard]] int rank() const;
  /// Each rank's `number`. All must call it.
  [[nodiscard]] std::vector<std::uint64_t> gather(std::uint64_t number) const;

  /// It does not wait. Messages from one rank to another keep their order.
  void send(int rank, Tag tag, std::string bytes = {});
  /// A message that has arrived, if there is one.
  std::optional<Message> poll();
  /// Sleeps until a message comes, where MPI itself would keep a core busy.
  Message wait();
  /// Ends every rank, for a fault after which the others would wait for ever.
  [[noreturn]] void abort(const std::string& cause) const;

 private:
  struct State;
  std::unique_ptr<State> state_;
};

}  // namespace lotka::mpi
