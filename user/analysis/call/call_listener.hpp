#pragma once

#include "events/time.hpp"

namespace mediatap {

class Call;
class SignalledCall;
struct Phone;

/// How this stage hands over what cannot wait for the next tick, or has no media to be ticked.
class CallListener {
 public:
  virtual ~CallListener() = default;
  /// It has been hung up, and the packet at hand starts the next call on the same connections.
  virtual void on_replaced(Call& call, Timestamp now) = 0;
  /// A SIP call that no media carries is due for a report.
  virtual void on_signalling_alone(SignalledCall& call, Timestamp now, bool ended) = 0;
  /// Its state has changed.
  virtual void on_registration(const Phone& phone, Timestamp now) = 0;
};

}  // namespace mediatap
