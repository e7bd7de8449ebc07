#pragma once

#include <array>
#include <initializer_list>

#include "events/field_types.hpp"
#include "mediatap/byte_view.hpp"

namespace mediatap {

/// A call's identifier: 24 hexadecimal digits of a hash.
class CallId {
 public:
  /// The call whose main connection is this one, and that starts then. A `name` tells apart
  /// those that share all three.
  CallId(const Endpoint& client, const Endpoint& server, Timestamp start, Text name = {});
  /// A pseudonym. Without the secret, guessing at addresses does not lead back to `clear`.
  CallId(Text clear, Bytes secret);

  static bool is_one(Text text) {
    return text.size() == sizeof(text_) && text.find_first_not_of("0123456789abcdef") == Text::npos;
  }

  Text text() const { return {text_.data(), text_.size()}; }

 private:
  explicit CallId(std::initializer_list<Bytes> parts);

  std::array<char, 24> text_{};
};

}  // namespace mediatap
