#include "cli/kept_packets.hpp"

#include <fmt/ranges.h>
#include <spdlog/spdlog.h>

#include "events/call_id.hpp"
#include "history/file/kept_packets.hpp"

namespace mediatap {
namespace {

constexpr std::uint32_t kLookBackKib = 131'072;

PacketKeeper::Options keeper_options(const Options& options, const Maybe<CryptoPan::Key>& key) {
  const WatchOptions& watch = options.link.watch;
  std::vector<std::string> inside = watch.interfaces;
  std::erase_if(
      inside, [&](const std::string& name) { return std::ranges::count(watch.uplinks, name) > 0; });
  PacketKeeper::Options keeper{
      .folder = options.service.packet_folder,
      .folder_bytes = static_cast<std::uint64_t>(options.service.packet_megabytes * 1e6),
      .look_back_bytes = std::size_t{fitted(kLookBackKib)} * 1024,
      .inside_links = fmt::format("{}", fmt::join(inside, "+")),
      .site = {watch.uplinks, options.measure.local_networks, options.measure.remote_networks}};
  if (key) {
    keeper.hide = hiding_with(*key);
    keeper.site.local_networks.clear();  // each file names its own hosts
    for (std::string& network : keeper.site.remote_networks) {
      const Prefix prefix = Prefix::parse(network);
      network = Prefix(keeper.hide(prefix.address()), prefix.length()).to_string();
    }
  }
  if (!options.history.path.empty()) {
    keeper.find_gone = std::bind_front(calls_missing_from, options.history.path);
  }
  return keeper;
}

}  // namespace

KeptPackets::KeptPackets(const Options& options, EventSink& next) : next_(next) {
  if (options.service.packet_folder.empty()) {
    return;
  }
  key_ = options.privacy.key();
  keeper_.emplace(keeper_options(options, key_));
  try {
    if (!options.history.path.empty()) {
      link_packet_folder(options.history.path, options.service.packet_folder);
    }
  } catch (const std::system_error& error) {
    spdlog::warn("the page will not offer the packets: {}", error.what());
  }
}

DatapathOptions KeptPackets::feeding(DatapathOptions datapath) {
  if (keeper_) {
    datapath.copy_packets = MT_COPY_ZOOM | MT_COPY_RTP | MT_COPY_SIGNALLING | MT_COPY_ONLY_HEADERS;
    datapath.on_packet = [this](const mt_packet_record& record) { keeper_->add(record); };
  }
  return datapath;
}

AnalysisOptions KeptPackets::feeding(AnalysisOptions analysis) {
  if (keeper_) {
    analysis.on_trouble = [this](Text call_id, const FindCallParts& find_parts) {
      keeper_->on_trouble(key_ ? CallId(call_id, *key_).text() : call_id, find_parts);
    };
  }
  return analysis;
}

void KeptPackets::step(const LiveClock& clock) {
  if (keeper_) {
    keeper_->step(clock.now(), clock.drift());
  }
}

void KeptPackets::write(Timestamp time, const Event& event) {
  if (const auto* call = keeper_ ? std::get_if<CallEvent>(&event) : nullptr) {
    keeper_->on_call(*call);
  } else if (const auto* stats = keeper_ ? std::get_if<StatsEvent>(&event) : nullptr) {
    StatsEvent whole = *stats;
    whole.kept_packets_left_out = keeper_->calls_left_out();
    whole.kept_packets_errors = keeper_->errors();
    return next_.write(time, whole);
  }
  next_.write(time, event);
}

void KeptPackets::finish() {
  if (keeper_) {
    keeper_->finish();
  }
  next_.finish();
}

Options with_site_of_kept_file(Options options) {
  const std::vector<std::string>& inputs = options.analyze.inputs;
  const auto site = inputs.size() == 1 ? kept_file::site_of(inputs.front()) : std::nullopt;
  const auto fill = [](std::vector<std::string>& given, const std::vector<std::string>& kept) {
    given = given.empty() ? kept : given;
  };
  if (site && site->uplinks.size() < MT_MAX_LINKS) {
    fill(options.link.watch.uplinks, site->uplinks);
    fill(options.measure.local_networks, site->local_networks);
    fill(options.measure.remote_networks, site->remote_networks);
  }
  return options;
}

}  // namespace mediatap
