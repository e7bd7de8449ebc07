#pragma once

#include "capture/files/capture_set.hpp"
#include "cli/options.hpp"
#include "events/event.hpp"

namespace mediatap {

/// Measures the captures and finishes the sink. The caller then asks them about damage.
void replay_captures(CaptureSet& captures, const Options& options, const DatapathOptions& datapath,
                     EventSink& sink, bool show_progress);

}  // namespace mediatap
