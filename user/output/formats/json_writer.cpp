#include "output/formats/json_writer.hpp"

#include <xxhash.h>
#if defined(__x86_64__) && __has_include(<xxh_x86dispatch.h>)
#include <xxh_x86dispatch.h>  // the same hash, with the widest vectors that the processor has
#endif

#include <cmath>
#include <cstring>
#include <vector>

#include "output/text/escape.hpp"

namespace mediatap {
namespace {

class Members {
 public:
  explicit Members(TextBuffer& out) : out_(out) {}

  /// Inlined, so that copying a name of known length is a few moves.
  [[gnu::always_inline]] void operator()(Text name, const auto& value, Text /*description*/) {
    if (is_known(value)) {
      char* at = out_.room(name.size() + 4 + kMaxNumeralSize);
      put(append(append(append(at, ",\""), name), "\":"), value);
    }
  }

 private:
  static bool is_known(const auto& /*value*/) { return true; }
  static bool is_known(Text text) { return !text.empty(); }
  static bool is_known(const std::vector<Text>& words) { return !words.empty(); }
  static bool is_known(double value) { return std::isfinite(value); }
  template <class T>
  static bool is_known(const Maybe<T>& value) {
    return value && is_known(*value);
  }

  [[gnu::always_inline]] static char* append(char* at, Text text) {
    std::memcpy(at, text.data(), text.size());
    return at + text.size();
  }

  // `at` is past the buffer's end, and has room for a numeral.
  template <class T>
  void put(char* at, const Maybe<T>& value) {
    put(at, *value);
  }
  void put(char* at, bool value) { out_.end_at(value ? append(at, "true") : append(at, "false")); }
  void put(char* at, std::uint16_t value) { out_.end_at(write_integer(at, value)); }
  void put(char* at, Count value) { out_.end_at(write_integer(at, value)); }
  void put(char* at, double value) { out_.end_at(write_decimal(at, value)); }
  void put(char* at, Text text) {
    out_.end_at(at);
    put_json_string(out_, text);
  }
  void put(char* at, const Address& address) {
    out_.end_at(at);
    put_quoted(address);
  }
  void put(char* at, Ssrc ssrc) {
    out_.end_at(at);
    put_quoted(ssrc);
  }
  void put(char* at, Timestamp time) {
    out_.end_at(at);
    put_quoted(time);
  }
  template <class T>
  void put(char* at, const std::vector<T>& items) {
    out_.end_at(append(at, "["));
    for (const T& item : items) {
      out_.put(&item == items.data() ? "" : ",");
      put(out_.room(kMaxNumeralSize), item);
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

/// A hash of the rest, so that an event has it however often it is sent or worked out.
void put_identity(TextBuffer& line) {
  const std::uint64_t hash = XXH3_64bits(line.text().data(), line.text().size());
  line.put(R"(,"event_id":")");
  char* at = line.room(17);
  for (int shift = 60; shift >= 0; shift -= 4) {
    *at++ = "0123456789abcdef"[hash >> shift & 15];
  }
  *at++ = '"';
  line.end_at(at);
}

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
  put_identity(line_);
  line_.put("}\n");
  output_.write(line_.text());
}

}  // namespace mediatap
