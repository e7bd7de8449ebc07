#pragma once

#include <memory>
#include <string>
#include <vector>

#include "analysis/call/course.hpp"
#include "analysis/call/directory.hpp"
#include "analysis/service/service_clues.hpp"
#include "analysis/verdict/verdict.hpp"
#include "analysis/zoom/busy_tcp.hpp"
#include "analysis/zoom/feedback.hpp"
#include "events/capture_gap.hpp"

namespace mediatap {

class IncidentTracker;
class MeetingTracker;
class SipDialog;
struct Session;

/// One local client's part in one conversation. It owns the connections and their streams, weighs
/// what they show each second, and writes their events, its alerts and its verdict.
///
/// Every connection has one. It is under way, and has an identifier, only while they carry a call.
/// call.cpp has its life, call_events.cpp its `call` events, call_session.cpp its signalling, and
/// call_site.cpp what it shares with other calls.
class Call {
 public:
  using Flows = std::vector<std::unique_ptr<CallFlow>>;
  using Streams = std::vector<std::unique_ptr<Stream>>;

  /// Media that has been silent for longer no longer says where the call runs.
  static constexpr Duration kActive = 2s;

  Call(const Context& context, Directory& directory, MeetingTracker& meetings);
  Call(Call&&) = delete;
  ~Call() { leave_session(); }

  CallFlow& add_flow(const mt_flow_key& key, const mt_flow_role& role, Timestamp start);
  Stream& add_stream(std::unique_ptr<Stream> stream);
  /// Takes all that a call which has written nothing yet has, and leaves it empty.
  void absorb(Call& newcomer);
  /// It is part of no other, and may write events.
  void settle() { is_settled_ = true; }
  /// Ends a connection whose key a new one is about to take.
  void drop(CallFlow& flow, Timestamp now);
  /// Before a new stream: if the last call on these ports is over, ends it, so that this starts
  /// the next.
  void end_if_hung_up(Timestamp now);

  /// False if that would give either of them a second identifier.
  bool may_join(const Session& session) const;
  /// It carries that session's media, and no other call does. An earlier session's call ends first.
  void join(std::shared_ptr<Session> session, Timestamp now);
  /// Null unless signalling has set it up.
  const Session* session() const { return session_.get(); }

  void on_control(const CallFlow& flow, Direction direction, Control kind, Timestamp time);
  void add_rtt(const CallFlow& flow, Side side, RttSample sample);
  void add_clues(const ServiceClues& clues) { clues_.add(clues); }
  void on_false_report() { course_.has_false_reports = true; }
  CallEvidence& evidence() { return course_.evidence; }
  const CallEvidence& evidence() const { return course_.evidence; }
  DelayLog& delays() { return course_.delays; }
  ZoomFeedback& feedback();

  /// The steps of a tick. `gap` is null unless the sensor has lately missed packets of this call.
  void weigh(Timestamp now, Tick tick, const CaptureGap* gap);
  /// Once a second.
  void testify(Timestamp now, const Surroundings& around, IncidentTracker& incidents);
  void write_events(Timestamp now, Tick tick);

  /// Empty unless it is under way.
  Text id() const { return course_.id ? course_.id->text() : Text(); }
  Text service() const;
  const ServiceClues& clues() const { return clues_; }
  const Flows& flows() const { return flows_; }
  const Streams& streams() const { return streams_; }
  /// The connection that stands for the call: that with the voice.
  CallFlow& main_flow() const { return *main_flow_; }
  /// Zoom keeps its server's connections while the media goes to a peer.
  bool is_on_main_path(const CallFlow& flow) const;
  Timestamp start() const;
  /// Its latest packet, without Zoom's TCP beside UDP.
  Timestamp last_seen() const;
  /// The call is over, and only the datapath's entries keep it. A tick has nothing to do for it.
  bool is_dormant() const { return is_dormant_; }
  /// Before anything happens to its connections or streams.
  void wake();
  bool is_settled() const { return is_settled_; }
  bool has_said_goodbye() const;
  bool has_room() const { return flows_.size() < kMostFlows; }

 private:
  static constexpr std::size_t kMostFlows = 64;

  bool carries_a_call() const;
  void begin();
  void follow_tcp();
  bool has_one_path(const CallFlow& flow, Timestamp now) const;
  void choose_main_flow(Timestamp now);
  ByDirection<Passage> follow_traffic();
  void tell_meeting();
  bool is_over(Timestamp now) const;
  void end_stream(Stream& stream, Timestamp now);
  void end_flow(CallFlow& flow, Timestamp now);
  void end(Timestamp now, Tick tick);
  void remove_streams(Tick tick);
  void remove_flows(bool all);

  /// Null unless that is SIP.
  SipDialog* sip() const;
  void begin_in_session();
  bool has_hung_up(Timestamp now) const;
  /// Its media has ended, and its session goes on.
  bool is_to_be_parked(Tick tick) const;
  void park();
  void leave_session();

  Side place_of(Side side) const;
  void note_suffering(const Symptoms& symptoms, Timestamp now);
  /// As of the last second that was weighed.
  Timestamp last_media_heard() const;
  Witness witness(Timestamp now) const;
  CallEvent::Mark mark_of(Direction direction) const;
  void add_causes(const Cause& main, CallEvent& call, std::string& summary) const;

  /// What the side is called where the ends' places are not what the evidence takes them for.
  Text side_name(Side side) const;
  void publish_alerts(Timestamp now);
  void publish_verdict(Timestamp now, bool ended);
  /// The event borrows `summary`.
  CallEvent event_of(const CallVerdict& verdict, const ByDirection<LossCounts>& loss,
                     const VoiceTotals& voice, std::string& summary) const;
  Timestamp last_media() const;
  double duration_s() const;
  ByDirection<LossCounts> loss_so_far() const;
  static void add_voice(const Stream& stream, ByDirection<VoiceTotals::Way>& ways);
  VoiceTotals voice_totals(const ByDirection<LossCounts>& loss) const;
  bool has_reports(Direction direction) const;
  std::vector<Text> blind_spots() const;

  const Context& context_;
  Directory& directory_;
  MeetingTracker& meetings_;
  bool is_dormant_ = false;
  bool is_settled_ = false;
  bool has_had_a_call_ = false;  // on these connections
  BusyTcp tcp_;
  CallFlow* main_flow_ = nullptr;
  std::unique_ptr<ZoomFeedback> feedback_;
  Flows flows_;
  Streams streams_;  // after the flows, to which they refer
  ServiceClues clues_;
  std::shared_ptr<Session> session_;
  Course course_;
};

}  // namespace mediatap
