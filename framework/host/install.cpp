#include "host/install.hpp"

#include <dlfcn.h>

#include <algorithm>
#include <cstdlib>
#include <filesystem>

#include "core/words.hpp"
#include "lotka/text.hpp"

namespace lotka {
namespace {

namespace fs = std::filesystem;

/// The folder above the one that holds this library, so that an install can be moved.
const fs::path& install_root() {
  static const fs::path root = [] {
    Dl_info library{};
    dladdr(reinterpret_cast<void*>(&install_root), &library);
    std::error_code ignored;
    return fs::canonical(library.dli_fname, ignored).parent_path().parent_path();
  }();
  return root;
}

std::vector<std::string> search_path(const char* variable, const char* in_install) {
  std::vector<std::string> folders;
  if (const char* path = std::getenv(variable)) folders = split(path, ':');
  // To a shell an empty entry is the current folder, which is never searched unasked.
  std::erase(folders, "");
  std::error_code ignored;
  for (std::string& folder : folders) folder = fs::absolute(folder, ignored);
  if (!install_root().empty()) folders.push_back(install_root() / in_install);
  return folders;
}

}  // namespace

std::string_view version() { return LOTKA_VERSION; }

std::vector<std::string> plugin_folders() {
  return search_path("LOTKA_PLUGIN_PATH", "lib/lotka/plugins");
}

std::vector<std::string> model_folders() {
  return search_path("LOTKA_MODEL_PATH", "share/lotka/models");
}

std::vector<std::string> names_in(const std::string& folder) {
  std::vector<std::string> names;
  std::error_code error;
  for (fs::directory_iterator entry(folder, error), end; !error && entry != end;
       entry.increment(error)) {
    names.push_back(entry->path().filename());
  }
  std::sort(names.begin(), names.end());
  return names;
}

std::string extension_of(const std::string& path) {
  return lower_case(fs::path(path).extension().native());
}

}  // namespace lotka
