#include "cli/client_names.hpp"

#include <spdlog/spdlog.h>

#include <system_error>
#include <utility>

namespace mediatap {
namespace {

constexpr Duration kShortestPause = 500ms;
/// A large file that changes all the time takes at most a twentieth of the time.
constexpr int kPausePerReading = 19;

std::vector<std::string> files_to_use(const PrivacyOptions& options) {
  const bool is_anonymous = options.anonymize || !options.key_file.empty();
  return is_anonymous ? std::vector<std::string>() : options.name_files;
}

}  // namespace

ClientNames::ClientNames(const PrivacyOptions& options, EventSink& next, Source source)
    : next_(next), is_live_(source == Source::kLive), directory_(files_to_use(options)) {
  if (is_live_) {
    directory_.follow();
  } else {
    directory_.read();
  }
}

void ClientNames::write(Timestamp time, const Event& event) {
  if (directory_.is_empty()) {
    return next_.write(time, event);
  }
  if (const auto* call = std::get_if<CallEvent>(&event);
      call != nullptr && call->client_name.empty()) {
    return write_call(time, *call);
  }
  if (const auto* phone = std::get_if<RegistrationEvent>(&event);
      phone != nullptr && phone->client_name.empty()) {
    RegistrationEvent named = *phone;
    const std::string name = name_of(named.client_ip, time, time);
    named.client_name = name;
    return next_.write(time, named);
  }
  if (const auto* incident = std::get_if<IncidentEvent>(&event)) {
    IncidentEvent named = *incident;
    const std::string talker = talker_name(named.cause, time, named.start_time);
    named.cause.top_talker_name = talker;
    return next_.write(time, named);
  }
  if (const auto* stats = std::get_if<StatsEvent>(&event); stats != nullptr && is_live_) {
    refresh();
    StatsEvent whole = *stats;
    whole.names_errors = directory_.errors();
    return next_.write(time, whole);
  }
  next_.write(time, event);
}

void ClientNames::write_call(Timestamp time, CallEvent call) {
  const auto entry = by_call_.try_emplace(std::string(call.call_id)).first;
  auto& [client, name] = entry->second;
  // Its telephone may show only after its PBX has.
  if (name.empty() || client != call.connection.client.ip) {
    client = call.connection.client.ip;
    name = name_of(client, time, call.start_time);
  }
  const std::string talker = talker_name(call.cause, time, call.start_time);
  call.client_name = name;
  call.cause.top_talker_name = talker;
  next_.write(time, call);
  if (call.ended) {
    by_call_.erase(entry);
  }
}

std::string ClientNames::name_of(const Address& client, Timestamp now, Timestamp start) {
  refresh();
  return std::string(is_live_ ? directory_.current_name(client, now, neighbours_.mac_of(client))
                              : directory_.name_at(client, start));
}

std::string ClientNames::talker_name(const CauseFields& cause, Timestamp now, Timestamp start) {
  return cause.top_talker && cause.top_talker_name.empty() ? name_of(*cause.top_talker, now, start)
                                                           : std::string(cause.top_talker_name);
}

void ClientNames::refresh() {
  const auto start = std::chrono::steady_clock::now();
  if (start < next_refresh_) {
    return;
  }
  directory_.follow();
  if (is_live_) {
    read_neighbours();
  }
  const auto end = std::chrono::steady_clock::now();
  next_refresh_ = end + std::max<Duration>(kShortestPause, (end - start) * kPausePerReading);
}

void ClientNames::read_neighbours() {
  try {
    neighbours_ = NeighbourTable::read();
  } catch (const std::system_error& error) {
    neighbours_ = {};
    if (!std::exchange(has_warned_of_neighbours_, true)) {
      spdlog::warn("{}; temporary IPv6 addresses get no names", error.what());
    }
  }
}

}  // namespace mediatap
