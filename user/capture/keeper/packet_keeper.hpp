#pragma once

#include "capture/keeper/kept_file.hpp"
#include "capture/keeper/packet_folder.hpp"
#include "capture/keeper/recording.hpp"
#include "events/call_event.hpp"
#include "events/call_parts.hpp"

namespace mediatap {

/// `--keep-packets`: decides which calls get a file, and for how long. docs/notify.md has the
/// rules.
class PacketKeeper {
 public:
  struct Options {
    std::string folder;
    std::uint64_t folder_bytes = 0;
    std::size_t look_back_bytes = 0;
    std::string inside_links;
    kept_file::Site site;
    HideAddress hide;  ///< may be empty
    PacketFolder::FindGone find_gone;
  };

  /// The sample.
  static constexpr std::size_t kMostAtOnce = 20;
  static constexpr int kMostNewInAMinute = 30;
  /// Of those, calls that failed before anything rang, as a scanner's do.
  static constexpr int kMostUnrungInAMinute = 5;

  explicit PacketKeeper(Options options);

  void add(const mt_packet_record& record);
  /// Each second while a call suffers. `call_id` is as its events have it.
  void on_trouble(Text call_id, const FindCallParts& find_parts);
  void on_call(const CallEvent& call);
  /// Often, and after those. `shift` leads from the packets' clock to the system's.
  void step(Timestamp now, Duration shift);
  void finish();

  Count calls_left_out() const { return calls_left_out_; }
  Count errors() const { return folder_.errors(); }

 private:
  struct Kept {
    Recording recording;
    Count left_out_before = 0;
    Maybe<Timestamp> troubled;  ///< the latest time that it was
    std::string verdict = "The call is in trouble; its verdict follows.";
    std::string header;  ///< as it was last written
    bool has_gone_wrong = false;
    bool has_ended = false;
    bool has_failed = false;  ///< to be written
  };

  /// Null if it is not in the sample.
  Kept* admit(Text call_id, bool is_unrung);
  bool is_recording(const Kept& call) const;
  void follow_calls();
  void write(const std::string& call_id, Kept& call);

  Options options_;
  LookBack media_;
  SignallingStore signalling_;
  PacketFolder folder_;
  std::map<std::string, Kept, std::less<>> kept_;
  std::set<std::string, std::less<>> left_out_;  // until they end
  Count calls_left_out_ = 0;
  int new_calls_ = 0;  // in this minute, as the next two
  int unrung_calls_ = 0;
  bool has_warned_ = false;
  Timestamp now_;
  Duration shift_{};
  Timestamp next_second_;
  Timestamp next_minute_;
};

}  // namespace mediatap
