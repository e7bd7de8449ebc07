/// The history file: its tables, and how a timeline is packed.
#pragma once

#include "history/file/database.hpp"
#include "output/calls/timeline.hpp"

namespace mediatap {

/// Whether the file is any SQLite database.
bool looks_like_a_history(const std::string& path);

/// Both throw, and leave the file as it is, if it is foreign, newer or damaged. An empty file is an
/// empty history.
Database open_history_to_read(const std::string& path);
/// It is made if it is missing.
Database open_history_to_write(const std::string& path);

/// A row of a timeline covers this many seconds, from a multiple of it. A crash loses about as
/// many.
inline constexpr std::int64_t kSecondsPerRow = 4;

/// A point is its second within the row, and each value in hundredths plus one, or zero if it is
/// not known. All are base-128 varints.
void pack(const TimelinePoint& point, std::vector<std::uint8_t>& row);
void unpack(std::int64_t first_second, Bytes row, Timeline& timeline);

}  // namespace mediatap
