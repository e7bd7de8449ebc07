/// Whether a packet is consistent with a video codec's payload format.
#pragma once

#include "analysis/measure/codec/sample.hpp"

namespace mediatap::formats {

bool h263_1998(const Sample& sample);
bool h264(const Sample& sample);
bool h265(const Sample& sample);
bool vp8(const Sample& sample);
bool vp9(const Sample& sample);
bool av1(const Sample& sample);
bool transport_stream(const Sample& sample);

}  // namespace mediatap::formats
