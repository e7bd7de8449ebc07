#include "output/top/call_board.hpp"

#include <fmt/core.h>

#include "events/summary.hpp"
#include "output/calls/alert_words.hpp"
#include "output/text/escape.hpp"
#include "output/text/readable.hpp"
#include "output/text/text_buffer.hpp"

namespace mediatap {
namespace {

constexpr std::size_t kHistory = 120;
constexpr int kRecent = 3;
/// An ended call stays this long, so that it can still be opened.
constexpr Duration kLinger = 60s;
constexpr Duration kMostDisorder = 2s;

}  // namespace

CallSample CallBoard::Call::recent() const {
  CallSample sum;
  auto sample = history.rbegin();
  for (int i = 0; i < kRecent && sample != history.rend(); ++i, ++sample) {
    sum.add(sample->second);
  }
  return sum;
}

void CallBoard::write(Timestamp time, const Event& event) {
  if (time - now_ > kLinger || now_ - time > kMostDisorder) {
    follow_step(time - now_);
  }
  now_ = time;
  std::visit([&](const auto& one) { add(time, one); }, event);
  if (abs(time - last_pruned_) > 5s) {
    last_pruned_ = time;
    incidents_.forget_before(time - kLinger);
    std::erase_if(calls_, [&](const auto& entry) {
      const Call& call = entry.second;
      const bool may_be_quiet = !call.has_ended && call.latest && !call.latest->sip_call_id.empty();
      return time - call.last_seen > (may_be_quiet ? kLongestQuiet : kLinger);
    });
    std::erase_if(videos_, [&](const auto& video) {
      return abs(time - video.second.ended.value_or(time)) > kLinger;
    });
  }
}

/// A running sensor writes every few seconds, so its clock has been set, and no time has passed.
void CallBoard::follow_step(Duration step) {
  incidents_.follow_step(step);
  for (auto& [id, call] : calls_) {
    call.last_seen += step;
    std::map<Timestamp, CallSample> moved;
    for (const auto& [time, sample] : call.history) {
      moved.emplace(time + step, sample);
    }
    call.history = std::move(moved);
  }
}

CallBoard::Call& CallBoard::touch(Timestamp time, Text call_id) {
  Call& call = calls_[std::string(call_id)];
  call.last_seen = time;
  while (call.history.size() > kHistory) {
    call.history.erase(call.history.begin());
  }
  return call;
}

void CallBoard::add(Timestamp time, const StreamEvent& event) {
  if (event.ended) {
    return;
  }
  const StreamIdentity& id = event.id;
  Call& call = touch(time, id.call_id);
  call.history[time].add(event);
  if (!event.codec.empty() && event.codec != "unknown") {
    call.codecs.insert(for_terminal(event.codec));
  }
  call.streams[fmt::format("{} {}", id.client().to_string(), to_string(id.ssrc))] =
      fmt::format("{:6} {:4} {:>5} {:>5} {:>6} {:>4}  {} {}", for_terminal(id.media),
                  for_terminal(id.direction), readable_rate(event.media_bitrate_bps),
                  readable(event.frame_rate_fps, 0), readable(event.jitter_ms, 1),
                  readable(event.voice.mos, 1), to_string(id.ssrc), id.client().to_string());
}

void CallBoard::add(Timestamp time, const FlowEvent& event) {
  if (!event.ended && !event.call_id.empty()) {
    touch(time, event.call_id).history[time].add(event);
  }
}

void CallBoard::add(Timestamp time, const CallEvent& event) {
  Call& call = touch(time, event.call_id);
  call.latest.emplace(event);
  call.has_ended = event.ended;
}

void CallBoard::add(Timestamp time, const AlertEvent& event) {
  Call& call = touch(time, event.call_id);
  const std::string name = fmt::format("{} {}", event.problem, event.side);
  if (event.state == "start") {
    call.alerts[name] = readable_time(time) + " " + alert_words(event);
  } else {
    call.alerts.erase(name);
  }
}

void CallBoard::add(Timestamp time, const StreamingEvent& event) {
  if (event.verdict == "video") {
    const Connection& connection = event.connection;
    videos_[connection.client.to_string() + connection.server.to_string()] = {
        fmt::format("{} from {}, {}{}", connection.client.ip.to_string(),
                    connection.server.to_string(), rate_words(event.down_payload_bitrate_bps),
                    event.ended ? ", ended" : ""),
        event.ended ? Maybe<Timestamp>(time) : std::nullopt};
  }
}

}  // namespace mediatap
