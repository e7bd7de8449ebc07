/// Names and numbers in the form in which they are compared.
#pragma once

#include <string>

#include "events/field_types.hpp"

namespace mediatap {

/// Only A to Z change, as in SQLite.
std::string in_lower_case(Text text);
/// Without capitals and accents, in any script: "BÜRO" is "buro".
std::string folded(Text text);

/// A SIP user as it is stored: "+49 (30) 12-34" is "49301234". A name only loses its capitals.
std::string searchable_number(Text text);
/// What was typed or pasted, in the same form. It loses a scheme, and the zeros that only say how
/// far away the number is.
std::string wanted_number(Text typed);

/// A number of this many digits is the same with a country's code before it.
inline constexpr std::size_t kShortestNationalNumber = 7;
inline constexpr std::size_t kLongestCountryCode = 3;
bool has_number(Text user, Text wanted);

}  // namespace mediatap
