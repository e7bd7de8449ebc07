#pragma once

#include "events/field_types.hpp"

namespace mediatap {

/// A receiver's reports that name no source, since the last one that did. RFC 3550 gives a block to
/// each source that has been heard since the report before.
class EmptyReports {
 public:
  void add(bool is_empty, Timestamp time) {
    if (!is_empty) {
      *this = {};
      has_named_a_source_ = true;
    } else if (time - latest_ >= kShortestInterval) {
      before_latest_ = latest_;
      latest_ = time;
    }
  }

  /// Whether it has heard nothing by two reports after `since`, of which one is recent.
  bool has_heard_nothing(Timestamp since, Timestamp now) const {
    return before_latest_ > since && now - latest_ < kStale;
  }
  bool has_named_a_source() const { return has_named_a_source_; }

 private:
  static constexpr Duration kShortestInterval = 2s;
  static constexpr Duration kStale = 12s;

  Timestamp latest_;
  Timestamp before_latest_;
  bool has_named_a_source_ = false;
};

}  // namespace mediatap
