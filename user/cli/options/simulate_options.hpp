#pragma once

#include <cstdint>
#include <string>
#include <vector>

namespace mediatap {

struct SimulateOptions {
  std::string file;
  std::string interface;
  std::string truth_file;
  std::uint64_t seed = 1;
  double duration_s = 10;
  double start_s = 0;
  unsigned meetings = 1;
  unsigned rtp_calls = 0;
  unsigned downloads = 0;
  unsigned local_clients = 1;
  unsigned remote_clients = 1;
  std::string p2p;
  std::string hold;
  std::string mute;
  bool screen = false;
  bool ipv6 = false;
  bool retransmit = false;
  bool wifi = false;
  std::vector<std::string> faults;
  std::string faults_on = "first";
  unsigned subnets = 1;
  unsigned servers = 0;
  std::string bottleneck;
  std::vector<std::string> transfers;
  std::uint32_t snap_length = 65'535;
};

}  // namespace mediatap
