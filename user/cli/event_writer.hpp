#pragma once

#include <memory>

#include "cli/options/output_options.hpp"
#include "events/event.hpp"
#include "output/delivery/line_output.hpp"

namespace mediatap {

enum class Source { kCapture, kLive };

/// The writer for the format that the options, or else the destination, call for.
std::unique_ptr<EventSink> make_event_writer(const OutputOptions& options, Source source,
                                             LineOutput& output);

}  // namespace mediatap
