#pragma once

#include "history/archive.hpp"

namespace mediatap {

/// The latest `registration` event of each telephone that matches, with the failed ones first. Or,
/// `with_past`, each of their events, newest first.
std::vector<std::string> find_phones(Archive& archive, const CallQuery& query, bool with_past);

}  // namespace mediatap
