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
/// It is made if it is missing, and brought up to this release's format.
Database open_history_to_write(const std::string& path);

bool has_latest_format(Database& file);

/// Whether the file is damaged as its write-ahead log amends it, and sound by itself.
bool is_sound_only_without_its_log(const std::string& path);

/// Columns of `calls` for which a row of an older format has only its event.
namespace column {
inline constexpr Text kSide =
    "coalesce(side, iif(verdict != 'good', (SELECT json_extract(event, '$.side') FROM call_events "
    "WHERE call = number), ''), '')";
inline constexpr Text kCause =
    "coalesce(cause, iif(verdict != 'good', (SELECT json_extract(event, '$.cause') FROM "
    "call_events WHERE call = number), ''), '')";
inline constexpr Text kIncident =
    "coalesce(incident, iif(verdict != 'good', (SELECT json_extract(event, '$.incident_id') FROM "
    "call_events WHERE call = number), ''), '')";
inline constexpr Text kOutcome =
    "coalesce(outcome, iif(service = 'sip', (SELECT json_extract(event, '$.sip_outcome') FROM "
    "call_events WHERE call = number), ''), '')";
}  // namespace column

inline constexpr std::int64_t kPageSize = 4096;

/// A row of a timeline covers this many seconds, from a multiple of it. A crash loses about as
/// many.
inline constexpr std::int64_t kSecondsPerRow = 4;

/// How many values each point gets now. Every row says how many its own have, so a series can be
/// added at the end of TimelinePoint's, without a new format.
inline constexpr std::int64_t kSeries = TimelinePoint::kNames.size();

/// A point is its second within the row, and each value in hundredths plus one, or zero if it is
/// not known. All are base-128 varints.
void pack(const TimelinePoint& point, std::vector<std::uint8_t>& row);
/// Series that the row lacks are not known, and those that this release lacks are passed over.
void unpack(std::int64_t first_second, std::int64_t series, Bytes row, Timeline& timeline);

}  // namespace mediatap
