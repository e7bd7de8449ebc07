#pragma once

#include "capture/datapath.hpp"

namespace mediatap {

/// Decides which entries one sweep removes. Both datapaths ask it, so they agree.
class Expiry {
 public:
  Expiry(Timestamp now, Sweep extent, const DatapathOptions& options, std::uint64_t flows_in_use);

  bool is_due(const mt_flow_key& key, const mt_flow& flow) const;
  bool is_due(const mt_stream_key& key, const mt_stream& stream) const;
  bool is_due(const mt_zoom_hint& hint, std::uint64_t seen_ns) const;

 private:
  bool idle_for(std::uint64_t last_ns, Duration timeout) const;

  Timestamp now_;
  Sweep extent_;
  Duration p2p_timeout_;
  Duration small_flow_timeout_;
};

}  // namespace mediatap
