#include "analysis/call/call_table.hpp"

#include <algorithm>
#include <tuple>

#include "analysis/call/legs/legs.hpp"
#include "analysis/call/matching.hpp"
#include "analysis/call/prefetch.hpp"
#include "analysis/measure/rtp/rtp_stream.hpp"
#include "analysis/measure/zoom/zoom_stream.hpp"

namespace mediatap {
namespace {

/// For both legs to settle, and for an encrypted stream to show that it is voice.
constexpr Duration kTimeToFindLegs = 5s;

}  // namespace

CallTable::CallTable(const StreamOptions& options, const SessionTable& sessions,
                     MeetingTracker& meetings, CallListener& listener)
    : options_(options), sessions_(sessions), meetings_(meetings), listener_(listener) {
  copies_.on_copy = [this](const Flow& one, const Flow& other) {
    MeetingTracker::join(*directory_.find(one.key()), *directory_.find(other.key()));
  };
}

void CallTable::wake(Call& call) const {
  if (std::exchange(call.is_dormant, false)) {
    call.media().skip_to(last_report_);
  }
}

CallFlow* CallTable::find(const mt_flow_key& key) {
  CallFlow* flow = directory_.find(key);
  if (flow != nullptr) {
    wake(*flow->call);
  }
  return flow;
}

Stream* CallTable::find(const mt_stream_key& key) {
  return find(key.flow) != nullptr ? directory_.find(key) : nullptr;
}

bool CallTable::read_entry(const mt_flow_key& key, const mt_flow& entry, bool removed) {
  CallFlow* flow = directory_.find(key);
  if (flow != nullptr && (removed || flow->has_news(entry))) {
    wake(*flow->call);
    flow->on_entry(entry, removed);
  }
  return flow != nullptr;
}

CallFlow* CallTable::find_by_rtcp_ports(mt_flow_key key) {
  CallFlow* flow = find(key);
  if (flow == nullptr) {
    --key.port[0];
    --key.port[1];
    flow = find(key);
  }
  return flow != nullptr && !flow->is_zoom() ? flow : nullptr;
}

CallFlow* CallTable::find_by_ssrc(const mt_record_header& header, const RtcpPacket& packet) {
  const auto find_sender = [&](int end, std::uint32_t ssrc) {
    const Flow* flow = directory_.by_ssrc().find(header.flow, end, ssrc);
    return flow != nullptr && !flow->has_own_reports(header.sender_end) ? find(flow->key())
                                                                        : nullptr;
  };
  CallFlow* found = find_sender(header.sender_end, packet.reporter);
  for (const ReportBlock& block : packet.blocks) {
    found = found != nullptr ? found : find_sender(1 - header.sender_end, block.ssrc);
  }
  return found;
}

void CallTable::merge(Call& newcomer, Call& into) {
  wake(into);
  into.absorb(newcomer);
}

CallFlow& CallTable::add_flow(const mt_flow_key& key, const mt_flow_role& role, Timestamp start) {
  auto call = std::make_unique<Call>();
  CallFlow& flow = call->media().add_flow(key, role, start, *call);
  directory_.add(flow);
  // Zoom opens several connections to its server before there is a call.
  if (flow.is_zoom()) {
    for (Call* other : directory_.neighbours(flow)) {
      const CallMedia& media = other->media();
      if (other->id().empty() && media.has_room() && media.path().leads_to_far_end(flow) &&
          KeyEqual()(media.main_flow().client_address(), flow.client_address())) {
        merge(*call, *other);
        return flow;
      }
    }
  }
  newcomers_.push_back(call.get());
  (flow.is_zoom() ? zoom_calls_ : rtp_calls_).push_back(std::move(call));
  return flow;
}

Stream& CallTable::add_stream(const mt_media_record& first, CallFlow& flow) {
  if (first.zoom.media != MT_MEDIA_UNKNOWN) {
    Stream& stream =
        flow.call->media().add_stream(std::make_unique<ZoomStream>(first, flow, options_, copies_));
    directory_.add(stream);
    meetings_.update(flow, *stream.track());
    return stream;
  }
  const Timestamp time = from_unix_ns(first.header.time_ns);
  last_new_stream_ = time;
  if (!tie_to_session(flow, time, time) && flow.call->hang_up_for_next_stream(time)) {
    listener_.on_replaced(*flow.call, time);
    tie_to_session(flow, time, time);
  }
  Call& call = *flow.call;
  Stream& stream = call.media().add_stream(std::make_unique<RtpStream>(first, flow, options_));
  directory_.add(stream);
  if (!call.is_settled() && !flow.is_zoom() && call.media().streams().size() == 1) {
    for (Call* other : directory_.neighbours(flow)) {
      if (is_second_path(stream, call, *other)) {
        merge(call, *other);
        break;
      }
    }
  }
  return stream;
}

bool CallTable::tie_to_session(CallFlow& flow, Timestamp time, Timestamp now) {
  Call& call = *flow.call;
  const auto [signalled, ends] = sessions_.find(flow.key(), time);
  if (!signalled || signalled.get() == call.signalled() || !call.may_join(*signalled)) {
    return signalled && signalled.get() == call.signalled();
  }
  Call* carrier = signalled->carrier;
  if (carrier == nullptr) {
    if (call.hang_up_for_next_session()) {
      listener_.on_replaced(call, now);
    }
    call.join(signalled);
    name_client_by_route(call, signalled->session);
    return true;
  }
  // A server's one port is in the SDP of all its calls.
  const CallMedia& media = carrier->media();
  const bool is_named = (ends[0] && ends[1]) || ends[flow.role().client_end] ||
                        std::ranges::any_of(media.flows(), [&](const auto& other) {
                          return same_hosts(*other, flow);
                        });
  if (!is_named || !call.id().empty() || !media.has_room() || media.flows().empty()) {
    return false;
  }
  name_client_by_route(*carrier, signalled->session);
  name_client_by_route(call, signalled->session);
  add_leg(call, *carrier);
  return true;
}

/// A relay's two legs have one Call-ID, and are measured apart.
void CallTable::add_leg(Call& newcomer, Call& carrier) {
  const Flow& flow = newcomer.media().main_flow();
  Call* outer = carrier.outer_leg();
  if (is_outer_leg(flow, carrier.media().main_flow())) {
    if (outer == nullptr) {
      newcomer.untie();
      return carrier.tie_in_session(newcomer);
    }
    if (outer->state().is_leg && outer->media().has_room() && outer != &newcomer) {
      return merge(newcomer, *outer);
    }
  } else if (outer == nullptr && carrier.inner_leg() == nullptr &&
             is_outer_leg(carrier.media().main_flow(), flow)) {
    newcomer.untie();
    return newcomer.tie_in_session(carrier);
  }
  merge(newcomer, carrier);
}

void CallTable::tie_to_sessions(Timestamp now) {
  for (const auto& call : rtp_calls_) {
    if (call->is_dormant || (call->signalled() != nullptr && !call->signalled()->has_ended())) {
      continue;
    }
    for (const auto& stream : call->media().streams()) {
      if (stream->last_arrival() > now - CallMedia::kActive &&
          tie_to_session(call->media().own(stream->flow()), stream->last_arrival(), now)) {
        break;
      }
    }
  }
}

void CallTable::start_tick(Timestamp now, Tick tick, bool has_new_sessions) {
  copies_.expire(now);
  if (has_new_sessions) {
    tie_to_sessions(now);
  }
  if (tick.last) {
    copies_.clear();
    for (const Calls* calls : {&rtp_calls_, &zoom_calls_}) {
      std::ranges::for_each(*calls, [this](const auto& call) { wake(*call); });
    }
  }
  std::erase_if(newcomers_, [&](Call* call) {
    if (!call->is_settled() && !call->media().flows().empty()) {
      place(*call, now, tick.last);
    }
    return call->is_settled() || call->media().flows().empty();
  });
  if (abs(now - last_new_stream_) < kTimeToFindLegs) {
    tie_by_numbers(rtp_calls_, now);
  }
  for (const auto& telephone : sessions_.trunks().tied()) {
    tie_to_trunk(*telephone);
  }
}

/// Of several calls that could take it, the closest match does, and then the nearest in time.
void CallTable::place(Call& newcomer, Timestamp now, bool last) {
  const bool final = last || std::ranges::any_of(newcomer.media().flows(), &CallFlow::is_removed);
  Call* best = nullptr;
  std::tuple<Match, Duration> best_rank{Match::kNone, Duration::max()};
  for (Call* call : directory_.neighbours(newcomer.media().main_flow())) {
    if (!call->is_settled() && call->start() >= newcomer.start()) {
      continue;  // it will look at this one
    }
    Match found = match(newcomer, *call, now, final);
    if (found != Match::kNone && !call->is_settled()) {
      found = final ? Match::kNone : Match::kTooSoon;
    }
    if (const std::tuple rank(found, -abs(call->start() - newcomer.start())); rank > best_rank) {
      best = call;
      best_rank = rank;
    }
  }
  if (best == nullptr) {
    newcomer.settle();
  } else if (std::get<Match>(best_rank) != Match::kTooSoon) {
    merge(newcomer, *best);
  }
}

/// By the time of a tick, no call is in the processor's cache any more. So this fetches, of calls
/// that come later: the first line, then the rest unless it is dormant, and then the connections.
void CallTable::fetch_ahead(const Calls& calls, std::size_t index) {
  constexpr std::size_t kFirstLines = 8;
  if (index + kFirstLines < calls.size()) {
    prefetch<1>(calls[index + kFirstLines].get());
  }
  if (index + 2 < calls.size() && !calls[index + 2]->is_dormant) {
    prefetch<sizeof(Call) - sizeof(DelayLog)>(calls[index + 2].get());
  }
  if (index + 1 < calls.size() && !calls[index + 1]->is_dormant) {
    for (const auto& flow : calls[index + 1]->media().flows()) {
      prefetch<128>(flow.get());
    }
  }
}

void CallTable::advance(Call& call, Timestamp now, Tick tick, const SensorState& sensor) {
  CallMedia& media = call.media();
  const bool has_gap = sensor.gap && sensor.has_missed(call.start());
  for (const auto& stream : media.streams()) {
    stream->prepare_tick(now, tick.check, is_gone(*stream, tick));
    if (const Track* track = tick.check ? stream->track() : nullptr) {
      meetings_.update(media.own(stream->flow()), *track);
    }
  }
  media.settle_numbers(now, !has_gap);
  if (call.is_settled()) {
    call.advance(now, tick);
  }
  media.path().measured.capture.set_sensor_gap(has_gap);
}

void CallTable::close(CallFlow& flow) {
  flow.call->keep_totals(flow);
  flow.close();
  meetings_.leave(flow);
}

void CallTable::tidy(Call& call, Tick tick) {
  call.media().remove_gone(tick, directory_);
  const auto& flows = call.media().flows();
  call.is_dormant = tick.report && call.id().empty() && call.signalled() == nullptr &&
                    !flows.empty() && std::ranges::all_of(flows, [](const auto& flow) {
                      return !flow->is_open() && flow->traffic().is_at_rest();
                    });
  if (call.is_dormant || flows.empty()) {
    call.untie();
  }
}

void CallTable::end_tick(Timestamp now, Tick tick) {
  for (Calls* calls : {&rtp_calls_, &zoom_calls_}) {
    std::erase_if(*calls, [](const auto& call) { return call->media().flows().empty(); });
  }
  last_report_ = tick.report ? now : last_report_;
}

}  // namespace mediatap
