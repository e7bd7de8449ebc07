/// What the report and the served pages share.
#pragma once

#include <string>

namespace mediatap {

/// The view of one call, and the chart library under it.
const std::string& shared_script();
std::string_view shared_style();

}  // namespace mediatap
