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
  ~Call() {
    leave_session();
    untie();
  }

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

  /// Its route has shown the client, which may be the other end than was guessed.
  void name_client(const Address& client, bool is_far_end_local);
  /// `outer` carries this call on from a PBX. Unless it is a call of its own by now, or by its
  /// signalling, it becomes part of this one. `is_relayed`: its packets are this one's.
  void tie_to(Call& outer, bool is_relayed);
  /// The same with one of the two that has not joined the other's session yet.
  void tie_in_session(Call& outer);
  void untie();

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
  Call* outer_leg() const { return outer_leg_; }
  Call* inner_leg() const { return inner_leg_; }
  /// Its outer leg has the same packets, so all that enters the PBX should leave it.
  bool is_relayed() const { return is_relayed_; }
  CallState& state() { return state_; }
  const CallState& state() const { return state_; }
  CallMedia& media() { return media_; }
  const CallMedia& media() const { return media_; }

  /// Only the datapath's entries keep it, so ticks pass it by. The CallTable sets and clears this.
  bool is_dormant = false;
  /// The latest tick that has dealt with it. An outer leg has its turn with its inner one.
  std::uint32_t turn = 0;

 private:
  bool carries_a_call() const;
  void begin();
  void link_legs();
  void follow_tcp();
  void leave_session();

  bool is_settled_ = false;
  bool has_had_a_call_ = false;  // on these connections
  bool is_relayed_ = false;
  Call* outer_leg_ = nullptr;
  Call* inner_leg_ = nullptr;
  BusyTcp tcp_;
  std::shared_ptr<SignalledCall> signalled_;
  CallState state_;
  CallMedia media_;
};

}  // namespace mediatap
