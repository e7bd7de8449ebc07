#pragma once

#include <boost/container/small_vector.hpp>

#include "analysis/gateway/gateway.hpp"
#include "analysis/site/link_load.hpp"

namespace mediatap {

/// Makes the counters that each sweep reads anyway into the load of the link, or of each uplink.
///
/// An uplink's load is counted on that link. Behind a NAT, only the inside link shows whose it is.
class LoadMeter {
 public:
  explicit LoadMeter(Gateway& gateway) : gateway_(gateway), loads_(gateway.uplinks().size() + 1) {}

  /// `removed`: this is the flow's last reading.
  void on_entry(const mt_flow_key& key, const mt_flow& flow, bool removed);
  /// Once a second, after a sweep. Calls `publish(uplink, event)` for each period that has ended.
  void close_second(Timestamp now, bool last,
                    const std::function<void(UplinkNumber, LinkEvent)>& publish);

  /// Zero is the only link without `--wan`, and has no load with it.
  const LinkLoad& load(UplinkNumber uplink) const { return loads_[uplink]; }

 private:
  /// What each end of a flow has sent.
  using Bytes = std::array<Count, 2>;

  struct InsideEnd {
    mt_address address;
    std::uint16_t port;
    std::uint64_t first_ns;
  };

  struct Outside {
    mt_flow_key key;
    mt_flow_role role;
    std::uint64_t first_ns;
    Bytes bytes;
  };

  void add_outside(const Outside& flow);

  Gateway& gateway_;
  std::vector<LinkLoad> loads_;
  KeyMap<std::uint64_t, Bytes> counted_;  // at the last reading. A key's hash is unique enough.
  // The flows that have sent in this second, with uplinks.
  KeyMap<FarEnd, boost::container::small_vector<InsideEnd, 1>> inside_;
  std::vector<Outside> outside_;
};

}  // namespace mediatap
