#pragma once

#include <utility>
#include <vector>

#include "analysis/measure/codec/clock_meter.hpp"
#include "analysis/measure/codec/codec_table.hpp"
#include "analysis/measure/sparse.hpp"

namespace mediatap {

/// Names one stream's codec and follows it through changes.
///
/// It examines a window of packets at the start, and again whenever the payload type changes or a
/// packet does not fit the codec. Otherwise a packet costs one test.
class CodecTracker {
 public:
  struct Verdict {
    const Codec* codec = nullptr;  ///< null if unknown
    std::uint32_t clock_hz = 0;    ///< zero if unknown
    mt_media media = MT_MEDIA_UNKNOWN;
    std::uint8_t payload_type = 0;
    bool is_signalled = false;
    Count packets = 0;

    /// Empty unless it is voice.
    Maybe<Impairment> voice() const;
  };

  /// For packets in order. `follows`: the one before it has arrived too.
  void add(const mt_rtp_packet& rtp, Timestamp arrival, bool follows);
  /// The same, and quicker, for one of which is_media() holds.
  void add_media(const mt_rtp_packet& rtp, Timestamp arrival, bool follows) {
    if (!is_final_) {
      return add(rtp, arrival, follows);
    }
    other_run_ = 0;
    ++current_.packets;
    last_timestamp_ = rtp.timestamp;
  }
  /// Once a second, so that slow streams get an answer too. `final`: no more packets will come.
  void conclude(bool final);

  /// For the current type. From then on, the payload can add only a variant.
  void adopt(const SignalledFormat& format);
  /// Something other than its payload has shown it to be audio.
  void take_for_audio() {
    current_.media = current_.codec == nullptr ? MT_MEDIA_AUDIO : current_.media;
  }

  /// False for what shares the SSRC: telephone events, comfort noise and FEC.
  bool is_media(const mt_rtp_packet& rtp) const {
    return has_type_ && rtp.payload_type == current_.payload_type;
  }
  /// Whether any such packet has come since the last call.
  bool take_interruption() { return std::exchange(was_interrupted_, false); }
  /// Its sender keeps to another clock than its payload type has, and so may its receiver.
  bool has_odd_clock() const {
    return current_.codec != nullptr && current_.codec->payload_type != Codec::kDynamic &&
           current_.clock_hz != current_.codec->clock_hz;
  }
  const Verdict& current() const { return current_; }
  /// The one that most packets had.
  const Verdict& overall() const {
    return longest_earlier_->packets > current_.packets ? *longest_earlier_ : current_;
  }

 private:
  bool takes_over(const mt_rtp_packet& rtp);
  void follow_g722_clock(std::int32_t step);
  void start_type(std::uint8_t payload_type);
  void examine(const Sample& sample);
  void add_to_window(const Sample& sample);
  bool has_only_events() const;
  void decide(bool final);
  void retire();

  Verdict current_;
  Sample last_;
  std::uint32_t last_timestamp_ = 0;
  bool has_type_ = false;
  bool has_real_media_ = false;  // a stream may open with an event or with noise
  bool has_last_ = false;
  bool last_is_whole_ = false;  // whether it starts a frame is known
  bool settled_ = false;
  bool is_final_ = false;  // the payload type says all, so its packets only count
  bool was_interrupted_ = false;
  std::uint8_t middles_ = 0;          // samples from inside the current frame
  std::uint8_t other_clock_run_ = 0;  // packets in a row
  std::uint32_t event_repeats_ = 0;
  int rest_ = 0;  // packets until the next window may open
  ClockMeter clock_;
  std::vector<Sample> window_;
  int window_age_s_ = 0;
  int other_run_ = 0;
  // Of the last packet of another type.
  std::uint32_t other_timestamp_ = 0;
  std::uint8_t other_type_ = 0;
  Sparse<Verdict> longest_earlier_;
};

}  // namespace mediatap
