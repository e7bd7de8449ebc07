#include "cli/event_writer.hpp"

#include <memory>

#include "output/formats/csv_writer.hpp"
#include "output/formats/json_writer.hpp"
#include "output/formats/table_writer.hpp"

namespace mediatap {
namespace {

EventTypeSet chosen_events(const OutputOptions& options, EventTypeSet by_default) {
  EventTypeSet chosen;
  for (const std::string& name : options.events) {
    chosen.add(event_type_named(name).value());
  }
  return options.events.empty() ? by_default : chosen;
}

}  // namespace

std::unique_ptr<EventSink> make_event_writer(const OutputOptions& options, Source source,
                                             LineOutput& output) {
  using enum EventType;
  if (options.is_table()) {
    if (source == Source::kLive) {
      return std::make_unique<TableWriter>(
          output,
          chosen_events(options, {kStream, kAlert, kStreaming, kCallEnd, kIncident, kIncidentEnd,
                                  kRegistration}),
          false);
    }
    // Chosen verdicts are rows of their own, which the summary would only repeat.
    const EventTypeSet types = chosen_events(options, {kStreamEnd, kRegistration});
    return std::make_unique<TableWriter>(output, types, !types.has(kCallEnd));
  }
  const std::string sensor = options.sensor_name();
  const EventTypeSet types = chosen_events(options, EventTypeSet::usual());
  if (options.format == "csv") {
    return std::make_unique<CsvWriter>(output, sensor, types);
  }
  return std::make_unique<JsonWriter>(output, sensor, types);
}

}  // namespace mediatap
