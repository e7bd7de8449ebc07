#pragma once

#include <string>

namespace mediatap {

/// Leaves UTF-8 as it is, and converts anything else from Windows-1252, which includes Latin-1.
/// Accented letters in that encoding almost never happen to form valid UTF-8.
std::string from_utf8_or_windows_1252(std::string text);

}  // namespace mediatap
