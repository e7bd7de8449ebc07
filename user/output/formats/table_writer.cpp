#include "output/formats/table_writer.hpp"

#include <fmt/core.h>

#include <utility>

#include "events/summary.hpp"
#include "output/calls/alert_words.hpp"
#include "output/calls/call_facts.hpp"
#include "output/formats/cell.hpp"
#include "output/text/escape.hpp"
#include "output/text/readable.hpp"

namespace mediatap {
namespace {

constexpr int kRowsPerHeading = 40;

/// Addresses come last, because their width varies most.
constexpr auto kStreamColumns = "{:8} {:6} {:7} {:>7} {:>5} {:>6} {:>5} {:>6} {:>4}  {:10} {}\n";

constexpr auto kFlowColumns = "{:8} {:8} {:>6} {:>6} {:>7} {:>7} {:>8} {:>8}  {}\n";

/// "3+?" where only one direction's loss is known.
std::string lost_on_side(Maybe<Count> before, Maybe<Count> beyond) {
  return readable(FlowEvent::sum(before, beyond)) +
         (before.has_value() != beyond.has_value() ? "+?" : "");
}

std::string stats_sentence(const StatsEvent& stats) {
  return fmt::format("{} packets seen, {} Zoom and {} RTP; {} records dropped\n",
                     stats.packets_seen, stats.packets_zoom, stats.packets_rtp,
                     stats.records_dropped);
}

}  // namespace

TableWriter::TableWriter(LineOutput& output, EventTypeSet types, bool with_summary)
    : output_(output), types_(types) {
  if (with_summary) {
    calls_.emplace();
  }
}

template <class Other>
void TableWriter::write_row(Timestamp time, const Other& event) {
  TextBuffer line;
  line.put(readable_time(time) + " ");
  line.put(name_of(type_of(event)));
  Other::fields(event, [&](Text name, const auto& value, Text /*description*/) {
    TextBuffer cell;
    put_cell(cell, value);
    if (!cell.text().empty()) {
      line.put(fmt::format(" {}={}", name, cell.text()));
    }
  });
  line.put('\n');
  output_.write(line.text());
}

void TableWriter::write(Timestamp time, const Event& event) {
  if (time != verdicts_time_ && !verdicts_.empty()) {
    output_.write(std::exchange(verdicts_, {}));
  }
  if (calls_) {
    calls_->write(time, event);
    if (const auto* flow = std::get_if<StreamingEvent>(&event)) {
      videos_.add(time, *flow);
    }
  }
  if (const auto* stats = std::get_if<StatsEvent>(&event)) {
    last_stats_ = *stats;
  }
  if (types_.has(type_of(event))) {
    std::visit([&](const auto& one) { write_row(time, one); }, event);
  }
}

void TableWriter::finish() {
  if (last_stats_ && !types_.has(EventType::kStats)) {
    output_.write("\n" + stats_sentence(*last_stats_));
  }
  output_.write(verdicts_ + (calls_ ? videos_.text() + calls_->text() : ""));
}

void TableWriter::write_row(Timestamp time, const CallEvent& event) {
  verdicts_time_ = time;
  verdicts_ += fmt::format("{} {:7} {}. {}\n", readable_time(time), event.ended ? "ENDED" : "CALL",
                           KeptCall(event).title(), for_terminal(event.summary));
}

void TableWriter::write_row(Timestamp time, const StreamEvent& event) {
  write_under(fmt::format(kStreamColumns, event.ended ? "ENDED" : "TIME", "MEDIA", "CODEC",
                          "PACKETS", "LOSS%", "BIT/S", "FPS", "JIT ms", "MOS", "SSRC", "FROM > TO"),
              fmt::format(kStreamColumns, readable_time(time), event.id.media,
                          event.id.app == "zoom" ? event.id.app : event.codec, event.packets,
                          readable(event.loss_percent, 1), readable_rate(event.media_bitrate_bps),
                          readable(event.frame_rate_fps, 1), readable(event.jitter_ms, 1),
                          readable(event.voice.mos, 1),
                          fmt::format("{:#010x}", static_cast<std::uint32_t>(event.id.ssrc)),
                          event.id.src.to_string() + " > " + event.id.dst.to_string()));
}

void TableWriter::write_row(Timestamp time, const FlowEvent& event) {
  write_under(
      fmt::format(kFlowColumns, event.ended ? "ENDED" : "TIME", "SERVICE", "UP", "DOWN", "LAN ms",
                  "WAN ms", "LAN LOST", "WAN LOST", "CLIENT > SERVER"),
      fmt::format(
          kFlowColumns, readable_time(time), event.service, readable_rate(event.up.bitrate_bps),
          readable_rate(event.down.bitrate_bps), readable(event.to_client.typical_ms, 1),
          readable(event.to_server.typical_ms, 1),
          lost_on_side(event.up.packets_lost, event.down.packets_lost_beyond),
          lost_on_side(event.down.packets_lost, event.up.packets_lost_beyond),
          event.connection.client.to_string() + " > " + event.connection.server.to_string()));
}

void TableWriter::write_row(Timestamp time, const StreamingEvent& event) {
  if (event.verdict == "other" && !event.ended) {
    return;  // only the published rule has changed its mind, which the table does not show
  }
  output_.write(fmt::format("{} {:7} {} from {}: {} segments, {}\n", readable_time(time),
                            event.verdict, event.connection.client.to_string(),
                            event.connection.server.to_string(), event.segments,
                            rate_words(event.down_payload_bitrate_bps)));
}

void TableWriter::write_row(Timestamp time, const AlertEvent& event) {
  output_.write(fmt::format("{} {} {}\n", readable_time(time),
                            event.state == "start" ? "ALERT  " : "CLEARED", alert_words(event)));
}

void TableWriter::write_row(Timestamp time, const IncidentEvent& event) {
  output_.write(fmt::format("{} {} {}\n", readable_time(time),
                            event.ended ? "INCIDENT OVER" : "INCIDENT",
                            IncidentList().add(time, event).words()));
}

void TableWriter::write_row(Timestamp time, const RegistrationEvent& event) {
  verdicts_time_ = time;
  verdicts_ += fmt::format("{} {:7} {}. {}\n", readable_time(time), "PHONE", title_of(event),
                           for_terminal(event.summary));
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
