#include "output/formats/schema.hpp"

#include <fmt/ranges.h>

#include <algorithm>
#include <array>
#include <map>
#include <set>
#include <vector>

#include "events/event.hpp"

namespace mediatap {
namespace {

struct Kind {
  Text word;
  Text json;
  Text column;
  Text pattern;  ///< the JSON that the column takes, in the terms of shipper_filter()
};

constexpr Kind kText{"text", R"("type": "string")", "String", "(?&text)"};
constexpr Kind kind_of(Text /*value*/) { return kText; }
constexpr Kind kind_of(bool /*value*/) {
  return {"boolean", R"("type": "boolean")", "Nullable(UInt8)", "true|false"};
}
constexpr Kind kind_of(Count /*value*/) {
  return {"integer", R"("type": "integer", "minimum": 0)", "Nullable(UInt64)", "(?&integer)"};
}
constexpr Kind kind_of(double /*value*/) {
  return {"decimal", R"("type": "number")", "Nullable(Float64)", "(?&decimal)"};
}
constexpr Kind kind_of(std::uint16_t /*value*/) {
  return {"integer", R"("type": "integer", "minimum": 0, "maximum": 65535)", "Nullable(UInt16)",
          "(?&integer)"};
}
constexpr Kind kind_of(Ssrc /*value*/) {
  return {"text", R"("type": "string", "pattern": "^0x[0-9a-f]{8}$")", "String", kText.pattern};
}
constexpr Kind kind_of(const Address& /*value*/) {
  return {"address", R"("type": "string", "pattern": "^[0-9a-f.:]+$")", "String", kText.pattern};
}
constexpr Kind kTime{"text", R"("type": "string", "pattern": "^[0-9-]{10}T[0-9:]{8}[.][0-9]{6}Z$")",
                     "DateTime", "(?&time)"};
/// As text, because the shipper rewrites only `timestamp` into ClickHouse's form.
constexpr Kind kind_of(Timestamp /*value*/) {
  return {kTime.word, kTime.json, "String", kText.pattern};
}
Kind kind_of(const std::vector<Text>& /*value*/) {
  return {"words", R"("type": "array", "items": {"type": "string"})", "Array(String)", "(?&list)"};
}
Kind kind_of(const std::vector<Address>& /*value*/) {
  return {"addresses", R"("type": "array", "items": {"type": "string"})", "Array(String)",
          "(?&list)"};
}
template <class T>
Kind kind_of(const Maybe<T>& /*value*/) {
  return kind_of(T{});
}

template <class T>
constexpr bool kCanBeLeftOut = std::is_same_v<T, Text> || std::is_same_v<T, std::vector<Text>>;
template <class T>
constexpr bool kCanBeLeftOut<Maybe<T>> = true;

struct Field {
  Text name;
  Kind kind;
  Text description;
  bool required;
};

constexpr auto kCommonFields = std::to_array<Field>({
    {"timestamp", kTime,
     "RFC 3339, in UTC: the end of the period. From a file, it is capture time.", true},
    {"event_type", kText, "One of the types below.", true},
    {"sensor", kText, "The name given by `--sensor`, or the host name.", true},
    {"format_version",
     {"integer", R"("type": "integer", "minimum": 1)", "UInt16", "(?&integer)"},
     "The version of this format. New fields and event types do not change it.",
     true},
    {"event_id", kText,
     "A hash of all the other fields. A repeated event has the same, and so can be "
     "counted once.",
     false},
});

/// Always written now, but logs of the same format version from earlier releases lack them.
constexpr auto kAddedLater =
    std::to_array<Text>({"skipped_captured_twice", "skipped_bad_framing", "sip_messages_read",
                         "sip_malformed", "sip_calls_unreported"});

/// Event types with the same fields, such as `stream` and `stream_end`.
struct Family {
  std::vector<const EventTypeInfo*> types;
  std::vector<Field> fields;
};

std::vector<Family> families() {
  std::map<std::size_t, Family> by_struct;
  for (const EventTypeInfo& type : event_types()) {
    const Event blank = type.blank();
    Family& family = by_struct[blank.index()];
    family.types.push_back(&type);
    family.fields.clear();
    for_each_field(blank, [&]<class T>(Text name, const T& value, Text description) {
      family.fields.push_back({name, kind_of(value), description,
                               !kCanBeLeftOut<T> && std::ranges::count(kAddedLater, name) == 0});
    });
  }
  std::vector<Family> all;
  all.reserve(by_struct.size());
  for (auto& [index, family] : by_struct) {
    all.push_back(std::move(family));
  }
  return all;
}

std::vector<Field> all_fields() {
  std::vector<Field> fields(kCommonFields.begin(), kCommonFields.end());
  for (const Family& family : families()) {
    fields.insert(fields.end(), family.fields.begin(), family.fields.end());
  }
  return fields;
}

std::string json_properties(std::span<const Field> fields, Text indent) {
  std::vector<std::string> properties;
  std::vector<std::string> required;
  for (const Field& field : fields) {
    properties.push_back(fmt::format(R"({}  "{}": {{{}, "description": "{}"}})", indent, field.name,
                                     field.kind.json, field.description));
    if (field.required) {
      required.push_back(fmt::format("\"{}\"", field.name));
    }
  }
  return fmt::format("{0}\"required\": [{1}],\n{0}\"properties\": {{\n{2}\n{0}}}", indent,
                     fmt::join(required, ", "), fmt::join(properties, ",\n"));
}

std::string markdown_table(std::span<const Field> fields) {
  std::string table = "| Field | Type | Meaning |\n|---|---|---|\n";
  for (const Field& field : fields) {
    table += fmt::format("| `{}` | {} | {} |\n", field.name, field.kind.word, field.description);
  }
  return table;
}

}  // namespace

std::string json_schema() {
  std::vector<std::string> cases;
  for (const Family& family : families()) {
    std::vector<std::string> names;
    names.reserve(family.types.size());
    for (const EventTypeInfo* type : family.types) {
      names.push_back(fmt::format("\"{}\"", type->name));
    }
    cases.push_back(fmt::format(R"(    {{
      "if": {{"properties": {{"event_type": {{"enum": [{}]}}}}}},
      "then": {{
{}
      }}
    }})",
                                fmt::join(names, ", "),
                                json_properties(family.fields, "        ")));
  }
  return fmt::format(R"({{
  "$schema": "https://json-schema.org/draft/2020-12/schema",
  "title": "A mediatap event, format version {}",
  "type": "object",
{},
  "allOf": [
{}
  ]
}}
)",
                     kFormatVersion, json_properties(kCommonFields, "  "), fmt::join(cases, ",\n"));
}

