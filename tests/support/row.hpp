#pragma once

#include "support/rig.hpp"

namespace mediatap::test {

/// One case of a table test: some packets, and fields of the events that they must give.
struct Row {
  using Value = std::variant<double, std::string>;
  struct Field {
    Field(const char* field, double number) : name(field), value(number) {}
    Field(const char* field, int number) : Field(field, static_cast<double>(number)) {}
    Field(const char* field, const std::string& text) : name(field), value(text) {}

    std::string name;
    Value value;  ///< empty text means that the field is left out
  };

  std::string name;
  std::vector<Packet> packets;
  /// Of the one `stream_end`. With no fields here, there must be no stream.
  std::vector<Field> stream;
  /// Every `skipped_` count that is not named here must be zero.
  std::vector<Field> stats;
  std::size_t snap = 65'535;
};

void expect_fields(const Fields& event, const std::vector<Row::Field>& expected);
/// Sends each row's packets, 20 ms apart, as an input of their own.
void expect_rows(Rig& rig, const std::vector<Row>& rows);

}  // namespace mediatap::test
