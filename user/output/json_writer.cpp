#include "output/json_writer.hpp"

#include <cmath>
#include <vector>

#include "output/escape.hpp"

namespace mediatap {
namespace {

class Members {
 public:
  explicit Members(TextBuffer& out) : out_(out) {}

  /// Inlined, so that copying a name of known length is a few moves.
  [[gnu::always_inline]] void operator()(Text name, const auto& value, Text /*description*/) {
    if (is_known(value)) {
      out_.put(",\"");
      out_.put(name);
      out_.put("\":");
      put(value);
    }
  }

 private:
  static bool is_known(const auto& /*value*/) { return true; }
  static bool is_known(Text text) { return !text.empty(); }
  static bool is_known(double value) { return std::isfinite(value); }
  template <class T>
  static bool is_known(const Maybe<T>& value) {
    return value && is_known(*value);
  }

  template <class T>
  void put(const Maybe<T>& value) {
    put(*value);
  }
  void put(bool value) { out_.put(value ? "true" : "false"); }
  void put(std::uint16_t value) { out_.put_integer(value); }
  void put(Count value) { out_.put_integer(value); }
  void put(double value) { out_.put_decimal(value); }
  void put(Text text) { put_json_string(out_, text); }
  void put(const Address& address) { put_quoted(address); }
  void put(Ssrc ssrc) { put_quoted(ssrc); }
  void put(const std::vector<Address>& addresses) {
    out_.put('[');
    for (const Address& address : addresses) {
      out_.put(&address == addresses.data() ? "" : ",");
      put(address);
    }
    out_.put(']');
  }
  void put_quoted(const auto& value) {
    out_.put('"');
    out_.put(value);
    out_.put('"');
  }

  TextBuffer& out_;
};

}  // namespace

JsonWriter::JsonWriter(LineOutput& output, std::string_view sensor, EventTypeSet types)
    : output_(output), types_(types) {
  line_.put(R"(","sensor":)");
  put_json_string(line_, sensor);
  line_.put(R"(,"format_version":)");
  line_.put_integer(kFormatVersion);
  sensor_member_ = line_.text();
}

void JsonWriter::write(Timestamp time, const Event& event) {
  const EventType type = type_of(event);
  if (!types_.has(type)) {
    return;
  }
  if (time != last_time_) {
    last_time_ = time;
    time_member_ = R"({"timestamp":")" + to_string(time) + R"(","event_type":")";
  }
  line_.clear();
  line_.put(time_member_);
  line_.put(name_of(type));
  line_.put(sensor_member_);
  for_each_field(event, Members(line_));
  line_.put("}\n");
  output_.write(line_.text());
}

}  // namespace mediatap
