#pragma once

#include <concepts>
#include <memory>
#include <string>

#include "events/field_types.hpp"

namespace mediatap {

/// Builds one JSON document, for the API and the report. Events have their own, faster JsonWriter.
/// A value where a key belongs throws std::logic_error, and so does an unfinished document.
class JsonBuilder {
 public:
  JsonBuilder();
  JsonBuilder(JsonBuilder&&) = delete;
  ~JsonBuilder();

  /// Each calls the function, which writes what is inside.
  void object(auto&& write_members) {
    start_object();
    write_members();
    end_object();
  }
  void array(auto&& write_values) {
    start_array();
    write_values();
    end_array();
  }

  /// An array with one value for each item.
  void list(const auto& items, auto&& write_item) {
    array([&] {
      for (const auto& item : items) {
        write_item(item);
      }
    });
  }
  void list(const auto& items) {
    list(items, [&](const auto& item) { value(item); });
  }
  /// An array of values of any types.
  void tuple(const auto&... items) {
    array([&] { (value(items), ...); });
  }

  JsonBuilder& key(Text name);
  void member(Text name, const auto& item) { key(name).value(item); }

  void null();
  /// It is safe inside an HTML script element. Invalid UTF-8 becomes U+FFFD.
  void value(Text text);
  void value(const Address& address);
  /// As Unix time in seconds, with three decimals.
  void value(Timestamp time);
  /// With six significant digits, which is enough to draw it. Null unless it is finite.
  void value(double number);
  template <std::integral T>
  void value(T number) {
    if constexpr (std::same_as<T, bool>) {
      boolean(number);
    } else if constexpr (std::signed_integral<T>) {
      signed_integer(number);
    } else {
      unsigned_integer(number);
    }
  }
  template <class T>
  void value(const Maybe<T>& item) {
    item ? value(*item) : null();
  }
  /// With just so many decimals. Null unless it is finite.
  void fixed(double number, int decimals);

  /// A value that is JSON already, such as a stored event. It is not checked.
  void embed(Text json);
  /// Adds the members of a JSON object to the open one. Numbers keep their digits, so a decimal
  /// keeps its point. Throws std::runtime_error if it is no object.
  void members_of(Text json);

  std::string text() const;

 private:
  /// Keeps the library's headers out of this one.
  struct Document;

  void start_object();
  void end_object();
  void start_array();
  void end_array();
  void boolean(bool truth);
  void signed_integer(std::int64_t number);
  void unsigned_integer(std::uint64_t number);

  std::unique_ptr<Document> document_;
};

/// The text of one object. The function gets the builder, and writes the members.
std::string json_object(auto&& write_members) {
  JsonBuilder json;
  json.object([&] { write_members(json); });
  return json.text();
}

}  // namespace mediatap
