#include "support/process.hpp"

#include <sys/wait.h>

#include <cstdlib>
#include <filesystem>
#include <fstream>
#include <sstream>
#include <stdexcept>

#include "support/paths.hpp"

namespace lotka::test {

std::string shell_word(const std::string& text) {
  std::string word = "'";
  for (const char c : text) word += c == '\'' ? std::string("'\\''") : std::string(1, c);
  return word + "'";
}

Folder::Folder() : root_(std::filesystem::temp_directory_path() / "lotka-test-XXXXXX") {
  if (mkdtemp(root_.data()) == nullptr) throw std::runtime_error("cannot make " + root_);
  std::filesystem::create_directory(path());
}

Folder::~Folder() {
  std::error_code ignored;
  std::filesystem::remove_all(root_, ignored);
}

std::string Folder::path(const std::string& name) const { return root_ + "/work/" + name; }

std::string Folder::write(const std::string& name, const std::string& bytes) const {
  std::filesystem::create_directories(std::filesystem::path(path(name)).parent_path());
  std::ofstream(path(name), std::ios::binary) << bytes;
  return path(name);
}

std::string Folder::read(const std::string& name) const {
  const std::ifstream file(path(name), std::ios::binary);
  if (!file) throw std::runtime_error("cannot read " + path(name));
  std::ostringstream bytes;
  bytes << file.rdbuf();
  return bytes.str();
}

Finished Folder::shell(const std::string& command, const std::string& input) const {
  write("../in", input);
  const std::string line = "cd " + shell_word(path()) +
                           " && PATH=" + shell_word(build_path("bin")) + ":\"$PATH\" bash -c " +
                           shell_word(command) + " <../in >../out 2>../err";
  const int status = std::system(line.c_str());
  return {WIFEXITED(status) ? WEXITSTATUS(status) : 128 + WTERMSIG(status), read("../out"),
          read("../err")};
}

Finished Folder::lotka(const std::vector<std::string>& arguments, const std::string& input) const {
  std::string command = "lotka";
  for (const std::string& argument : arguments) command += " " + shell_word(argument);
  return shell(command, input);
}

}  // namespace lotka::test
