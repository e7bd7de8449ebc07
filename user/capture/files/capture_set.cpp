#include "capture/files/capture_set.hpp"

#include <fmt/ranges.h>
#include <spdlog/spdlog.h>
#include <sys/stat.h>

#include <algorithm>
#include <filesystem>
#include <memory>
#include <span>
#include <stdexcept>
#include <vector>

namespace mediatap {
namespace {

namespace fs = std::filesystem;

/// The time of the first packet, which has been read, unless the next shows that it is wrong.
Timestamp start_of(SteadyFile& file, Timestamp first) {
  try {
    CapturedPacket second;
    return file.next(second) && SteadyFile::is_far(first, second.time)
               ? std::min(first, second.time)
               : first;
  } catch (const std::runtime_error&) {
    return first;  // the damage is reported when reading comes to it
  }
}

}  // namespace

CaptureSet::CaptureSet(const std::vector<std::string>& paths) {
  for (const std::string& path : paths) {
    if (std::error_code unused; fs::is_directory(path, unused)) {
      add_folder(path);
    } else {
      add_file(path);
    }
  }
  std::ranges::stable_sort(waiting_, {}, [](const Input& input) { return input.packet.time; });
  std::ranges::reverse(waiting_);
}

void CaptureSet::add_folder(const std::string& path) {
  std::vector<std::string> files;
  for (const fs::directory_entry& entry : fs::directory_iterator(path)) {
    if (entry.path().filename().string().starts_with('.')) {
      continue;
    }
    if (entry.is_regular_file()) {
      files.push_back(entry.path());
    } else {
      spdlog::warn("{}: not a file; passed over", entry.path().string());
    }
  }
  std::ranges::sort(files);
  std::size_t captures = 0;
  for (const std::string& file : files) {
    try {
      add_file(file);
      ++captures;
    } catch (const NotACapture& error) {
      spdlog::warn("{}; passed over", error.what());
    } catch (const CaptureError& error) {
      damage_.emplace_back(error.what());
    }
  }
  if (captures == 0) {
    throw_if_damaged();
    throw CaptureError(path + ": the folder holds no capture");
  }
}

void CaptureSet::add_file(const std::string& path) {
  // A link such as "latest" is another name of a file that is read anyway.
  if (struct stat status{};
      stat(path.c_str(), &status) == 0 && !known_.emplace(status.st_dev, status.st_ino).second) {
    return;
  }
  Input input{path, 0, {}, std::make_unique<SteadyFile>(path)};
  const bool has_packets = input.file->next(input.packet);
  interface_names_.merge(input.file->interface_names());
  if (!has_packets) {
    return;
  }
  // A pipe cannot be opened again.
  if (std::error_code unused; path != "-" && fs::is_regular_file(path, unused)) {
    input.size = fs::file_size(path, unused);
    input.packet.time = start_of(*input.file, input.packet.time);
    input.file.reset();
  }
  total_size_ += input.size;
  waiting_.push_back(std::move(input));
}

const CapturedPacket* CaptureSet::choose_earliest() {
  while (true) {
    const auto earliest =
        std::ranges::min_element(open_, {}, [](const Input& in) { return in.packet.time; });
    if (earliest != open_.end() &&
        (waiting_.empty() || earliest->packet.time <= waiting_.back().packet.time)) {
      delivered_ = &*earliest;
      return &earliest->packet;
    }
    if (waiting_.empty()) {
      return nullptr;
    }
    Input input = std::move(waiting_.back());
    waiting_.pop_back();
    if (input.file || reopen(input)) {
      open_.push_back(std::move(input));
    } else {
      finished_size_ += input.size;
    }
  }
}

bool CaptureSet::reopen(Input& input) {
  try {
    input.file = std::make_unique<SteadyFile>(input.path);
  } catch (const std::runtime_error& error) {
    damage_.emplace_back(error.what());
    return false;
  }
  const Timestamp start = input.packet.time;
  const bool has_packet = advance(input);
  input.packet.time = start;
  return has_packet;
}

void CaptureSet::close_delivered() {
  finished_size_ += delivered_->size;
  open_.erase(open_.begin() + (delivered_ - open_.data()));
  delivered_ = nullptr;
}

void CaptureSet::throw_if_damaged() const {
  if (!damage_.empty()) {
    constexpr std::size_t kMostNamed = 5;
    const auto named = std::span(damage_).first(std::min(damage_.size(), kMostNamed));
    const std::size_t more = damage_.size() - named.size();
    throw CaptureError(fmt::format("{}{}", fmt::join(named, "; "),
                                   more > 0 ? fmt::format("; and {} more files", more) : ""));
  }
}

std::optional<double> CaptureSet::progress() const {
  std::uint64_t done = finished_size_;
  for (const Input& input : open_) {
    done += input.file->bytes_read();
  }
  return total_size_ > 0 ? std::optional(std::min(
                               static_cast<double>(done) / static_cast<double>(total_size_), 1.0))
                         : std::nullopt;
}

}  // namespace mediatap
