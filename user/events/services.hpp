#pragma once

#include "events/field_types.hpp"

namespace mediatap {

/// All that a call's `service` can be.
inline constexpr auto kServiceNames =
    std::to_array<Text>({"zoom", "teams", "meet", "webex", "whatsapp", "discord", "signal",
                         "telegram", "sip", "rtsp", "webrtc", "rtp"});

}  // namespace mediatap
