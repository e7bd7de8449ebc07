#include "history/file/page_wiper.hpp"

#include <sqlite3.h>

#include <algorithm>

#include "history/file/format.hpp"

namespace mediatap {
namespace {

using Page = std::array<std::uint8_t, kPageSize>;

/// The layout is that of "Database File Format" at sqlite.org. Only a B-tree page starts with one
/// of these types, except for a pointer map: other pages start with the high byte of a page's
/// number.
void wipe(Page& page, std::int64_t number) {
  constexpr std::int64_t kPointerMapPeriod = kPageSize / 5 + 1;
  const bool is_interior = page[0] == 2 || page[0] == 5;
  const bool is_leaf = page[0] == 10 || page[0] == 13;
  if ((!is_interior && !is_leaf) || (number - 2) % kPointerMapPeriod == 0) {
    return;
  }
  const ByteView header(page);
  const std::size_t pointers_end = (is_leaf ? 8U : 12U) + 2U * header.u16(3);
  const std::size_t cells_start = header.u16(5);
  if (pointers_end < cells_start && cells_start <= page.size()) {
    std::fill(page.begin() + pointers_end, page.begin() + cells_start, 0);
  }
}

/// The methods of an ordinary file, which are the same for every history, with ours for writing.
struct WipingMethods : sqlite3_io_methods {
  explicit WipingMethods(const sqlite3_io_methods* ordinary)
      : sqlite3_io_methods(*ordinary), plain(ordinary) {
    xWrite = write;
  }

  static int write(sqlite3_file* file, const void* data, int size, sqlite3_int64 offset) {
    // Below this, no page's number starts with a byte that is also a type.
    constexpr std::int64_t kMostPages = std::int64_t{2} << 24;
    const sqlite3_io_methods* methods = static_cast<const WipingMethods*>(file->pMethods)->plain;
    sqlite3_int64 file_size = 0;
    if (size != kPageSize || methods->xFileSize(file, &file_size) != SQLITE_OK ||
        file_size / kPageSize > kMostPages / 2) {
      return methods->xWrite(file, data, size, offset);
    }
    Page page;
    std::copy_n(static_cast<const std::uint8_t*>(data), page.size(), page.begin());
    wipe(page, offset / kPageSize + 1);
    return methods->xWrite(file, page.data(), size, offset);
  }

  const sqlite3_io_methods* plain;
};

}  // namespace

void wipe_unused_space(Database& file) {
  sqlite3_file* raw = nullptr;
  sqlite3_file_control(file.handle(), "main", SQLITE_FCNTL_FILE_POINTER, static_cast<void*>(&raw));
  static const WipingMethods methods(raw->pMethods);
  if (raw->pMethods == methods.plain && file.integer("PRAGMA page_size") == kPageSize) {
    raw->pMethods = &methods;
  }
}

}  // namespace mediatap
