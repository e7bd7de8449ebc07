#pragma once

#include <array>
#include <string>
#include <vector>

#include "events/field_types.hpp"

namespace mediatap {

inline constexpr auto kNewsTopics =
    std::to_array<Text>({"incidents", "calls", "phones", "failover", "silence"});

struct NotifyOptions {
  std::string webhook;
  std::string webhook_file;
  std::string command;
  std::string page_url = "http://127.0.0.1:8480";
  std::vector<std::string> topics;  ///< empty for all
  unsigned most_per_hour = 20;
  std::string state;
  bool is_test = false;
};

}  // namespace mediatap
