/// The formats that have one record on each line. They may share a file, as older odhcpd's do.
/// Each function adds the line's leases, or returns false if the line is not in its format.
#pragma once

#include "capture/names/lease.hpp"

namespace mediatap {

/// `ADDRESS NAME [ALIAS...]`
bool read_hosts_line(Text line, Leases& leases);

/// `END MAC ADDRESS NAME CLIENT_ID`, or for DHCPv6 `END IAID ADDRESS NAME DUID`.
/// A line that is not ended may have been cut anywhere.
bool read_dnsmasq_line(Text line, bool is_ended, Leases& leases);

/// `# LINK DUID IAID NAME END ID LENGTH ADDRESS/LENGTH...`, with `MAC ipv4` for `DUID IAID` in
/// IPv4.
bool read_odhcpd_line(Text line, Leases& leases);

}  // namespace mediatap
