#pragma once

#include <memory>

#include "analysis/call/call_media.hpp"
#include "analysis/call/signalled_call.hpp"
#include "analysis/measure/zoom/busy_tcp.hpp"

namespace mediatap {

/// One local client's part in one conversation: when it begins, and when it ends.
///
/// Every connection has one. It is under way, and has an identifier, only while its connections
/// carry a call. They may then carry the next.
class Call {
 public:
  Call() = default;
  Call(Call&&) = delete;
  ~Call() { leave_session(); }

  /// Takes all that a call which has not been reported yet has, and leaves it empty.
  void absorb(Call& newcomer);
  /// It is part of no other, and may be reported.
  void settle() { is_settled_ = true; }

  /// False if that would give either of them a second identifier.
  bool may_join(const SignalledCall& signalled) const;
  /// It carries that call's media, and no other does.
  void join(std::shared_ptr<SignalledCall> signalled);
  /// Before it joins another session, and before a new stream. They return whether the call that
  /// was under way is over, and so must be reported and ended first.
  bool hang_up_for_next_session();
  bool hang_up_for_next_stream(Timestamp now);

  /// At each tick, after its streams. It may begin.
  void advance(Timestamp now, Tick tick);
  bool ends_at(Timestamp now, Tick tick) const;
  /// `ends`: the call does.
  static bool closes_at(const CallFlow& flow, Timestamp now, Tick tick, bool ends);
  /// Before one of its parts starts over: the call's totals keep what it had.
  void keep_totals(const Stream& stream);
  void keep_totals(const CallFlow& flow);
  /// Only its media ends: it may be on hold, or have moved to another path.
  bool is_to_be_parked(Tick tick) const;
  /// After its last report, or instead of one if it is to be parked.
  void end(Tick tick);

  /// Empty unless it is under way.
  Text id() const { return state_.id ? state_.id->text() : Text(); }
  Text service() const;
  /// Null unless signalling has set it up, and unless that is SIP.
  SignalledCall* signalled() const { return signalled_.get(); }
  SipDialog* sip() const { return signalled_ ? signalled_->session.sip.get() : nullptr; }
  Timestamp start() const;
  /// Its latest packet, without Zoom's TCP beside UDP.
  Timestamp last_seen() const;
  bool is_settled() const { return is_settled_; }
  CallState& state() { return state_; }
  const CallState& state() const { return state_; }
  CallMedia& media() { return media_; }
  const CallMedia& media() const { return media_; }

  /// Only the datapath's entries keep it, so ticks pass it by. The CallTable sets and clears this.
  bool is_dormant = false;

 private:
  bool carries_a_call() const;
  void begin();
  void follow_tcp();
  void leave_session();

  bool is_settled_ = false;
  bool has_had_a_call_ = false;  // on these connections
  BusyTcp tcp_;
  std::shared_ptr<SignalledCall> signalled_;
  CallState state_;
  CallMedia media_;
};

}  // namespace mediatap
