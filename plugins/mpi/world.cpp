#include "world.hpp"

#include <dlfcn.h>
#include <fmt/core.h>

#define OMPI_SKIP_MPICXX
#include <mpi.h>

#include <algorithm>
#include <chrono>
#include <cstdlib>
#include <limits>
#include <list>
#include <thread>
#include <utility>

#include "lotka/error.hpp"

namespace lotka::mpi {
namespace {

// Open MPI's own components look for its symbols globally, and a plugin is loaded locally.
void expose_library() {
  Dl_info library{};
  if (dladdr(reinterpret_cast<void*>(&MPI_Init_thread), &library) != 0) {
    dlopen(library.dli_fname, RTLD_NOW | RTLD_GLOBAL | RTLD_NOLOAD);
  }
}

void start_once() {
  int started = 0;
  MPI_Initialized(&started);
  if (started != 0) return;
  expose_library();
  int support = 0;
  MPI_Init_thread(nullptr, nullptr, MPI_THREAD_FUNNELED, &support);
  std::atexit([] { MPI_Finalize(); });
  if (support < MPI_THREAD_FUNNELED) throw Failure("this MPI library does not allow threads");
}

}  // namespace

struct World::State {
  struct Outgoing {
    std::string bytes;
    MPI_Request request = MPI_REQUEST_NULL;
  };

  MPI_Comm ranks = MPI_COMM_NULL;
  std::list<Outgoing> outgoing;
};

World::World() : state_(std::make_unique<State>()) {
  start_once();
  MPI_Comm_dup(MPI_COMM_WORLD, &state_->ranks);
}

World::~World() {
  for (State::Outgoing& message : state_->outgoing) MPI_Wait(&message.request, MPI_STATUS_IGNORE);
  MPI_Comm_free(&state_->ranks);
}

int World::rank() const {
  int rank = 0;
  MPI_Comm_rank(state_->ranks, &rank);
  return rank;
}

std::vector<std::uint64_t> World::gather(std::uint64_t number) const {
  int size = 0;
  MPI_Comm_size(state_->ranks, &size);
  std::vector<std::uint64_t> numbers(size);
  MPI_Allgather(&number, 1, MPI_UINT64_T, numbers.data(), 1, MPI_UINT64_T, state_->ranks);
  return numbers;
}

void World::send(int rank, Tag tag, std::string bytes) {
  if (bytes.size() > std::numeric_limits<int>::max()) abort("its rows are over 2 GB at once");
  State::Outgoing& message = state_->outgoing.emplace_back(State::Outgoing{std::move(bytes)});
  MPI_Isend(message.bytes.data(), static_cast<int>(message.bytes.size()), MPI_BYTE, rank,
            static_cast<int>(tag), state_->ranks, &message.request);
}

std::optional<Message> World::poll() {
  state_->outgoing.remove_if([](State::Outgoing& message) {
    int gone = 0;
    MPI_Test(&message.request, &gone, MPI_STATUS_IGNORE);
    return gone != 0;
  });
  int arrived = 0;
  MPI_Status status{};
  MPI_Iprobe(MPI_ANY_SOURCE, MPI_ANY_TAG, state_->ranks, &arrived, &status);
  if (arrived == 0) return std::nullopt;
  int size = 0;
  MPI_Get_count(&status, MPI_BYTE, &size);
  Message message{status.MPI_SOURCE, static_cast<Tag>(status.MPI_TAG), std::string(size, '\0')};
  MPI_Recv(message.bytes.data(), size, MPI_BYTE, status.MPI_SOURCE, status.MPI_TAG, state_->ranks,
           MPI_STATUS_IGNORE);
  return message;
}

Message World::wait() {
  using std::chrono::microseconds;
  for (microseconds pause(10);; pause = std::min(2 * pause, microseconds(1000))) {
    if (std::optional<Message> message = poll()) return std::move(*message);
    std::this_thread::sleep_for(pause);
  }
}

void World::abort(const std::string& cause) const {
  fmt::print(stderr, "error: MPI rank {} cannot go on: {}\n", rank(), cause);
  MPI_Abort(state_->ranks, 1);
  std::_Exit(1);
}

}  // namespace lotka::mpi
