#include "confined_library.hpp"

#include <fmt/core.h>

#include <algorithm>

namespace lotka::explore {
namespace {

namespace fs = std::filesystem;

constexpr std::uintmax_t largest_file = 32U << 20U;

// A part that starts with a dot is hidden, or is the way up.
bool is_plainly_within(const fs::path& file, const fs::path& folder) {
  const fs::path relative = file.lexically_relative(folder);
  return !relative.empty() && std::none_of(relative.begin(), relative.end(), [](const auto& part) {
    return part.native().starts_with('.');
  });
}

}  // namespace

ConfinedLibrary::ConfinedLibrary(const Library& library, const std::vector<std::string>& folders)
    : library_(library) {
  for (const std::string& folder : folders) {
    std::error_code error;
    fs::path real = fs::canonical(folder, error);
    if (!error) folders_.push_back(std::move(real));
  }
}

const Function* ConfinedLibrary::function(std::string_view name) const {
  return library_.function(name);
}

std::vector<std::string> ConfinedLibrary::function_names() const {
  return library_.function_names();
}

std::string ConfinedLibrary::locate_model(std::string_view name, const std::string& folder) const {
  std::string path = library_.locate_model(name, folder);
  require_allowed(path);
  return path;
}

std::shared_ptr<const Source> ConfinedLibrary::read_file(const std::string& path) const {
  require_allowed(path);
  return library_.read_file(path);
}

Model ConfinedLibrary::import_model(const std::string& path) const {
  require_allowed(path);
  return library_.import_model(path);
}

// One message for every cause, so that it tells nothing of the files outside.
void ConfinedLibrary::require_allowed(const std::string& path) const {
  std::error_code error;
  const fs::path real = fs::canonical(path, error);
  const auto holds_it = [&real](const fs::path& folder) { return is_plainly_within(real, folder); };
  if (error || path == "-" || std::ranges::none_of(folders_, holds_it) ||
      !fs::is_regular_file(real, error)) {
    throw Error(
        fmt::format("there is no file '{}' in the model's folder or among the shipped models",
                    fs::path(path).filename().string()),
        {}, "text edited in the page can read no other files");
  }
  if (fs::file_size(real, error) > largest_file) {
    throw Error(fmt::format("'{}' is too large for the page", real.filename().string()));
  }
}

}  // namespace lotka::explore
