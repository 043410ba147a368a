// Running programs as a user would, in a folder that is thrown away.
#pragma once

#include <string>
#include <vector>

namespace lotka::test {

struct Finished {
  int status = 0;  ///< 128 + the signal if it was killed
  std::string out;
  std::string err;
};

class Folder {
 public:
  Folder();
  Folder(const Folder&) = delete;
  Folder& operator=(const Folder&) = delete;
  ~Folder();

  [[nodiscard]] std::string path(const std::string& name = "") const;
  /// Gives the path of the file.
  std::string write(const std::string& name, const std::string& bytes) const;
  [[nodiscard]] std::string read(const std::string& name) const;

  /// Runs a shell command here, with the built `lotka` first on the PATH.
  Finished shell(const std::string& command, const std::string& input = "") const;
  Finished lotka(const std::vector<std::string>& arguments, const std::string& input = "") const;

 private:
  std::string root_;
};

/// `text` as one word of a shell command.
[[nodiscard]] std::string shell_word(const std::string& text);

}  // namespace lotka::test
