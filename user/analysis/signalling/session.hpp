#pragma once

#include <memory>

#include "analysis/call/course.hpp"
#include "analysis/signalling/rtsp_dialog.hpp"
#include "analysis/signalling/sip_dialog.hpp"

namespace mediatap {

class Call;

/// One conversation as its signalling tells it. A SIP session is a call with or without media: the
/// Call that carries its media writes its events, and while there is none, it writes them itself.
struct Session {
  /// The call as it stood when its media stopped, as for a long hold.
  struct Parked {
    Course course;
    ConnectionId connection;
    CallEvent event;  ///< of its texts, only constants hold, and what the course owns
    std::string sentence;
  };

  explicit Session(const mt_record_header& first);

  Text service() const { return sip ? "sip" : "rtsp"; }
  bool has_ended() const { return is_closed || (sip && sip->ended_at()); }
  /// What the SDP says of a payload type on its way between these two.
  const SignalledFormat* format_of(std::uint8_t payload_type, const Endpoint& sender,
                                   const Endpoint& receiver) const;

  /// Gives it an identifier by its signalling, unless it has one.
  const CallId& identify();
  /// Its outcome is not the one that was last written.
  bool has_news() const;
  /// Adds what SIP says to an event of the media, or stands in for one. It writes the event.
  /// `sentence` is the media's own.
  void write(Timestamp now, CallEvent event, const std::string& sentence, const Context& context);
  /// While no Call does: writes an event if one is due.
  void write_alone(Timestamp now, bool ended, const Context& context);

  mt_flow_key key;  ///< of the signalling
  mt_flow_role role;
  Timestamp last_message;
  std::unique_ptr<SipDialog> sip;
  RtspDialog rtsp;
  std::vector<MediaLine> lines;  ///< the latest last
  std::uint32_t version = 1;     ///< rises with `lines`

  Call* call = nullptr;
  std::unique_ptr<Parked> parked;
  Maybe<CallId> id;  ///< from its first event
  Timestamp last_written;
  Timestamp message_written;  ///< the last one that an event has covered
  Text outcome_written;
  bool is_closed = false;  ///< its last event is written

 private:
  Text side_of(Party party) const;
  std::string one_way_words(const CallEvent& event) const;
};

}  // namespace mediatap
