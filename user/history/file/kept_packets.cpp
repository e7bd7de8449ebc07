#include "history/file/kept_packets.hpp"

#include "history/file/format.hpp"

namespace mediatap {
namespace {

namespace fs = std::filesystem;

fs::path link_of(const std::string& history) { return history + "-packets"; }

}  // namespace

void link_packet_folder(const std::string& history, const fs::path& folder) {
  const fs::path link = link_of(history);
  if (std::error_code unused; fs::equivalent(link, folder, unused)) {
    return;
  }
  if (fs::is_symlink(link)) {
    fs::remove(link);
  }
  fs::create_directory_symlink(fs::absolute(folder), link);
}

Maybe<fs::path> packet_folder_of(const std::string& history) {
  std::error_code unused;
  return fs::is_directory(link_of(history), unused) ? Maybe<fs::path>(link_of(history))
                                                    : std::nullopt;
}

std::vector<std::string> calls_missing_from(const std::string& history,
                                            std::vector<std::string> calls) {
  Database file = open_history_to_read(history);
  std::erase_if(
      calls, [&](Text id) { return file.integer("SELECT 1 FROM calls WHERE id = ?", {id}) != 0; });
  return calls;
}

}  // namespace mediatap
