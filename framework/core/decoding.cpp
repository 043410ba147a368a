#include "core/decoding.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <optional>

#include "core/utf8.hpp"
#include "lotka/csv.hpp"

namespace lotka {
namespace {

using namespace std::string_view_literals;

[[noreturn]] void refuse_binary(const std::string& name, std::string_view bytes) {
  const bool workbook = bytes.starts_with("PK\3\4") || bytes.starts_with("\xD0\xCF\x11\xE0");
  throw Error(fmt::format("'{}' is a binary file, not text", name), {},
              workbook ? "if it is a workbook, save the sheet as CSV" : "");
}

struct WideEncoding {
  std::size_t width;
  bool big_endian;
};

// By the byte-order mark, or else by the zero bytes that ASCII has in UTF-16.
std::optional<WideEncoding> wide_encoding(std::string_view bytes) {
  if (bytes.starts_with("\xFF\xFE\0\0"sv)) return WideEncoding{4, false};
  if (bytes.starts_with("\0\0\xFE\xFF"sv)) return WideEncoding{4, true};
  if (bytes.starts_with("\xFF\xFE")) return WideEncoding{2, false};
  if (bytes.starts_with("\xFE\xFF")) return WideEncoding{2, true};
  const std::string_view sample = bytes.substr(0, 512);
  std::array<std::size_t, 2> zeros{};
  for (std::size_t i = 0; i < sample.size(); ++i) zeros[i % 2] += sample[i] == 0 ? 1 : 0;
  const auto [few, many] = std::minmax(zeros[0], zeros[1]);
  if (4 * many <= sample.size() || 8 * few > many) return std::nullopt;
  return WideEncoding{2, zeros[0] > zeros[1]};
}

std::optional<std::string> from_wide(std::string_view bytes, WideEncoding encoding) {
  if (bytes.size() % encoding.width != 0) return std::nullopt;
  const auto take = [&] {
    char32_t unit = 0;
    for (std::size_t i = 0; i < encoding.width; ++i) {
      const std::size_t at = encoding.big_endian ? i : encoding.width - 1 - i;
      unit = unit << 8 | static_cast<unsigned char>(bytes[at]);
    }
    bytes.remove_prefix(encoding.width);
    return unit;
  };
  std::string text;
  while (!bytes.empty()) {
    char32_t value = take();
    if (value >= 0xD800 && value < 0xE000) {
      const char32_t low = bytes.empty() ? 0 : take();
      if (value >= 0xDC00 || low < 0xDC00 || low >= 0xE000) return std::nullopt;
      value = 0x10000 + ((value - 0xD800) << 10) + (low - 0xDC00);
    }
    if (value > 0x10FFFF) return std::nullopt;
    append_code_point(text, value);
  }
  return text;
}

// Windows-1252, which is Latin-1 but for the bytes 0x80 to 0x9F.
char32_t from_windows(unsigned char byte) {
  constexpr std::u32string_view own = U"€\uFFFD‚ƒ„…†‡ˆ‰Š‹Œ\uFFFDŽ\uFFFD\uFFFD‘’“”•–—˜™š›œ\uFFFDžŸ";
  return byte >= 0x80 && byte < 0xA0 ? own[byte - 0x80] : byte;
}

bool is_mostly_utf8(std::string_view bytes) {
  std::ptrdiff_t balance = 0;
  while (!bytes.empty()) {
    const std::size_t length = first_code_point(bytes).length;
    balance += length == 0 ? -1 : length > 1 ? 1 : 0;
    bytes.remove_prefix(std::max<std::size_t>(length, 1));
  }
  return balance > 0;
}

// Bytes that are not UTF-8 come from an older Windows program, as a whole file or pasted in.
std::string as_utf8(std::string_view bytes) {
  const bool utf8 = is_mostly_utf8(bytes);
  std::string text;
  text.reserve(bytes.size());
  while (!bytes.empty()) {
    const CodePoint point = utf8 ? first_code_point(bytes) : CodePoint{};
    append_code_point(text, point.length > 0 ? point.value : from_windows(bytes.front()));
    bytes.remove_prefix(std::max<std::size_t>(point.length, 1));
  }
  return text;
}

struct Survey {
  bool control = false;
  bool beyond_ascii = false;
};

// Without branches and in blocks of fixed length, so that the compiler vectorises it.
Survey survey(std::string_view text) {
  unsigned char control = 0;
  unsigned char bits = 0;
  const auto note = [&](unsigned char byte) {
    control |= static_cast<unsigned char>(byte < ' ') &
               static_cast<unsigned char>(static_cast<unsigned char>(byte - '\t') > '\r' - '\t');
    bits |= byte;
  };
  constexpr std::size_t block = 256;
  for (; text.size() >= block; text.remove_prefix(block)) {
    for (std::size_t i = 0; i < block; ++i) note(text[i]);
  }
  for (const char byte : text) note(byte);
  return {control != 0, bits >= 0x80};
}

void unify_line_ends(std::string& text) {
  std::size_t kept = text.find('\r');
  if (kept == std::string::npos) return;
  for (std::size_t i = kept; i < text.size(); ++i) {
    if (text[i] == '\r' && text[i + 1] == '\n') continue;
    text[kept++] = text[i] == '\r' ? '\n' : text[i];
  }
  text.resize(kept);
}

}  // namespace

void require_start_of_text(const std::string& name, std::string_view bytes) {
  if (!wide_encoding(bytes) && bytes.find('\0') != std::string::npos) refuse_binary(name, bytes);
}

std::shared_ptr<const Source> decode_text(std::string name, std::string bytes) {
  if (const std::optional<WideEncoding> encoding = wide_encoding(bytes)) {
    std::optional<std::string> text = from_wide(bytes, *encoding);
    if (!text) refuse_binary(name, bytes);
    bytes = std::move(*text);
  }
  while (bytes.starts_with("\xEF\xBB\xBF")) bytes.erase(0, 3);
  if (bytes.ends_with('\x1A')) bytes.pop_back();  // how DOS ended a file
  const Survey found = survey(bytes);
  if (found.control) refuse_binary(name, bytes);
  if (found.beyond_ascii) bytes = as_utf8(bytes);
  unify_line_ends(bytes);
  return std::make_shared<const Source>(Source{std::move(name), std::move(bytes)});
}

}  // namespace lotka
