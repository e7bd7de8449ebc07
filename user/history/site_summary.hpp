/// The site's patterns over a span, beside those of the span before it.
#pragma once

#include "history/archive.hpp"

namespace mediatap {

struct SummaryRequest {
  CallQuery query;  ///< without a start, it takes four weeks up to the latest call
  WallClock clock;
  Timestamp now;
  std::size_t most_clients = 10;
  bool hides_clients = false;  ///< they are numbered, and not named
};

/// As JSON, whose shape site_view.js has. It is `null` if no call matches at any time.
std::string site_summary(Archive& archive, const SummaryRequest& request);
/// The same as one page to print.
std::string summary_page(const std::string& summary);

}  // namespace mediatap
