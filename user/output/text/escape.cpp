#include "output/text/escape.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <bit>

namespace mediatap {
namespace {

struct Character {
  std::size_t size = 1;
  std::optional<char32_t> code;  ///< empty for a byte that starts no valid UTF-8
};

Character first_character(std::string_view text) {
  const auto lead = static_cast<std::uint8_t>(text[0]);
  const auto size = static_cast<std::size_t>(std::countl_one(lead));
  if (size == 0) {
    return {1, lead};
  }
  if (size == 1 || size > 4 || size > text.size()) {
    return {};
  }
  char32_t code = lead & (0x7fU >> size);
  for (const char next : text.substr(1, size - 1)) {
    if ((next & 0xc0) != 0x80) {
      return {};
    }
    code = code << 6 | static_cast<char32_t>(next & 0x3f);
  }
  constexpr std::array<char32_t, 5> kSmallest{0, 0, 0x80, 0x800, 0x10000};
  const bool surrogate = code >= 0xd800 && code <= 0xdfff;
  return code < kSmallest.at(size) || code > 0x10ffff || surrogate ? Character{}
                                                                   : Character{size, code};
}

/// C0, C1, the line separators and the marks that reverse the direction of writing.
bool is_control(char32_t code) {
  return code < 0x20 || (code >= 0x7f && code < 0xa0) || (code >= 0x2028 && code <= 0x202e) ||
         (code >= 0x2066 && code <= 0x2069);
}

constexpr auto kPlainInJson = [] {
  std::array<bool, 256> plain{};
  for (std::size_t code = 0x20; code < 0x7f; ++code) {
    plain.at(code) = std::string_view("\"\\<>&").find(static_cast<char>(code)) == std::string::npos;
  }
  return plain;
}();

bool is_plain_in_json(char byte) { return kPlainInJson[static_cast<std::uint8_t>(byte)]; }

[[gnu::cold, gnu::noinline]] void put_escaped(TextBuffer& out, std::string_view text) {
  out.put('"');
  while (!text.empty()) {
    const auto [size, code] = first_character(text);
    if (is_plain_in_json(text[0]) || (code && *code > 0x7f && !is_control(*code))) {
      out.put(text.substr(0, size));
    } else {
      out.put(fmt::format("\\u{:04x}", static_cast<std::uint32_t>(code.value_or(0xfffd))));
    }
    text.remove_prefix(size);
  }
  out.put('"');
}

using Block = signed char __attribute__((vector_size(16)));

/// Copies 16 bytes, and returns a block of zeros if all are plain in JSON. Those beyond ASCII are
/// negative here.
Block copy_block(const char* from, char* to) {
  Block bytes;
  std::memcpy(&bytes, from, sizeof(bytes));
  std::memcpy(to, &bytes, sizeof(bytes));
  return (bytes < ' ') | (bytes == 0x7f) | (bytes == '"') | (bytes == '&') | (bytes == '\\') |
         (bytes == '<') | (bytes == '>');
}

/// Returns whether it is plain in JSON. The last block overlaps the one before it.
bool copy_and_check(std::string_view text, char* to) {
  if (text.size() < sizeof(Block)) {
    bool is_plain = true;
    for (const char byte : text) {
      is_plain &= is_plain_in_json(byte);
      *to++ = byte;
    }
    return is_plain;
  }
  const std::size_t last = text.size() - sizeof(Block);
  Block odd = copy_block(&text[last], to + last);
  for (std::size_t at = 0; at < last; at += sizeof(Block)) {
    odd |= copy_block(&text[at], to + at);
  }
  const auto words = std::bit_cast<std::array<std::uint64_t, 2>>(odd);
  return (words[0] | words[1]) == 0;
}

}  // namespace

void put_json_string(TextBuffer& out, std::string_view text) {
  char* at = out.room(text.size() + 2);
  if (copy_and_check(text, at + 1)) {
    at[0] = at[text.size() + 1] = '"';
    out.end_at(at + text.size() + 2);
  } else {
    put_escaped(out, text);
  }
}

bool is_utf8(std::string_view text) {
  while (!text.empty()) {
    const auto [size, code] = first_character(text);
    if (!code) {
      return false;
    }
    text.remove_prefix(size);
  }
  return true;
}

std::string for_terminal(std::string_view text) {
  std::string safe;
  while (!text.empty()) {
    const auto [size, code] = first_character(text);
    for (const char byte : text.substr(0, size)) {
      safe += code && !is_control(*code)
                  ? std::string(1, byte)
                  : fmt::format("\\x{:02x}", static_cast<std::uint8_t>(byte));
    }
    text.remove_prefix(size);
  }
  return safe;
}

}  // namespace mediatap
