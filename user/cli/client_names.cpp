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
  std::string& name = entry->second;
  if (name.empty()) {
    refresh();
    const Address& client = call.connection.client.ip;
    name = is_live_ ? directory_.current_name(client, time, neighbours_.mac_of(client))
                    : directory_.name_at(client, call.start_time);
  }
  call.client_name = name;
  next_.write(time, call);
  if (call.ended) {
    by_call_.erase(entry);
  }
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
