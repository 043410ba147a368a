// Any text is either a valid model or an Error.
#include <cstddef>
#include <cstdint>
#include <string>

#include "lotka/csv.hpp"
#include "reader.hpp"

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  try {
    lotka::check(lotka::xpp::read(lotka::decode_text("fuzz.ode", std::string(data, data + size))));
  } catch (const lotka::Error& error) {
    if (error.diagnostics().empty()) __builtin_trap();
  }
  return 0;
}
