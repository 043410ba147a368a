#include <cstdint>

#include "lotka/csv.hpp"
#include "lotka/library.hpp"

namespace {

using namespace lotka;

constexpr const char* base =
    "n = 2; k = 1 in 0..9; flux = k*x; x(0) = 1; x' = -flux; cull: every 1: x = x/2; output flux, "
    "n";

// It never touches the disk, whatever the input names.
class InMemory final : public Library {
 public:
  const Function* function(std::string_view /*name*/) const override { return nullptr; }
  std::vector<std::string> function_names() const override { return {}; }
  std::string locate_model(std::string_view name, const std::string& /*folder*/) const override {
    return name == "base" ? "base.model" : "b.xml";
  }
  std::shared_ptr<const Source> read_file(const std::string& path) const override {
    if (path == "base.model") return decode_text(path, base);
    return decode_text(
        path, path == "t.csv" ? "t,x\n0,1\n1,\n2,3\n" : ",lynx,hare\nhare,1,2\nlynx,3,4\n");
  }
  Model import_model(const std::string& path) const override {
    return parse_model(decode_text(path, base), "", *this);
  }
};

}  // namespace

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  const InMemory library;
  std::string text;
  try {
    const Model model = parse_model(decode_text("a.model", {data, data + size}), "", library);
    check(model);
    // Reading back writes out as text what a short loop made; that would slow the search.
    if (model.graph.size() > 5000) return 0;
    if (model.reshape) static_cast<void>(model.reshape({{"n", 3}}));
    text = to_model_text(model);
  } catch (const Error&) {
    return 0;
  }
  check(parse_model(decode_text("written.model", text), "", library));
  return 0;
}
