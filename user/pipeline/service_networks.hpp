#pragma once

#include <string>

#include "analysis/options.hpp"

namespace mediatap {

/// The built-in lists of the services' servers. A file in `folder`, such as teams.txt, replaces
/// that service's. An empty name stands for no folder.
ServiceAt read_service_networks(const std::string& folder);

}  // namespace mediatap
