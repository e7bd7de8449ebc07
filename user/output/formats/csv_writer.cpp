#include "output/formats/csv_writer.hpp"

#include <algorithm>
#include <vector>

#include "output/formats/cell.hpp"
#include "output/formats/json_line.hpp"

namespace mediatap {

CsvWriter::CsvWriter(LineOutput& output, std::string_view sensor, EventTypeSet types)
    : output_(output), types_(types), sensor_(sensor), column_of_field_(event_types().size()) {
  std::vector<Text> names;
  for (std::size_t type = 0; type < event_types().size(); ++type) {
    if (!types.has(static_cast<EventType>(type))) {
      continue;
    }
    const Event blank = event_types()[type].blank();
    for_each_field(blank, [&](Text name, const auto& /*value*/, Text /*description*/) {
      const auto column = static_cast<std::size_t>(std::ranges::find(names, name) - names.begin());
      if (column == names.size()) {
        names.push_back(name);
      }
      column_of_field_[type].push_back(column);
    });
  }
  cells_.resize(names.size());
  std::string heading = "timestamp,event_type,sensor";
  for (const Text name : names) {
    heading.append(",").append(name);
  }
  output_.write(heading + ",event_id\n");
}

void CsvWriter::write(Timestamp time, const Event& event) {
  const EventType type = type_of(event);
  if (!types_.has(type)) {
    return;
  }
  auto column = column_of_field_[static_cast<std::size_t>(type)].begin();
  for_each_field(event, [&](Text /*name*/, const auto& value, Text /*description*/) {
    put_cell(cells_[*column++], value);
  });
  line_.clear();
  line_.put(time);
  line_.put(',');
  line_.put(name_of(type));
  line_.put(',');
  put_cell(line_, Text(sensor_));
  for (TextBuffer& cell : cells_) {
    line_.put(',');
    line_.put(cell.text());
    cell.clear();
  }
  line_.put(',');
  const std::string json = json_line(time, event, sensor_);
  line_.put(event_id_of(json));
  line_.put('\n');
  output_.write(line_.text());
}

}  // namespace mediatap
