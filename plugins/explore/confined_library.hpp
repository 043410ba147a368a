// The look-ups that model text from a browser is allowed.
#pragma once

#include <filesystem>
#include <vector>

#include "lotka/library.hpp"

namespace lotka::explore {

/// Passes on to `library`, but reads only regular files within `folders` that are not hidden.
class ConfinedLibrary final : public Library {
 public:
  ConfinedLibrary(const Library& library, const std::vector<std::string>& folders);

  [[nodiscard]] const Function* function(std::string_view name) const override;
  [[nodiscard]] std::vector<std::string> function_names() const override;
  [[nodiscard]] std::string locate_model(std::string_view name,
                                         const std::string& folder) const override;
  [[nodiscard]] std::shared_ptr<const Source> read_file(const std::string& path) const override;
  [[nodiscard]] Model import_model(const std::string& path) const override;

 private:
  void require_allowed(const std::string& path) const;

  const Library& library_;
  std::vector<std::filesystem::path> folders_;
};

}  // namespace lotka::explore
