#pragma once

#include "history/file/database.hpp"

namespace mediatap {

/// From now on, the unused middle of each page is zeroed on its way into the file.
///
/// SQLite's `secure_delete` wipes a row where it lies when it is deleted. Rows move between pages
/// before that, though, and leave copies behind that it knows nothing of.
void wipe_unused_space(Database& file);

}  // namespace mediatap
