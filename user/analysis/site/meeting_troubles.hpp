#pragma once

#include <map>
#include <set>

#include "analysis/evidence/alert_board.hpp"

namespace mediatap {

/// Which local clients of each meeting have which problem, in one second.
class MeetingTroubles {
 public:
  void clear() { clients_.clear(); }

  void add(std::uint64_t meeting, const Address& client, const AlertBoard& alerts) {
    for (const Problem problem : kProblems) {
      if (alerts.suffers(problem)) {
        clients_[meeting][problem].insert(client);
      }
    }
  }

  ByProblem<Count> affected(std::uint64_t meeting) const {
    ByProblem<Count> counts{};
    if (const auto found = clients_.find(meeting); found != clients_.end()) {
      std::ranges::transform(found->second, counts.begin(),
                             [](const auto& set) { return set.size(); });
    }
    return counts;
  }

 private:
  std::map<std::uint64_t, ByProblem<std::set<Address>>> clients_;
};

}  // namespace mediatap
