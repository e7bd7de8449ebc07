#include "analysis/call/session_table.hpp"

#include <algorithm>
#include <tuple>
#include <utility>

namespace mediatap {
namespace {

constexpr std::size_t kMostLines = 12;
constexpr std::size_t kMostPlaces = 32;
/// A server may have one port for all its calls. Their other ends still tell them apart.
constexpr std::size_t kMostAtOnePlace = 8;
/// A message may be repeated for this long, and must not start the call again.
constexpr Duration kRemembered = 32s;
constexpr Duration kRtspTimeout = 60s;
/// A stream that starts later than this after the BYE is not the session's.
constexpr Duration kLatestStream = 1s;
/// A call that began before the monitor's watch may find its media, which has a name already.
constexpr Duration kTimeToFindMedia = 3s;

/// A NAT has rewritten the packet and not its text, and may have kept the port.
void add_translated(std::vector<MediaLine>& lines, const Address& sender) {
  for (MediaLine& line : lines) {
    if (!line.endpoints.empty() && line.endpoints.front().ip.is_private() && !sender.is_private()) {
      line.endpoints.emplace_back(sender, line.endpoints.front().port);
    }
  }
}

}  // namespace

void SessionTable::read_sip(mt_record_header header, Text text) {
  const auto message = SipMessage::parse(text);
  ++(message ? messages_ : malformed_);
  if (!message || message->method == SipMessage::Method::kOther) {
    return;
  }
  gateway_.name_client(header.flow, header.role);
  if (message->method == SipMessage::Method::kRegister) {
    return phones_.add(header, *message);
  }
  const SipHop hop(header);
  const bool is_invite = message->method == SipMessage::Method::kInvite;
  auto known = by_name_.find(message->call_id);
  if (known != by_name_.end() && known->second->call->is_closed) {
    // Only a new attempt, or a call that turns out to go on, starts again.
    if (!is_invite || !message->is_request() ||
        !known->second->call->session.sip->is_new(*message)) {
      return;
    }
    forget(known->second);
    known = by_name_.end();
  }
  Maybe<Entries::iterator> entry;
  if (known != by_name_.end()) {
    entry = known->second;
  } else if (is_invite && (entry = start(std::string(message->call_id), header))) {
    (*entry)->call->session.sip = std::make_unique<SipDialog>(*message, hop);
    if (!(*entry)->call->session.sip->began_earlier()) {
      trunks_.add((*entry)->call);
    }
    if (const Phone* phone = hop.uplink != 0 ? phones_.called_by(header, *message) : nullptr) {
      (*entry)->called = {phone->key, phone->client_end};
    }
  } else {
    return;
  }
  SignalledCall& call = *(*entry)->call;
  std::vector<MediaLine> lines =
      message->status < 300 ? parse_sdp(message->sdp) : std::vector<MediaLine>();
  call.last_message = hop.time;
  call.session.sip->add(*message, hop, lines);
  call.session.follow_route(header, *message);
  add_translated(lines, hop.sender);
  describe(**entry, std::move(lines));
  if (message->status > 100 && message->status < 300) {
    prove(*entry);
  }
}

void SessionTable::read_rtsp(const mt_record_header& header, Text text) {
  const Endpoint sender(header.flow, header.sender_end);
  const Endpoint receiver(header.flow, 1 - header.sender_end);
  // No Call-ID has a line break.
  std::string name =
      "\n" + Endpoint(header.flow, 0).to_string() + Endpoint(header.flow, 1).to_string();
  const auto known = by_name_.find(name);
  if (const auto entry = known != by_name_.end() ? known->second : start(std::move(name), header)) {
    SignalledCall& call = *(*entry)->call;
    call.last_message = from_unix_ns(header.time_ns);
    describe(**entry, call.session.rtsp.add(text, sender, receiver));
  }
}

Maybe<SessionTable::Entries::iterator> SessionTable::start(std::string name,
                                                           const mt_record_header& header) {
  while (unproven_.size() >= kMostUnproven) {
    const auto oldest = unproven_.begin();
    if (oldest->call->carrier != nullptr || oldest->call->parked) {
      prove(oldest);
      continue;
    }
    if (oldest->call->session.sip && !oldest->call->is_closed) {
      end(*oldest, from_unix_ns(header.time_ns));
    }
    forget(oldest);
  }
  if (by_name_.size() >= kMostSessions) {
    ++unreported_;
    return std::nullopt;
  }
  const auto entry =
      unproven_.insert(unproven_.end(), {std::make_shared<SignalledCall>(header), std::move(name)});
  by_name_.emplace(entry->name, entry);
  return entry;
}

void SessionTable::prove(Entries::iterator entry) {
  if (!std::exchange(entry->is_proven, true)) {
    proven_.splice(proven_.end(), unproven_, entry);
  }
}

void SessionTable::describe(Entry& entry, std::vector<MediaLine> lines) {
  Session& session = entry.call->session;
  for (MediaLine& line : lines) {
    for (const Endpoint& place : line.endpoints) {
      if (std::ranges::count(entry.places, place) > 0) {
        continue;
      }
      if (entry.places.size() == kMostPlaces) {
        forget_place(entry, entry.places.front());
        entry.places.erase(entry.places.begin());
      }
      entry.places.push_back(place);
      auto& there = by_place_[place_of(place)];
      if (there.size() == kMostAtOnePlace) {  // a flood must not push a real call out
        there.erase(std::ranges::min_element(
            there, {}, [](const Entry* one) { return one->is_proven && !one->call->has_ended(); }));
      }
      there.push_back(&entry);
    }
    std::erase_if(session.lines, [&](const MediaLine& earlier) {
      return earlier.media == line.media && earlier.control == line.control &&
             earlier.endpoints == line.endpoints;
    });
    if (session.lines.size() == kMostLines) {
      session.lines.erase(session.lines.begin());
    }
    session.lines.push_back(std::move(line));
    ++session.version;
    has_news_ = true;
  }
}

SessionTable::Found SessionTable::find(const mt_flow_key& key, Timestamp time) const {
  Found best;
  if (by_place_.empty()) {
    return best;
  }
  std::tuple<bool, bool, bool, Timestamp> best_rank;
  const std::array ends{Endpoint(key, 0), Endpoint(key, 1)};
  for (const Endpoint& end : ends) {
    const auto found = by_place_.find(place_of(end));
    if (found == by_place_.end()) {
      continue;
    }
    for (const Entry* entry : found->second) {
      const SignalledCall& call = *entry->call;
      const Session& session = call.session;
      const auto ended = session.sip ? session.sip->ended_at() : std::nullopt;
      if (call.is_closed || (ended && time > *ended + kLatestStream)) {
        continue;
      }
      const std::array named{std::ranges::count(entry->places, ends[0]) > 0,
                             std::ranges::count(entry->places, ends[1]) > 0};
      const std::tuple rank(named[0] && named[1], !ended, entry->is_proven,
                            session.sip ? session.sip->start() : call.last_message);
      if (!best.call || rank > best_rank) {
        best = {entry->call, named};
        best_rank = rank;
      }
    }
  }
  return best;
}

bool SessionTable::take_news(Timestamp now, bool last) {
  reassembler_.expire(now, last);
  trunks_.tick(now, last);
  last_news_ = std::exchange(has_news_, false) ? now : last_news_;
  return abs(now - last_news_) <= kTimeToFindMedia;
}

void SessionTable::tick(Timestamp now, Tick tick, bool has_sensor_gap) {
  phones_.tick(now, tick, has_sensor_gap);
  for (Entries* entries : {&proven_, &unproven_}) {
    for (auto next = entries->begin(); next != entries->end();) {
      if (const auto entry = next++; follow(*entry, now, tick)) {
        forget(entry);
      }
    }
  }
}

bool SessionTable::follow(Entry& entry, Timestamp now, Tick tick) {
  SignalledCall& call = *entry.call;
  const Session& session = call.session;
  if (call.carrier != nullptr) {
    return false;
  }
  const Duration silence = now - call.last_message;
  if (!session.sip || call.is_closed) {
    return tick.last || silence > (session.sip ? kRemembered : kRtspTimeout);
  }
  if (tick.last && !tick.is_pause) {
    end(entry, now);
    return true;
  }
  if (silence >= session.sip->patience()) {
    end(entry, now);
    call.last_message = now;
  } else if (call.id || (entry.is_proven && (!session.sip->began_earlier() ||
                                             now - session.sip->start() >= kTimeToFindMedia))) {
    if (call.is_report_due(now)) {
      listener_.on_signalling_alone(call, now, false);
    }
  }
  return false;
}

/// What a scanner causes is reported only up to an allowance: INVITEs that get no response, or
/// that are refused before anything rings.
void SessionTable::end(Entry& entry, Timestamp now) {
  SignalledCall& call = *entry.call;
  SipDialog& sip = *call.session.sip;
  sip.close(now);
  if (call.session.route.has_never_entered() && !sip.has_response() && !call.id && !call.linked) {
    if (take_undelivered(entry, now) && persistent_.take(now)) {
      return listener_.on_signalling_alone(call, now, true);
    }
    ++unreported_;
    call.is_closed = true;
    return;
  }
  const Outcome outcome = sip.outcome().value_or(Outcome::kUnknown);
  const bool is_doubtful =
      !entry.is_proven && !call.id &&
      (may_reach_nobody(name_of(outcome)) || outcome == Outcome::kUnknown || sip.began_earlier());
  if (!is_doubtful || (sip.is_persistent() ? persistent_ : fleeting_).take(now)) {
    return listener_.on_signalling_alone(call, now, true);
  }
  ++unreported_;
  call.is_closed = true;
}

bool SessionTable::take_undelivered(Entry& entry, Timestamp now) const {
  constexpr Duration kTimeToCross = 1s;
  Session& session = entry.call->session;
  if (!entry.called || session.sip->began_earlier() || now - session.sip->start() < kTimeToCross ||
      gateway_.has_missed_lately(session.sip->start())) {
    return false;
  }
  session.route.set_local_party(Party::kCallee);
  std::tie(session.key, session.role.client_end) = *entry.called;
  session.sip->on_undelivered();
  entry.call->is_undelivered = true;
  return true;
}

void SessionTable::forget_place(const Entry& entry, const Endpoint& place) {
  if (const auto found = by_place_.find(place_of(place)); found != by_place_.end()) {
    auto& there = found->second;
    there.erase(std::remove(there.begin(), there.end(), &entry), there.end());
    if (there.empty()) {
      by_place_.erase(found);
    }
  }
}

void SessionTable::forget(Entries::iterator entry) {
  for (const Endpoint& place : entry->places) {
    forget_place(*entry, place);
  }
  by_name_.erase(entry->name);
  (entry->is_proven ? proven_ : unproven_).erase(entry);
}

void SessionTable::add_counts(StatsEvent& stats) const {
  stats.sip_messages = messages_;
  stats.sip_malformed = malformed_;
  stats.sip_calls_unreported = unreported_;
  phones_.add_counts(stats);
}

}  // namespace mediatap
