/// Classing the fields of an unknown protocol by how their values behave (section 4.2 of the Zoom
/// paper). Nothing in this folder knows Zoom's format.
#pragma once

#include <span>
#include <vector>

#include "events/field_types.hpp"
#include "mediatap/byte_view.hpp"

namespace mediatap {

/// The start of one UDP payload.
struct Datagram {
  Timestamp time;
  std::vector<std::uint8_t> bytes;

  ByteView view() const { return ByteView(bytes); }
  /// Big-endian, of 1, 2 or 4 bytes.
  std::uint32_t value_at(std::size_t offset, std::size_t width) const {
    return view().u32(offset) >> (32 - 8 * width);
  }
};

using Datagrams = std::vector<const Datagram*>;

enum class FieldClass : std::uint8_t { kConstant, kIdentifier, kCounter, kClock, kRandom };

Text name_of(FieldClass kind);

struct Field {
  std::size_t offset = 0;
  std::size_t width = 0;
  FieldClass kind = FieldClass::kRandom;
  std::uint32_t first_value = 0;
  std::size_t values = 0;  ///< how many different ones
  double per_second = 0;   ///< for a counter or a clock
};

/// Empty if too few of the datagrams are that long.
Maybe<Field> classify(const Datagrams& datagrams, std::size_t offset, std::size_t width);

/// The most telling way to cut the first `size` bytes into fields, around the `known` ones.
std::vector<Field> find_fields(const Datagrams& datagrams, std::size_t size,
                               const std::vector<Field>& known);

}  // namespace mediatap
