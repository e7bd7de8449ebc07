#pragma once

#include <map>
#include <string>

#include "capture/live/neighbour_table.hpp"
#include "capture/names/name_directory.hpp"
#include "cli/event_writer.hpp"
#include "cli/options/privacy_options.hpp"

namespace mediatap {

/// Names clients and top talkers, from the files of `--names`, and follows those as they change.
/// A call keeps the first name that it gets.
class ClientNames final : public EventSink {
 public:
  /// Throws if a file cannot be read now, unless the source is live: there a file's faults are only
  /// logged and counted in `stats`, and the neighbour table helps.
  ClientNames(const PrivacyOptions& options, EventSink& next, Source source = Source::kCapture);

  void write(Timestamp time, const Event& event) override;
  void finish() override { next_.finish(); }

 private:
  void write_call(Timestamp time, CallEvent call);
  std::string name_of(const Address& client, Timestamp now, Timestamp start);
  std::string talker_name(const CauseFields& cause, Timestamp now, Timestamp start);
  void refresh();
  void read_neighbours();

  EventSink& next_;
  bool is_live_;
  NameDirectory directory_;
  NeighbourTable neighbours_;
  bool has_warned_of_neighbours_ = false;
  std::map<std::string, std::pair<Address, std::string>, std::less<>> by_call_;
  std::chrono::steady_clock::time_point next_refresh_;
};

}  // namespace mediatap
