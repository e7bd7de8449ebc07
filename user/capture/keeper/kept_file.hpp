/// The pcapng file of one call. Its section header has a fixed size, so that the verdict in it can
/// be rewritten while packets are appended.
#pragma once

#include <string>
#include <vector>

#include "capture/recorder/packet_scrubber.hpp"
#include "events/field_types.hpp"

namespace mediatap::kept_file {

/// What `analyze` must know to judge the file as the monitor did. The comment's last line has it.
struct Site {
  std::vector<std::string> uplinks;
  std::vector<std::string> local_networks;
  std::vector<std::string> remote_networks;
};

std::string section_header(Text comment, const Site& site);
/// A packet's interface is its uplink's number, and so the first stands for all inside links.
std::string interfaces(Text inside, const std::vector<std::string>& uplinks);
void append_packet(std::string& file, Timestamp time, std::uint8_t uplink, const OwnedFrame& frame,
                   bool follows_gap);

/// Empty for any other file.
Maybe<Site> site_of(const std::string& path);

}  // namespace mediatap::kept_file