std::string field_reference() {
  std::string page = fmt::format(R"(# Events

<!-- Written by `mediatap schema --format markdown`. Edit the declarations in user/events/. -->

This is format version {}. An event is one flat JSON object on a line. A field has one type
everywhere, a decimal always shows its point, and a value that is not known is left out.
`mediatap schema` prints the JSON Schema, and [metrics](metrics.md) gives the methods.

## Every event

{})",
                                 kFormatVersion, markdown_table(kCommonFields));
  for (const Family& family : families()) {
    page += fmt::format("\n## `{}`\n\n", family.types.front()->name);
    for (const EventTypeInfo* type : family.types) {
      page += fmt::format("- `{}`: {}\n", type->name, type->when);
    }
    page += "\n" + markdown_table(family.fields);
  }
  return page;
}

std::string shipper_filter() {
  std::map<Text, std::set<Text>> names_by_pattern;
  for (const Field& field : all_fields()) {
    names_by_pattern[field.kind.pattern].insert(field.name);
  }
  std::string known;
  for (const auto& [pattern, names] : names_by_pattern) {
    known += fmt::format("    \"(?:{})\":(*COMMIT)(?:{}) |\n", fmt::join(names, "|"), pattern);
  }
  return fmt::format(R"re(# Written by mediatap schema --format syslog-ng.
# Passes only what ClickHouse takes: one flat object, in which each field comes once and has the type
# of its column. Fields of a later release may have any of these types.
filter is_event {{ message('(?x)
  ^(?=.*"timestamp":)(?=.*"event_type":)
  \{{ (?: (?=("\w++":)(?!.*\1)) (?:
{}    "\w++":(?:(?&text)|(?&decimal)|(?&list)|true|false)
  ) (?:,(?=")|(?=\}})) )++ \}} \r?$
  (?(DEFINE)
    (?<text> "(?:[^"\\\x00-\x1f]++|\\["\\/bfnrt]|\\u(?![dD][89a-fA-F])[0-9a-fA-F]{{4}})*+" )
    (?<list> \[(?:(?&text)(?:,(?&text))*+)?\] )
    (?<integer> 0|[1-9]\d{{0,18}}+ )
    (?<decimal> -?(?&integer)(?:\.\d++)?+(?:[eE][-+]?\d{{1,3}}+)?+ )
    (?<time> "(?:19[7-9]|20\d)\d-(?:0[1-9]|1[0-2])-(?:0[1-9]|[12]\d|3[01])
             T(?:[01]\d|2[0-3]):[0-5]\d:[0-5]\d(?:\.\d{{1,9}})?Z" ))'); }};
)re",
                     known);
}

std::string clickhouse_tables() {
  std::vector<std::string> columns;
  for (const Field& field : all_fields()) {
    const std::string column = fmt::format("  {} {}", field.name, field.kind.column);
    if (std::ranges::count(columns, column) == 0) {
      columns.push_back(column);
    }
  }
  return fmt::format(R"(-- Written by mediatap schema --format clickhouse. Run it on every shard.
CREATE DATABASE IF NOT EXISTS mediatap;

-- A partition is a day, which is what the script named expire drops.
CREATE TABLE IF NOT EXISTS mediatap.events_local (
{}
) ENGINE = MergeTree() PARTITION BY toYYYYMMDD(timestamp) ORDER BY (event_type, sensor, timestamp);

-- Write to this one and read from it. The server's remote_servers names the cluster.
CREATE TABLE IF NOT EXISTS mediatap.events AS mediatap.events_local
ENGINE = Distributed(mediatap, mediatap, events_local, cityHash64(sensor));
)",
                     fmt::join(columns, ",\n"));
}

}  // namespace mediatap
