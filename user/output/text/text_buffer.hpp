#pragma once

#include <cstring>
#include <string_view>
#include <vector>

#include "events/field_types.hpp"
#include "output/text/numerals.hpp"

namespace mediatap {

/// Builds a line of output. It keeps its memory from one line to the next.
class TextBuffer {
 public:
  void clear() { size_ = 0; }
  std::string_view text() const { return {storage_.data(), size_}; }

  void put(char character) {
    *room(1) = character;
    ++size_;
  }
  void put(std::string_view text) {
    if (!text.empty()) {
      std::memcpy(room(text.size()), text.data(), text.size());
      size_ += text.size();
    }
  }
  void put_integer(std::uint64_t value) { end_at(write_integer(room(kMaxNumeralSize), value)); }
  void put_decimal(double value) { end_at(write_decimal(room(kMaxNumeralSize), value)); }
  void put(const Address& address) { end_at(address.format_to(room(Address::kMaxTextSize))); }
  void put(Ssrc ssrc);
  /// RFC 3339 in UTC, with six decimals.
  void put(Timestamp time);

  /// For writing in place: room() gives space for `size` characters, and end_at() takes their end.
  char* room(std::size_t size) {
    if (storage_.size() - size_ < size) [[unlikely]] {
      grow(size);
    }
    return storage_.data() + size_;
  }
  void end_at(const char* end) { size_ = static_cast<std::size_t>(end - storage_.data()); }

 private:
  void grow(std::size_t size);

  std::vector<char> storage_;
  std::size_t size_ = 0;
};

std::string to_string(Timestamp time);
std::string to_string(Ssrc ssrc);

}  // namespace mediatap
