#include "core/csv_line.hpp"

#include <fmt/compile.h>

#include <algorithm>
#include <cmath>

namespace lotka {
namespace {

void append_text(std::string& out, std::string_view text) {
  const auto special = [](char c) { return c == ',' || c == '"' || c == '\n' || c == '\r'; };
  if (std::none_of(text.begin(), text.end(), special)) {
    out += text;
    return;
  }
  out += '"';
  for (const char c : text) out.append(c == '"' ? 2 : 1, c);
  out += '"';
}

}  // namespace

char* write_number(char* out, double value) {
  return fmt::format_to(out, FMT_COMPILE("{}"), value);
}

void append_csv_line(std::string& out, std::span<const double> numbers,
                     std::span<const std::string_view> texts) {
  for (const double number : numbers) {
    char text[number_room];
    char* end = std::isnan(number) ? text : write_number(text, number);
    *end++ = ',';
    out.append(text, end);
  }
  for (const std::string_view text : texts) {
    append_text(out, text);
    out += ',';
  }
  if (!numbers.empty() || !texts.empty()) out.pop_back();
  out += '\n';
}

}  // namespace lotka
