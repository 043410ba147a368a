// Reading users' files.
#include <fcntl.h>
#include <fmt/core.h>
#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <system_error>

#include "core/decoding.hpp"
#include "lotka/csv.hpp"

namespace lotka {
namespace {

constexpr std::size_t largest_file = std::size_t{512} << 20;

[[noreturn]] void refuse_file(const std::string& name, const std::string& cause) {
  throw Error(fmt::format("cannot read '{}': {}", name, cause));
}

std::string read_all(int descriptor, const std::string& name) {
  const auto too_large = [&] {
    refuse_file(name, fmt::format("it is larger than the limit of {} MB", largest_file >> 20));
  };
  struct stat about{};
  const bool known = fstat(descriptor, &about) == 0;
  if (known && S_ISDIR(about.st_mode)) refuse_file(name, "it is a folder, not a file");
  const std::size_t expected = known && S_ISREG(about.st_mode) ? about.st_size : 0;
  if (expected > largest_file) too_large();

  std::string bytes(expected > 0 ? expected + 1 : 4096, '\0');
  std::size_t size = 0;
  while (const ssize_t count = read(descriptor, bytes.data() + size, bytes.size() - size)) {
    if (count < 0) refuse_file(name, std::generic_category().message(errno));
    size += count;
    if (size > largest_file) too_large();
    if (size < bytes.size()) continue;
    // An endless device is refused by its first bytes.
    require_start_of_text(name, bytes);
    bytes.resize(std::min(2 * size, largest_file + 1));
  }
  bytes.resize(size);
  return bytes;
}

}  // namespace

std::shared_ptr<const Source> read_text_file(const std::string& path) {
  if (path == "-") return decode_text("<stdin>", read_all(STDIN_FILENO, "<stdin>"));
  int descriptor = open(path.c_str(), O_RDONLY | O_CLOEXEC);
  if (descriptor < 0) {
    refuse_file(path,
                errno == ENOENT ? "there is no such file" : std::generic_category().message(errno));
  }
  const std::unique_ptr<int, void (*)(int*)> closer(&descriptor, [](int* open) { close(*open); });
  return decode_text(path, read_all(descriptor, path));
}

}  // namespace lotka
