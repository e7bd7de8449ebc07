#include "analysis/call/signalled_call.hpp"

namespace mediatap {

const CallId& SignalledCall::identify() {
  if (!id) {
    const ConnectionId signalling = connection();
    id.emplace(signalling.fields().client, signalling.fields().server, session.sip->start(),
               session.sip->call_id());
  }
  return *id;
}

bool SignalledCall::is_report_due(Timestamp now) const {
  // Without media or messages, it only shows now and then that it is still open.
  constexpr Duration kReminderInterval = 30min;
  const bool has_messages = session.sip->last_message() != reported_message_;
  return now >= reported_at_ + (has_messages ? kCallReportInterval : kReminderInterval) ||
         has_news();
}

void SignalledCall::on_reported(Timestamp now, bool ended) {
  reported_at_ = now;
  reported_message_ = session.sip->last_message();
  reported_outcome_ = session.sip->outcome();
  is_closed = ended;
}

}  // namespace mediatap
