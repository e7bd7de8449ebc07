#include "analysis/call/meeting/membership.hpp"

#include "analysis/call/meeting/meeting.hpp"

namespace mediatap {

Meeting* MeetingMembership::meeting() const { return meeting_ ? &meeting_->survivor() : nullptr; }

Text MeetingMembership::meeting_id() const { return meeting_ ? meeting_->survivor().id() : Text(); }

}  // namespace mediatap
