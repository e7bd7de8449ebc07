#include "support/row.hpp"

#include <algorithm>

namespace mediatap::test {

void expect_fields(const Fields& event, const std::vector<Row::Field>& expected) {
  for (const auto& [name, value] : expected) {
    if (const auto* text = std::get_if<std::string>(&value); text == nullptr) {
      ASSERT_TRUE(event.has(name)) << name << " in " << event;
      EXPECT_NEAR(event[name], std::get<double>(value), 1e-3) << name << " in " << event;
    } else {
      EXPECT_EQ(event.has(name), !text->empty()) << name << " in " << event;
      EXPECT_EQ(event.text(name), *text) << name << " in " << event;
    }
  }
}

void expect_rows(Rig& rig, const std::vector<Row>& rows) {
  for (const Row& row : rows) {
    SCOPED_TRACE(row.name);
    for (std::size_t i = 0; i < row.packets.size(); ++i) {
      rig.send(i * 20ms, row.packets[i], row.snap);
    }
    const EventLog log = rig.finish();
    const auto streams = log.all("stream_end");
    EXPECT_EQ(streams.size(), row.stream.empty() ? 0 : 1);
    if (!streams.empty()) {
      expect_fields(streams.front(), row.stream);
    }
    const Fields stats = log.only("stats");
    std::vector<Row::Field> expected = row.stats;
    expected.emplace_back("packets_seen", static_cast<int>(row.packets.size()));
    for (const auto& [name, count] : stats.numbers) {
      if (name.starts_with("skipped_") &&
          std::ranges::count(row.stats, name, &Row::Field::name) == 0) {
        expected.emplace_back(name.c_str(), 0);
      }
    }
    expect_fields(stats, expected);
  }
}

}  // namespace mediatap::test
