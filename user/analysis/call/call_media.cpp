#include "analysis/call/call_media.hpp"

#include <algorithm>
#include <tuple>
#include <utility>

#include "analysis/call/directory.hpp"

namespace mediatap {

CallFlow& CallMedia::add_flow(const mt_flow_key& key, const mt_flow_role& role, Timestamp start,
                              Call& owner) {
  CallFlow& flow = *flows_.emplace_back(std::make_unique<CallFlow>(key, role, start, path_, owner));
  if (main_flow_ == nullptr) {
    set_main_flow(&flow);
  }
  return flow;
}

void CallMedia::absorb(CallMedia& other, Call& owner) {
  for (auto& flow : std::exchange(other.flows_, {})) {
    flow->call = &owner;
    flows_.emplace_back(std::move(flow))->move_to(path_);
  }
  for (auto& stream : std::exchange(other.streams_, {})) {
    streams_.emplace_back(std::move(stream))->on_moved();
  }
  path_.clues.add(other.path_.clues);
  other.path_.rtp = {};
  other.set_main_flow(nullptr);
}

bool CallMedia::name_client(const Address& client, bool is_far_end_local) {
  const std::uint8_t end_before = main_flow_->role().client_end;
  for (const auto& flow : flows_) {
    flow->name_client(client, is_far_end_local);
  }
  path_.rtp = {};
  for (const auto& stream : streams_) {
    stream->on_moved();
  }
  const bool has_turned = main_flow_->role().client_end != end_before;
  if (has_turned) {
    path_.measured.turn_round();
  }
  return has_turned;
}

void CallMedia::remove_gone(Tick tick, Directory& directory) {
  const auto stream_goes = [=](const auto& stream) { return is_gone(*stream, tick); };
  if (std::ranges::any_of(streams_, stream_goes)) {
    path_.rtp.remove_if([=](const Stream& stream) { return is_gone(stream, tick); });
    for (const auto& stream : streams_) {
      if (stream_goes(stream)) {
        directory.remove(*stream);
      }
    }
    std::erase_if(streams_, stream_goes);
  }

  const auto flow_goes = [=](const auto& flow) { return tick.last || flow->is_removed(); };
  if (std::ranges::none_of(flows_, flow_goes)) {
    return;
  }
  const bool loses_main = flow_goes(main_flow_);
  for (const auto& flow : flows_) {
    if (flow_goes(flow)) {
      directory.remove(*flow);
      if (path_.zoom) {
        path_.zoom->forget(*flow);
      }
    }
  }
  std::erase_if(flows_, flow_goes);
  if (loses_main) {
    set_main_flow(flows_.empty() ? nullptr : flows_.front().get());
  }
}

void CallMedia::settle_numbers(Timestamp now, bool saw_all) {
  if (main_flow_->is_zoom()) {
    return;
  }
  for (const auto& flow : flows_) {
    // Another connection that is active may have carried some of this one's numbers.
    const bool is_alone =
        flows_.size() == 1 || std::ranges::none_of(streams_, [&](const auto& stream) {
          return &stream->flow() != flow.get() && now - stream->last_arrival() < kActive;
        });
    flow->traffic().settle_numbers(saw_all && is_alone && flow->key().transport == MT_UDP);
  }
}

void CallMedia::choose_main_flow(Timestamp now, bool any_will_do) {
  if (flows_.size() == 1) {
    return;
  }
  const auto rank_of = [&](const Flow& flow, const Stream* stream) {
    const bool is_active = stream != nullptr && now - stream->last_arrival() < kActive;
    const mt_flow_kind kind = flow.role().kind;
    return std::tuple(is_active, is_active && stream->media() == MT_MEDIA_AUDIO, flow.has_stream(),
                      flow.is_open(), kind == MT_FLOW_ZOOM_SERVER && !flow.has_stream(),
                      kind == MT_FLOW_ZOOM_TCP && !flow.has_stream(), &flow == main_flow_);
  };
  const Flow* best = main_flow_;
  auto best_rank = rank_of(*best, nullptr);
  const auto consider = [&](const Flow& flow, const Stream* stream) {
    if (const auto rank = rank_of(flow, stream); rank > best_rank && !flow.is_outside_nat()) {
      best = &flow;
      best_rank = rank;
    }
  };
  for (const auto& stream : streams_) {
    consider(stream->flow(), stream.get());
  }
  if (any_will_do) {
    std::ranges::for_each(flows_, [&](const auto& flow) { consider(*flow, nullptr); });
  }
  if (!path_.leads_to_far_end(*best)) {
    path_.measured.on_new_far_end();
  }
  set_main_flow(&own(*best));
}

void CallMedia::close_second() {
  if (path_.zoom) {
    boost::container::small_vector<Flow*, 8> flows;
    std::ranges::transform(flows_, std::back_inserter(flows), &Flows::value_type::get);
    path_.zoom->settle({flows.data(), flows.size()}, path_.measured.capture);
  }
  for (const auto& flow : flows_) {
    flow->close_second();
  }
}

void CallMedia::skip_to(Timestamp time) {
  for (const auto& flow : flows_) {
    flow->skip_to(time);
  }
  for (const auto& stream : streams_) {
    stream->skip_to(time);
  }
}

CallFlow& CallMedia::own(const Flow& flow) const {
  return **std::ranges::find_if(flows_, [&](const auto& one) { return one.get() == &flow; });
}

Timestamp CallMedia::last_media() const {
  Timestamp last = path_.measured.last_media();
  for (const auto& stream : streams_) {
    last = std::max(last, stream->last_arrival());
  }
  return last;
}

}  // namespace mediatap
