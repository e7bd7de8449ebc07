#include "notify/news.hpp"

#include <fmt/chrono.h>

#include "history/wall_clock.hpp"
#include "output/formats/json_line.hpp"

namespace mediatap {
namespace {

// Keys in the ledger.
constexpr Text kFirstRead = "first read";
constexpr Text kLastRead = "last read";
constexpr Text kSilent = "silent";
constexpr Text kTold = "told ";

/// A call is written up to a minute after its last packet.
constexpr Duration kOverlap = 3min;
constexpr Duration kOldestNews = 24h;
/// An incident is announced at most 18 s after its start, and its calls name it 10 s later.
constexpr Duration kTimeForAnIncident = 30s;
/// A sensor writes `stats` every 10 s, and systemd restarts it after 5 s.
constexpr Duration kLongestSilence = 35s;
constexpr Duration kTimeToRestart = 12s;
constexpr Duration kPhoneInterval = 3s;

template <class Wanted>
void for_each_event(const std::vector<std::string>& lines, auto&& take) {
  const std::string* line = nullptr;
  JsonLines events([&](Timestamp time, const Event& event, Text sensor) {
    if (const auto* wanted = std::get_if<Wanted>(&event)) {
      take(*wanted, time, sensor, *line);
    }
  });
  for (const std::string& one : lines) {
    line = &one;
    events.read(one);
  }
}

/// A message may come late, so it says when.
std::string heading(Text sensor, Timestamp time) {
  return fmt::format("{}, {:%F %R %Z}", sensor, local_time(time));
}

std::string client_words(Text name, const Address& address) {
  return name.empty() ? address.to_string() : fmt::format("{} ({})", name, address.to_string());
}

std::string call_path(const CallEvent& call) {
  return CallId::is_one(call.call_id) ? fmt::format("/calls/{}", call.call_id) : "/calls";
}

/// With fewer than three calls there is no incident, though the site may be cut off.
bool is_lone_outage(const CallEvent& call) {
  return (call.problem == "outage" || call.problem == "one_way") && call.side != "lan" &&
         call.other_calls_fine.value_or(0) == 0 && !call.sip.has_failed();
}

}  // namespace

std::vector<Notice> News::read(Archive& archive, Timestamp now, Duration uptime) {
  now_ = now;
  uptime_ = uptime;
  found_.clear();
  const Maybe<Timestamp> first = ledger_.time_of(kFirstRead);
  const Timestamp last = ledger_.time_of(kLastRead).value_or(now);
  const Timestamp since = std::max({std::min(last, now) - kOverlap, now - kOldestNews,
                                    std::min(first.value_or(now), now) - kOverlap});
  read_incidents(archive, since);
  read_failovers(archive, since);
  read_bad_calls(archive, since);
  if (uptime - phones_read_ >= kPhoneInterval) {
    phones_read_ = uptime;
    read_phones(archive, since);
  }
  read_health(archive);
  if (!first || abs(now - last) >= 1min) {  // seldom, to spare a router's flash
    ledger_.note(kFirstRead, first.value_or(now));
    ledger_.note(kLastRead, now);
    ledger_.forget_before(kTold, now - 2 * kOldestNews);
  }
  return first ? std::move(found_) : std::vector<Notice>();
}

void News::read_incidents(Archive& archive, Timestamp since) {
  std::vector<std::string> lines = archive.incidents(since, 0);
  std::ranges::reverse(lines);
  for_each_event<IncidentEvent>(lines, [&](const IncidentEvent& incident, Timestamp time,
                                           Text sensor, const std::string& line) {
    const std::string kind = incident.ended ? "incident_end" : "incident";
    const std::string subject = fmt::format("{} {}", kind, incident.incident_id);
    if (is_new(subject) && wants("incidents")) {
      found_.push_back(
          {.kind = kind,
           .subject = subject,
           .words = fmt::format("{}: an incident {}. {}",
                                heading(sensor, incident.ended ? time : incident.start_time),
                                incident.ended ? "is over" : "has begun", incident.summary),
           .path = CallId::is_one(incident.incident_id)
                       ? fmt::format("/incidents/{}", incident.incident_id)
                       : "/incidents",
           .event = line,
           .is_urgent = true});
    }
  });
}

bool News::is_told_otherwise(const CallEvent& call) const {
  return (!call.incident_id.empty() && wants("incidents")) ||
         (call.cause.name == "failover" && wants("failover"));
}

bool News::may_yet_be_an_incident(const CallEvent& call) {
  if (!wants("incidents") || call.other_calls_troubled.value_or(0) < 2 ||
      !ledger_.time_of(kFirstRead)) {
    return false;
  }
  return uptime_ - held_since_.emplace(call.call_id, uptime_).first->second < kTimeForAnIncident;
}

void News::read_bad_calls(Archive& archive, Timestamp since) {
  const auto take = [&](const CallEvent& call, Timestamp time, Text sensor,
                        const std::string& line) {
    const std::string key = fmt::format("call {}", call.call_id);
    const bool is_outage = is_lone_outage(call);
    if (is_told_otherwise(call) || may_yet_be_an_incident(call) || !is_new(key) ||
        !(wants("calls") || (is_outage && wants("incidents")))) {
      return;
    }
    const std::string client = client_words(call.client_name, call.connection.client.ip);
    found_.push_back(
        {.kind = "call",
         .subject = fmt::format("call {} {}", call.connection.client.ip.to_string(), is_outage),
         .words = fmt::format("{}: a {} call of {}. {}", heading(sensor, time), call.service,
                              client, call.summary),
         .path = call_path(call),
         .event = line,
         .is_urgent = is_outage});
  };
  for_each_page(
      archive, {.from = since, .verdicts = {"bad"}, .oldest_first = true},
      [&](const std::vector<std::string>& lines) { for_each_event<CallEvent>(lines, take); });
  std::erase_if(held_since_,
                [this](const auto& one) { return uptime_ - one.second > 2 * kOverlap; });
}

void News::read_failovers(Archive& archive, Timestamp since) {
  const auto take = [&](const CallEvent& call, Timestamp time, Text sensor,
                        const std::string& line) {
    const std::string subject = fmt::format("failover {} {}", call.previous_uplink, call.uplink);
    const bool is_known = ledger_.was_raised_lately(subject, now_) ||
                          std::ranges::count(found_, subject, &Notice::subject) > 0;
    // Each call that has moved tells of the same failover.
    if (is_new(fmt::format("{} {}", subject, call.call_id)) && !is_known && wants("failover")) {
      found_.push_back(
          {.kind = "failover",
           .subject = subject,
           .words = fmt::format("{}: calls have moved from the uplink {} to {}.",
                                heading(sensor, time), call.previous_uplink, call.uplink),
           .path = call_path(call),
           .event = line,
           .is_urgent = true});
    }
  };
  for_each_page(
      archive, {.from = since, .has_failed_over = true, .oldest_first = true},
      [&](const std::vector<std::string>& lines) { for_each_event<CallEvent>(lines, take); });
}

void News::read_phones(Archive& archive, Timestamp since) {
  if (!wants("phones")) {
    return;
  }
  std::vector<std::string> lines = archive.registrations(false);
  std::erase_if(lines, [](Text line) { return line.find(R"("state":"failed")") == Text::npos; });
  std::ranges::reverse(lines);
  for_each_event<RegistrationEvent>(lines, [&](const RegistrationEvent& phone, Timestamp time,
                                               Text sensor, const std::string& line) {
    if (time >= since &&
        is_new(fmt::format("phone {} {}", phone.registration_id, to_unix_us(time)))) {
      found_.push_back(
          {.kind = "phone",
           .subject = fmt::format("phone {} {}", phone.server_ip.to_string(), phone.reason),
           .words = fmt::format("{}: the telephone {} cannot register. {}", heading(sensor, time),
                                client_words(phone.client_name, phone.client_ip), phone.summary),
           .path = "/phones",
           .event = line});
    }
  });
}

/// It goes by changes and not by the times in `stats`, so a wrong clock does not matter.
void News::read_health(Archive& archive) {
  const std::vector<std::string> health = archive.health();
  if (health.empty()) {
    return;  // no monitor has ever kept this history
  }
  const bool has_stopped = archive.has_stopped();
  const bool is_first = last_stats_.empty();
  const bool has_changed = std::exchange(last_stats_, health.back()) != health.back();
  seen_running_ = !has_stopped || is_first ? uptime_ : seen_running_;
  for_each_event<StatsEvent>({last_stats_}, [&](const StatsEvent& stats, Timestamp time,
                                                Text sensor, const std::string& line) {
    // A monitor that stops has no link in its last `stats` either.
    const bool is_blind = stats.links_attached == Count{0};
    measured_ = (has_changed && !is_blind) || is_first ? uptime_ : measured_;
    const bool was_stopped_before = has_stopped && !ledger_.time_of(kFirstRead);
    const bool is_silent = was_stopped_before || uptime_ - measured_ > kLongestSilence ||
                           uptime_ - seen_running_ > kTimeToRestart;
    const bool is_back = !is_silent && !is_blind && has_changed && !is_first && !has_stopped;
    if (ledger_.time_of(kSilent) ? !is_back : !is_silent) {
      return;
    }
    is_silent ? ledger_.note(kSilent, now_) : ledger_.forget(kSilent);
    const Text silence = is_blind && !has_stopped ? "has lost its links, so no call is measured"
                                                  : "has fallen silent, so no call is measured";
    const std::string kind = is_silent ? "silence" : "silence_end";
    if (wants("silence")) {
      found_.push_back({.kind = kind,
                        .subject = kind,
                        .words = fmt::format("{}: the sensor {}.", heading(sensor, time),
                                             is_silent ? silence : "is back"),
                        .path = "/",
                        .event = line,
                        .is_urgent = true,
                        .outdates = is_silent ? "silence_end" : ""});
    }
  });
}

bool News::wants(Text topic) const {
  return topics_.empty() || std::ranges::count(topics_, topic) > 0;
}

/// A key that is still asked about is noted anew each day, so a camera's endless call stays told.
bool News::is_new(const std::string& key) {
  const std::string told = std::string(kTold) + key;
  const Maybe<Timestamp> noted = ledger_.time_of(told);
  if (!noted || now_ - *noted > kOldestNews) {
    ledger_.note(told, now_);
  }
  return !noted;
}

}  // namespace mediatap
