#include "core/decimal.hpp"

#include <fmt/compile.h>

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>
#include <cstdint>
#include <cstring>

namespace lotka {
namespace {

__extension__ using Wide = unsigned __int128;

constexpr std::uint64_t hidden_bit = std::uint64_t{1} << 52;
constexpr std::uint64_t eight_zeros = 0x3030'3030'3030'3030;

constexpr auto powers_of_five = [] {
  std::array<std::uint64_t, 21> powers{1};
  for (std::size_t i = 1; i < powers.size(); ++i) powers[i] = 5 * powers[i - 1];
  return powers;
}();

// (digits + last/10) / 10^places, where `digits` has 15 or 16 figures.
struct Decimal {
  std::uint64_t digits;
  std::uint64_t last;
  int places;
};

// Scaled so that its neighbours are 0.1 to 1 away, a number has at most one whole number that
// reads back as it; if there is none, one more figure does. In this range the product is exact.
Decimal shortest(std::uint64_t bits) {
  const int exponent = static_cast<int>(bits >> 52) - 1075;
  const int places = -(exponent * 78'913 >> 18) - 1;  // 78913/2^18 is log10(2)
  const std::uint64_t gap = powers_of_five[places] << (64 + exponent + places);
  const Wide scaled = Wide{(bits & (hidden_bit - 1)) | hidden_bit} * gap;
  const auto whole = static_cast<std::uint64_t>(scaled >> 64);
  const auto fraction = static_cast<std::uint64_t>(scaled);
  const bool down = fraction < gap / 2;
  const bool up = ~fraction < gap / 2;
  // A fraction has many zero bits at its low end. A tie goes to the even figure.
  const std::uint64_t tenths = (fraction >> 4) * 10;
  const std::uint64_t last = (tenths + (std::uint64_t{1} << 59) - 1 + (tenths >> 60 & 1)) >> 60;
  return {whole + up, last & (std::uint64_t{down} + up - 1), places};
}

// The eight figures of a number, a byte each, the first in the lowest. Each line halves the
// groups of figures, dividing all of them with one multiplication.
std::uint64_t spread(std::uint64_t number) {
  const std::uint64_t high = number * 109'951'163 >> 40;
  const std::uint64_t fours = (number << 32) + high * (1 - (std::uint64_t{10'000} << 32));
  const std::uint64_t hundreds = (fours * 10'486 >> 20) & 0x7f'0000'007f;
  const std::uint64_t twos = (fours << 16) + hundreds * (1 - (std::uint64_t{100} << 16));
  const std::uint64_t tens = (twos * 103 >> 10) & 0x000f'000f'000f'000f;
  return (twos << 8) + tens * (1 - (std::uint64_t{10} << 8));
}

char* write_fixed(char* out, const Decimal& decimal) {
  const std::uint64_t upper = decimal.digits / 100'000'000;
  const std::uint64_t head = spread(upper);
  const std::uint64_t tail = spread(decimal.digits - upper * 100'000'000);
  const std::uint64_t words[8] = {eight_zeros, head + eight_zeros, tail + eight_zeros,
                                  decimal.last + eight_zeros};
  const char* const figures = reinterpret_cast<const char*>(words) + 8;

  const int point = 16 - decimal.places;
  const int first = std::min(point - 1, (head & 0xff) == 0 ? 1 : 0);
  const int zeros = tail != 0 ? std::countl_zero(tail) / 8 : 8 + std::countl_zero(head) / 8;
  const int end = std::max(16 - zeros, 17 * static_cast<int>(decimal.last != 0));
  std::memcpy(out, figures + first, 16);
  out += point - first;
  *out = '.';
  std::memcpy(out + 1, figures + point, 24);
  return end > point ? out + 1 + (end - point) : out;
}

}  // namespace

char* write_decimal(char* out, double value) {
  if (value == 0) {
    *out = '0';
    return out + 1;
  }
  const double size = std::abs(value);
  const bool ordinary = size >= 1e-4 && size < 1e15;
  if (!ordinary || std::endian::native != std::endian::little) {
    return fmt::format_to(out, FMT_COMPILE("{}"), std::isnan(value) ? size : value);
  }
  *out = '-';
  return write_fixed(out + (value < 0 ? 1 : 0), shortest(std::bit_cast<std::uint64_t>(size)));
}

}  // namespace lotka
