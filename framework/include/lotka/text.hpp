// Numbers and names as text, whatever the locale.
#pragma once

#include <optional>
#include <span>
#include <string>
#include <string_view>

namespace lotka {

/// The shortest text that reads back as exactly `value`; also "inf", "-inf" and "nan".
[[nodiscard]] std::string format_number(double value);
/// `value` rounded to `digits` significant digits.
[[nodiscard]] std::string format_number(double value, int digits);
/// The whole of `text`, less surrounding blanks, as a number with a decimal point.
[[nodiscard]] std::optional<double> parse_number(std::string_view text);

[[nodiscard]] std::string_view trim(std::string_view text);
/// Lowers ASCII letters only.
[[nodiscard]] std::string lower_case(std::string_view text);
/// One line of valid UTF-8 that XML allows: control characters become spaces, and bad bytes U+FFFD.
[[nodiscard]] std::string printable(std::string_view text);
/// "did you mean 'alpha'?" if a candidate is near `name`, else nothing.
[[nodiscard]] std::string suggest(std::string_view name, std::span<const std::string> candidates);

}  // namespace lotka
