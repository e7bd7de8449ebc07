#pragma once

#include <algorithm>

#include "events/field_types.hpp"

namespace mediatap {

/// Recognises a capture in which GRO or GSO has merged datagrams. Only the first header of each is
/// read, so the others seem to be lost. A jumbo frame is as large, but the next number follows it.
class MergedDatagrams {
 public:
  /// For each packet, after any gap before it has been judged.
  void add(std::uint16_t payload_size) {
    last_size_ = payload_size;
    if (payload_size > kLargestPlain) [[unlikely]] {
      ++oversized_;
    }
  }

  /// How many of the numbers that are skipped now were part of the packet before.
  int hidden_of(int skipped) {
    followed_by_gap_ += last_size_ > kLargestPlain ? 1 : 0;
    return 2 * followed_by_gap_ > oversized_
               ? std::min(skipped, std::max(last_size_ / kSmallestPart - 1, 0))
               : 0;
  }

 private:
  static constexpr int kLargestPlain = 1500;
  static constexpr int kSmallestPart = 100;

  std::uint32_t oversized_ = 0;
  std::uint32_t followed_by_gap_ = 0;
  std::uint16_t last_size_ = 0;
};

}  // namespace mediatap
