#pragma once

#include <array>
#include <memory>
#include <optional>
#include <set>
#include <stdexcept>
#include <utility>
#include <vector>

#include "capture/files/steady_file.hpp"

namespace mediatap {

/// Capture files and folders of them, read as one capture in time order.
///
/// A file is open only while its time is being read, so there may be thousands.
class CaptureSet {
 public:
  /// Throws if a named file is no capture. In a folder, such a file is passed over with a warning.
  explicit CaptureSet(const std::vector<std::string>& paths);

  /// Null at the end. The packet lasts until the next call. A damaged file ends early.
  [[gnu::always_inline]] const CapturedPacket* next() {
    if (delivered_ != nullptr) {
      if (!advance(*delivered_)) {
        close_delivered();
      } else if (open_.size() == 1 &&
                 (waiting_.empty() || delivered_->packet.time <= waiting_.back().packet.time)) {
        return &delivered_->packet;
      }
    }
    return choose_earliest();
  }

  /// The quick way to read on after next(), as PacketReader::next_run(). It is empty wherever a
  /// packet needs a decision. The frames last until the next call of either.
  std::span<const Frame> next_run(Timestamp from, Timestamp until) {
    if (delivered_ == nullptr || open_.size() != 1) {
      return {};
    }
    return delivered_->file->next_run(
        from, waiting_.empty() ? until : std::min(until, waiting_.back().packet.time), run_);
  }

  /// After the end: throws an error that names the damaged files, if there were any.
  void throw_if_damaged() const;
  const std::vector<std::string>& damage() const { return damage_; }
  /// Those that pcapng files describe before their first packet.
  const std::set<std::string>& interface_names() const { return interface_names_; }
  /// From 0 to 1. Empty if the size is not known, as for a pipe.
  std::optional<double> progress() const;

 private:
  struct Input {
    std::string path;
    std::uint64_t size = 0;
    CapturedPacket packet;  // its next
    std::unique_ptr<SteadyFile> file;
  };

  void add_folder(const std::string& path);
  void add_file(const std::string& path);

  [[gnu::always_inline]] bool advance(Input& input) {
    try {
      return input.file->next(input.packet);
    } catch (const std::runtime_error& error) {
      damage_.emplace_back(error.what());
      return false;
    }
  }

  const CapturedPacket* choose_earliest();
  bool reopen(Input& input);
  void close_delivered();

  std::vector<Input> waiting_;  // latest first
  std::vector<Input> open_;
  Input* delivered_ = nullptr;  // the open input whose packet the caller has
  std::array<Frame, 128> run_;
  std::vector<std::string> damage_;
  std::set<std::string> interface_names_;
  std::set<std::pair<std::uint64_t, std::uint64_t>> known_;  // devices and inodes
  std::uint64_t total_size_ = 0;
  std::uint64_t finished_size_ = 0;
};

}  // namespace mediatap
