/// How a history's readers find the folder of `--keep-packets`: its monitor leaves a link to that
/// beside it.
#pragma once

#include <filesystem>
#include <string>
#include <vector>

#include "events/field_types.hpp"

namespace mediatap {

/// Throws std::system_error.
void link_packet_folder(const std::string& history, const std::filesystem::path& folder);
/// Empty if no monitor of this history has kept packets.
Maybe<std::filesystem::path> packet_folder_of(const std::string& history);
/// Those of these calls that the history does not have.
std::vector<std::string> calls_missing_from(const std::string& history,
                                            std::vector<std::string> calls);

}  // namespace mediatap
