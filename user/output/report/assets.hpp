/// What the report and the served pages share.
#pragma once

#include <string>

namespace mediatap {

/// The chart library, with its licence.
const std::string& shared_script();
std::string_view shared_style();
/// A page with each of these marks replaced. They are given in the page's order.
std::string filled(std::string_view page,
                   std::initializer_list<std::pair<std::string_view, std::string_view>> contents);

}  // namespace mediatap
