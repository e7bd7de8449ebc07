/// A field's value as a CSV cell. What is not known leaves the cell empty.
#pragma once

#include <vector>

#include "output/text/text_buffer.hpp"

namespace mediatap {

void put_cell(TextBuffer& cell, Text raw);
inline void put_cell(TextBuffer& cell, bool value) { cell.put(value ? "true" : "false"); }
inline void put_cell(TextBuffer& cell, std::uint16_t value) { cell.put_integer(value); }
inline void put_cell(TextBuffer& cell, Count value) { cell.put_integer(value); }
inline void put_cell(TextBuffer& cell, double value) { cell.put_decimal(value); }
inline void put_cell(TextBuffer& cell, const Address& address) { cell.put(address); }
inline void put_cell(TextBuffer& cell, Ssrc ssrc) { cell.put(ssrc); }
inline void put_cell(TextBuffer& cell, Timestamp time) { cell.put(time); }

/// Single words get a space between them, and longer items a bar.
void put_cell(TextBuffer& cell, const std::vector<Text>& items);

template <class T>
void put_cell(TextBuffer& cell, const std::vector<T>& items) {
  for (const T& item : items) {
    cell.put(&item == items.data() ? "" : " ");
    put_cell(cell, item);
  }
}

template <class T>
void put_cell(TextBuffer& cell, const Maybe<T>& value) {
  if (value) {
    put_cell(cell, *value);
  }
}

}  // namespace mediatap
