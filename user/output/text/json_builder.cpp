#include "output/text/json_builder.hpp"

#include <fmt/core.h>

#include <cmath>
#include <stdexcept>

#include "output/text/escape.hpp"

// RapidJSON's own assertions would end the server, or vanish from a release build.
#define RAPIDJSON_ASSERT(holds) \
  ((holds) ? void() : throw std::logic_error("cannot write JSON: " #holds))

#include <rapidjson/memorystream.h>
#include <rapidjson/reader.h>
#include <rapidjson/stringbuffer.h>
#include <rapidjson/writer.h>

namespace mediatap {
namespace {

using Writer = rapidjson::Writer<rapidjson::StringBuffer>;

/// RapidJSON's own escaping lets `</script>` and invalid UTF-8 through.
bool write_text(Writer& writer, Text text) {
  TextBuffer quoted;
  put_json_string(quoted, text);
  return writer.RawValue(quoted.text().data(), quoted.text().size(), rapidjson::kStringType);
}

bool write_numeral(Writer& writer, Text numeral) {
  return writer.RawValue(numeral.data(), numeral.size(), rapidjson::kNumberType);
}

/// Writes what RapidJSON's reader finds, but for the outermost braces.
class MemberCopier : public rapidjson::BaseReaderHandler<rapidjson::UTF8<>, MemberCopier> {
 public:
  explicit MemberCopier(Writer& writer) : writer_(writer) {}

  // NOLINTBEGIN(readability-identifier-naming, bugprone-derived-method-shadowing-base-method):
  // the reader calls them by these names.
  bool Null() { return is_inside() && writer_.Null(); }
  bool Bool(bool truth) { return is_inside() && writer_.Bool(truth); }
  bool RawNumber(const char* digits, rapidjson::SizeType size, bool /*copy*/) {
    return is_inside() && write_numeral(writer_, {digits, size});
  }
  /// Keys come here too.
  bool String(const char* text, rapidjson::SizeType size, bool /*copy*/) {
    return is_inside() && write_text(writer_, {text, size});
  }
  bool StartObject() { return depth_++ == 0 || writer_.StartObject(); }
  bool EndObject(rapidjson::SizeType /*members*/) { return --depth_ == 0 || writer_.EndObject(); }
  bool StartArray() { return is_inside() && writer_.StartArray(); }
  bool EndArray(rapidjson::SizeType /*values*/) { return writer_.EndArray(); }
  // NOLINTEND(readability-identifier-naming, bugprone-derived-method-shadowing-base-method)

 private:
  bool is_inside() const { return depth_ > 0; }

  Writer& writer_;
  int depth_ = 0;
};

}  // namespace

struct JsonBuilder::Document {
  rapidjson::StringBuffer text;
  Writer writer{text};
};

JsonBuilder::JsonBuilder() : document_(std::make_unique<Document>()) {}
JsonBuilder::~JsonBuilder() = default;

void JsonBuilder::start_object() { document_->writer.StartObject(); }
void JsonBuilder::end_object() { document_->writer.EndObject(); }
void JsonBuilder::start_array() { document_->writer.StartArray(); }
void JsonBuilder::end_array() { document_->writer.EndArray(); }

JsonBuilder& JsonBuilder::key(Text name) {
  write_text(document_->writer, name);
  return *this;
}

void JsonBuilder::null() { document_->writer.Null(); }
void JsonBuilder::boolean(bool truth) { document_->writer.Bool(truth); }
void JsonBuilder::signed_integer(std::int64_t number) { document_->writer.Int64(number); }
void JsonBuilder::unsigned_integer(std::uint64_t number) { document_->writer.Uint64(number); }
void JsonBuilder::value(Text text) { write_text(document_->writer, text); }
void JsonBuilder::value(const Address& address) { value(Text(address.to_string())); }
void JsonBuilder::value(Timestamp time) { fixed(to_seconds(time.time_since_epoch()), 3); }

void JsonBuilder::value(double number) {
  if (std::isfinite(number)) {
    write_numeral(document_->writer, fmt::format("{:.6g}", number));
  } else {
    null();
  }
}

void JsonBuilder::fixed(double number, int decimals) {
  if (std::isfinite(number)) {
    write_numeral(document_->writer, fmt::format("{:.{}f}", number, decimals));
  } else {
    null();
  }
}

void JsonBuilder::embed(Text json) {
  document_->writer.RawValue(json.data(), json.size(), rapidjson::kObjectType);
}

void JsonBuilder::members_of(Text json) {
  // Iterative, so that deep nesting in a damaged file cannot overflow the stack.
  constexpr unsigned kFlags =
      rapidjson::kParseNumbersAsStringsFlag | rapidjson::kParseIterativeFlag;
  rapidjson::MemoryStream input(json.data(), json.size());
  MemberCopier copier(document_->writer);
  if (rapidjson::Reader().Parse<kFlags>(input, copier).IsError()) {
    throw std::runtime_error(
        fmt::format("this is not a whole JSON object: {}", for_terminal(json.substr(0, 60))));
  }
}

std::string JsonBuilder::text() const {
  if (!document_->writer.IsComplete()) {
    throw std::logic_error("cannot write JSON: the document is not finished");
  }
  return {document_->text.GetString(), document_->text.GetSize()};
}

}  // namespace mediatap
