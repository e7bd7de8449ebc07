#pragma once

#include <algorithm>
#include <vector>

#include "events/time.hpp"

namespace mediatap {

/// Roughly when a call had trouble, in little room.
class TroubledSpans {
 public:
  struct Span {
    Timestamp from;
    Timestamp to;
  };

  void add(Span span) {
    std::erase_if(spans_, [&](const Span& known) {
      const bool is_near = known.from < span.to + kSameSpan && span.from < known.to + kSameSpan;
      span = is_near ? Span{std::min(span.from, known.from), std::max(span.to, known.to)} : span;
      return is_near;
    });
    spans_.insert(std::ranges::upper_bound(spans_, span.from, {}, &Span::from), span);
    if (spans_.size() > kMostSpans) {
      spans_[1].from = spans_[0].from;
      spans_.erase(spans_.begin());
    }
  }

  /// In order.
  const std::vector<Span>& all() const { return spans_; }

 private:
  static constexpr Duration kSameSpan = 5min;
  static constexpr std::size_t kMostSpans = 48;

  std::vector<Span> spans_;
};

}  // namespace mediatap
