#include "output/table_writer.hpp"

#include <fmt/core.h>

#include "output/readable.hpp"

namespace mediatap {
namespace {

constexpr int kRowsPerHeading = 40;

/// Addresses come last, because their width varies most.
constexpr auto kStreamColumns = "{:8} {:6} {:7} {:>7} {:>5} {:>6} {:>5} {:>6} {:>6}  {:10} {}\n";

std::string stats_sentence(const StatsEvent& stats) {
  return fmt::format("{} packets seen, {} of them Zoom; {} records dropped\n", stats.packets_seen,
                     stats.packets_zoom, stats.records_dropped);
}

}  // namespace

void TableWriter::write(Timestamp time, const Event& event) {
  if (const auto* stats = std::get_if<StatsEvent>(&event)) {
    last_stats_ = *stats;
  }
  if (types_.has(type_of(event))) {
    std::visit([&](const auto& one) { write_row(time, one); }, event);
  }
}

void TableWriter::finish() {
  if (last_stats_ && !types_.has(EventType::kStats)) {
    output_.write((heading_.empty() ? "" : "\n") + stats_sentence(*last_stats_));
  }
}

void TableWriter::write_row(Timestamp time, const StreamEvent& event) {
  write_under(
      fmt::format(kStreamColumns, event.ended ? "ENDED" : "TIME", "MEDIA", "CODEC", "PACKETS",
                  "LOST", "BIT/S", "FPS", "JIT ms", "FRAMES", "SSRC", "FROM > TO"),
      fmt::format(kStreamColumns, readable_time(time), event.id.media,
                  event.id.app == "zoom" ? event.id.app : event.codec, event.packets, "-",
                  readable_rate(event.media_bitrate_bps), readable(event.frame_rate_fps, 1),
                  readable(event.jitter_ms, 1), readable(event.frames),
                  fmt::format("{:#010x}", static_cast<std::uint32_t>(event.id.ssrc)),
                  event.id.src.to_string() + " > " + event.id.dst.to_string()));
}

void TableWriter::write_row(Timestamp time, const StatsEvent& event) {
  output_.write(readable_time(time) + " " + stats_sentence(event));
}

void TableWriter::write_under(const std::string& heading, const std::string& row) {
  if (heading != heading_ || rows_under_heading_ == kRowsPerHeading) {
    output_.write((heading_.empty() ? "" : "\n") + heading);
    heading_ = heading;
    rows_under_heading_ = 0;
  }
  ++rows_under_heading_;
  output_.write(row);
}

}  // namespace mediatap
