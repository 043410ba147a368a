// Which column of a data file is the time, and which belongs to which part of the model.
#pragma once

#include <cstddef>
#include <string>
#include <vector>

#include "lotka/command.hpp"
#include "lotka/csv.hpp"

namespace lotka::fit {

struct Match {
  std::string variable;
  std::size_t column = 0;
};

class ColumnMatcher {
 public:
  /// Throws Error if `map` names something that the model lacks.
  explicit ColumnMatcher(const Call& call);

  [[nodiscard]] std::size_t time_column(const Csv& csv, const std::string& file) const;
  /// Tells of columns that are left over, and throws Error if all are.
  [[nodiscard]] std::vector<Match> match(const Csv& csv, const std::string& file,
                                         std::size_t time) const;
  /// Throws Error if `map` names a column that none of the files has.
  void require_mapped_columns(const std::vector<Csv>& files) const;

 private:
  struct Tie {
    std::string variable;
    std::string column;
  };

  void tie(const std::string& variable, const std::string& column);
  [[nodiscard]] const std::string* namesake(const std::string& header) const;
  [[nodiscard]] std::string remedy(const std::vector<std::string>& spare_columns,
                                   const std::vector<Match>& matches) const;

  const Call& call_;
  std::vector<std::string> observable_;  // the states, then the quantities that depend on them
  std::vector<Tie> ties_;
};

}  // namespace lotka::fit
