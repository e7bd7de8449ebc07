/// What the report and the served pages share.
#pragma once

#include <string>

namespace mediatap {

/// The chart library, with its licence.
const std::string& shared_script();
std::string_view shared_style();

}  // namespace mediatap
