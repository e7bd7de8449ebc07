#include "output/logs/event_reader.hpp"

#include <fmt/core.h>
#include <simdjson.h>

#include <algorithm>
#include <charconv>
#include <memory>
#include <vector>

#include "events/time_text.hpp"

namespace mediatap {
namespace {

using simdjson::dom::element;

constexpr std::size_t kMostSensors = 1000;

// Each returns whether the value can be one of the field's type.
bool take(element json, Text& value) { return json.get(value) == 0; }

bool take(element json, double& value) {
  if (Text text; take(json, text)) {
    text.remove_prefix(std::min(text.find_first_not_of(' '), text.size()));
    text = text.substr(0, text.find_last_not_of(' ') + 1);
    const auto [end, error] = std::from_chars(text.begin(), text.end(), value);
    if (error != std::errc() || end != text.end()) {
      return false;
    }
  } else if (json.get(value) != 0) {
    return false;
  }
  return value >= 0 && value < 1e15;
}

bool take(element json, Count& value) {
  double number = 0;
  if (json.get(value) == 0 || !take(json, number)) {
    return json.is_uint64();
  }
  value = static_cast<Count>(number);
  return static_cast<double>(value) == number;
}

bool take(element json, bool& value) {
  Text text;
  Count number = 0;
  if (json.get(value) == 0) {
    return true;
  }
  if (take(json, number)) {
    value = number == 1;
    return number <= 1;
  }
  take(json, text);
  value = text == "true" || text == "True" || text == "TRUE";
  return value || text == "false" || text == "False" || text == "FALSE";
}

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

/// Tables write these where an event has no such field.
bool is_blank(element json) {
  Text text;
  return json.is_null() || (take(json, text) && text.empty());
}

std::string fault_of(Text name, element value) {
  return fmt::format("its {} cannot be {:.60}", name, simdjson::minify(value));
}

}  // namespace

EventReader::EventReader(EventSink& sink, Text time_key)
    : sink_(sink),
      time_key_(time_key),
      parser_(std::make_unique<simdjson::dom::parser>()),
      splitter_([this](const std::string& record, std::size_t line) {
        const std::string fault = read(record);
        ++(fault.empty() ? events_ : skipped_);
        if (!fault.empty() && first_fault_.empty()) {
          first_fault_ = fmt::format("line {}: {}", line, fault);
        }
      }) {}

EventReader::~EventReader() = default;

std::string EventReader::read(const std::string& record) {
  simdjson::dom::object json;
  element type_member;
  element time_member;
  if (const auto error = parser_->parse(record).get(json); error != 0) {
    if (record.starts_with("timestamp,event_type")) {
      return "it is CSV, which cannot be read back; write the log with --format json";
    }
    return error == simdjson::UTF8_ERROR ? "it is neither UTF-8 nor UTF-16"
                                         : "it is not a whole JSON object";
  }
  if (json["event_type"].get(type_member) != 0 || json[time_key_].get(time_member) != 0) {
    return "it has no event_type, or no timestamp";
  }
  Text type_name;
  Timestamp time;
  const auto type = take(type_member, type_name) ? event_type_named(type_name) : std::nullopt;
  if (!type) {
    return fault_of("event_type", type_member);
  }
  if (!take(time_member, time)) {
    return fault_of("timestamp", time_member) + "; write it like 2026-12-21T10:00:00Z";
  }
  Event event = event_types()[static_cast<std::size_t>(*type)].blank();
  std::string fault;
  for_each_field(event, [&]<class T>(Text name, T& value, Text /*description*/) {
    element member;
    if (json[name].get(member) == 0 && !is_blank(member)) {
      constexpr double kLongestDuration = 1e9;  // so that times computed from it cannot overflow
      double seconds = 0;
      if (!take(member, value) ||
          (name.ends_with("_s") && take(member, seconds) && seconds > kLongestDuration)) {
        fault = fault_of(name, member);
      }
    } else if (std::is_same_v<T, Address> || std::is_same_v<T, Timestamp>) {
      fault = fmt::format("it has no {}", name);
    }
  });
  if (fault.empty()) {
    if (Text sensor; json["sensor"].get(sensor) == 0 && sensor != sensor_) {
      sensor_ = sensor;
      if (sensors_.size() < kMostSensors) {
        sensors_.insert(sensor_);
      }
    }
    sink_.write(time, event);
  }
  return fault;
}

}  // namespace mediatap
