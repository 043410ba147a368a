// Signalling a program in the middle of its work.
#pragma once

#include <string>

namespace lotka::test {

/// A shell command that sends `signal` once `program` has computed for 0.3 s, however busy the
/// machine is, and ends as that does. A program that takes no notice is killed by a limit.
inline std::string signalled(const std::string& program, int signal) {
  return "ulimit -t 4; " + program + " <&0 & " +
         "while read -ra stat < /proc/$!/stat && [[ ${stat[2]} != Z ]] && (( stat[13] < 30 )); do" +
         "  sleep 0.05; done; kill -" + std::to_string(signal) + " $!; wait $!";
}

}  // namespace lotka::test
