#pragma once

#include "analysis/measure/direction.hpp"
#include "analysis/measure/quality/pending_requests.hpp"
#include "analysis/measure/quality/rtt_summary.hpp"
#include "analysis/measure/quality/tcp_round_trip.hpp"
#include "analysis/measure/sparse.hpp"
#include "mediatap/byte_view.hpp"
#include "mediatap/records.h"

namespace mediatap {

/// Times one connection's own requests against their replies: Zoom's pings, STUN, and TCP.
class RoundTripProbes {
 public:
  struct Result {
    bool is_request = false;
    Maybe<Duration> rtt;  ///< to the side that this message comes from
  };

  Result on_ping(Direction direction, Timestamp time, ByteView packet);
  Result on_stun(Direction direction, Timestamp time, ByteView message);
  Maybe<Duration> on_tcp(Direction direction, const mt_tcp_record& record);
  void swap_directions() {
    if (!requests_.is_blank()) {
      swap_ends(requests_.edit());
    }
  }

 private:
  Sparse<ByDirection<PendingRequests>> requests_;
  Sparse<ByDirection<TcpRoundTrip>> tcp_;
};

}  // namespace mediatap
