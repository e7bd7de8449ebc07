#include "history/phones.hpp"

#include <fmt/chrono.h>

#include "cli/archives.hpp"
#include "cli/commands.hpp"
#include "history/wall_clock.hpp"
#include "output/calls/call_facts.hpp"
#include "output/formats/csv_writer.hpp"
#include "output/formats/json_line.hpp"
#include "output/text/escape.hpp"

namespace mediatap {
namespace {

constexpr auto kColumns = "{:19}  {:12}  {}\n";

std::string row_of(Timestamp time, const RegistrationEvent& phone, Text sensor) {
  return fmt::format(
             kColumns, fmt::format("{:%F %T}", local_time(time)), for_terminal(phone.state),
             title_of(phone) + (sensor.empty() ? "" : ", seen by " + for_terminal(sensor))) +
         (phone.state == "registered" ? "" : fmt::format("  {}\n", for_terminal(phone.summary)));
}

}  // namespace

int run_phones(const Options& options) {
  const CallQuery query = options.query();
  const std::vector<std::string> phones =
      find_phones(*open_archive(options), query, options.all_changes);
  BlockingOutput output("-");
  std::optional<CsvWriter> csv;
  if (options.output.format == "csv") {
    csv.emplace(output, "", EventTypeSet{EventType::kRegistration});
  }
  const bool is_table = options.output.is_table();
  if (is_table) {
    output.write(!phones.empty()
                     ? fmt::format(kColumns, "SINCE (LOCAL)", "STATE", "TELEPHONE")
                     : "No telephone was found. One shows from its first REGISTER in the "
                       "clear, and by its number only with --identities.\n");
  }
  JsonLines events([&](Timestamp time, const Event& event, Text sensor) {
    if (csv) {
      csv->set_sensor(sensor);
      csv->write(time, event);
    } else {
      output.write(
          row_of(time, std::get<RegistrationEvent>(event), options.fleet.empty() ? "" : sensor));
    }
  });
  for (const std::string& phone : phones) {
    csv || is_table ? events.read(phone) : output.write(phone + "\n");
  }
  output.flush();
  return 0;
}

}  // namespace mediatap
