#include "output/formats/event_reader.hpp"

#include <simdjson.h>

#include <algorithm>
#include <charconv>
#include <ctime>
#include <memory>
#include <vector>

namespace mediatap {
namespace {

using simdjson::dom::element;

/// A longer line is cut here, and is then skipped as broken.
constexpr std::size_t kLongestLine = std::size_t{4} << 20;
constexpr std::size_t kMostSensors = 1000;

Maybe<Timestamp> parse_time(Text text) {
  const std::string terminated(text);
  std::tm parts{};
  const char* rest = strptime(terminated.c_str(), "%Y-%m-%dT%H:%M:%S", &parts);
  if (rest == nullptr || parts.tm_year < 70 || parts.tm_year > 210) {
    return std::nullopt;
  }
  double fraction = 0;
  std::from_chars(rest, terminated.data() + terminated.size(), fraction, std::chars_format::fixed);
  return Timestamp(timegm(&parts) * 1s) + from_seconds(std::clamp(fraction, 0.0, 1.0));
}

// Each returns whether the value has the field's type.
bool take(element json, bool& value) { return json.get(value) == 0; }
bool take(element json, Count& value) { return json.get(value) == 0; }
bool take(element json, double& value) {
  return json.get(value) == 0 && value >= 0 && value < 1e15;
}
bool take(element json, Text& value) { return json.get(value) == 0; }

bool take(element json, std::uint16_t& value) {
  Count number = 0;
  const bool is_number = take(json, number);
  value = static_cast<std::uint16_t>(number);
  return is_number && value == number;
}

bool take(element json, Address& value) {
  Text text;
  const auto address = take(json, text) ? Address::parse(text) : std::nullopt;
  value = address.value_or(Address());
  return address.has_value();
}

bool take(element json, Ssrc& value) {
  Text text;
  std::uint32_t number = 0;
  const bool valid = take(json, text) && text.starts_with("0x") &&
                     std::from_chars(text.begin() + 2, text.end(), number, 16).ptr == text.end();
  value = Ssrc{number};
  return valid;
}

bool take(element json, Timestamp& value) {
  Text text;
  const auto time = take(json, text) ? parse_time(text) : std::nullopt;
  value = time.value_or(Timestamp());
  return time.has_value();
}

template <class T>
bool take(element json, std::vector<T>& items) {
  simdjson::dom::array list;
  if (json.get(list) != 0) {
    return false;
  }
  for (const element item : list) {
    if (!take(item, items.emplace_back())) {
      return false;
    }
  }
  return true;
}

template <class T>
bool take(element json, Maybe<T>& value) {
  return take(json, value.emplace());
}

}  // namespace

EventReader::EventReader(EventSink& sink)
    : sink_(sink), parser_(std::make_unique<simdjson::dom::parser>()) {}

EventReader::~EventReader() = default;

void EventReader::feed(std::string_view text) {
  while (!text.empty()) {
    const std::size_t end = std::min(text.find('\n'), text.size());
    line_ += text.substr(0, std::min(end, kLongestLine - line_.size()));
    if (end < text.size()) {
      finish();
    }
    text.remove_prefix(std::min(end + 1, text.size()));
  }
}

void EventReader::finish() {
  if (line_.starts_with("\ufeff")) {
    line_.erase(0, 3);
  }
  if (line_.find_first_not_of(" \r") != std::string::npos) {
    ++(read_line() ? events_ : skipped_);
  }
  line_.clear();
}

bool EventReader::read_line() {
  simdjson::dom::object json;
  Text type_name;
  Text time_text;
  if (parser_->parse(line_).get(json) != 0 || json["event_type"].get(type_name) != 0 ||
      json["timestamp"].get(time_text) != 0) {
    return false;
  }
  const auto type = event_type_named(type_name);
  const auto time = parse_time(time_text);
  if (!type || !time) {
    return false;
  }
  Event event = event_types()[static_cast<std::size_t>(*type)].blank();
  bool valid = true;
  for_each_field(event, [&]<class T>(Text name, T& value, Text /*description*/) {
    element member;
    if (json[name].get(member) == 0) {
      constexpr double kLongestDuration = 1e9;  // so that times computed from it cannot overflow
      double seconds = 0;
      valid = valid && take(member, value) &&
              !(name.ends_with("_s") && take(member, seconds) && seconds > kLongestDuration);
    } else if (std::is_same_v<T, Address> || std::is_same_v<T, Timestamp>) {
      valid = false;
    }
  });
  if (Text sensor; valid && json["sensor"].get(sensor) == 0 && sensors_.size() < kMostSensors) {
    sensors_.emplace(sensor);
  }
  if (valid) {
    sink_.write(*time, event);
  }
  return valid;
}

}  // namespace mediatap
