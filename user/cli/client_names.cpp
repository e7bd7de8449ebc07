#include "cli/client_names.hpp"

#include <spdlog/spdlog.h>
#include <sys/stat.h>

#include "capture/text/text_file.hpp"

namespace mediatap {
namespace {

/// It differs when the file does.
std::string stamp_of(const std::string& path) {
  struct stat status {};
  stat(path.c_str(), &status);
  return fmt::format("{} {} {}.{}", status.st_ino, status.st_size, status.st_ctim.tv_sec,
                     status.st_ctim.tv_nsec);
}

NameList read_names(const std::string& path) { return {read_small_file(path, "the names"), path}; }

}  // namespace

ClientNames::ClientNames(const PrivacyOptions& options, EventSink& next) : next_(next) {
  if (!options.anonymize && options.key_file.empty()) {
    for (const std::string& path : options.name_files) {
      files_.push_back({path, stamp_of(path), read_names(path)});
    }
  }
}

void ClientNames::write(Timestamp time, const Event& event) {
  const auto* call = std::get_if<CallEvent>(&event);
  if (call == nullptr || files_.empty() || !call->client_name.empty()) {
    return next_.write(time, event);
  }
  const auto entry = by_call_.try_emplace(std::string(call->call_id)).first;
  std::string& name = entry->second;
  if (name.empty()) {
    follow_files();
    for (auto file = files_.begin(); file != files_.end() && name.empty(); ++file) {
      name = file->names.name_of(call->connection.client.ip, call->start_time);
    }
  }
  CallEvent named = *call;
  named.client_name = name;
  next_.write(time, named);
  if (call->ended) {
    by_call_.erase(entry);
  }
}

void ClientNames::follow_files() {
  const auto now = std::chrono::steady_clock::now();
  if (now < next_look_) {
    return;
  }
  next_look_ = now + 500ms;
  for (File& file : files_) {
    try {
      if (const std::string stamp = stamp_of(file.path);
          stamp != std::exchange(file.stamp, stamp)) {
        file.names = read_names(file.path);
      }
    } catch (const std::exception& error) {
      spdlog::warn("{}; its old names stay", error.what());
    }
  }
}

}  // namespace mediatap
