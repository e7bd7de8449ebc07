#pragma once

#include <memory>

#include "capture/datapath/datapath.hpp"

namespace mediatap {

/// The datapath compiled into this process. It needs no privileges.
std::unique_ptr<Datapath> make_user_datapath(const DatapathOptions& options, Observer& observer);

}  // namespace mediatap
