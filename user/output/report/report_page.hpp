#pragma once

#include <set>
#include <vector>

#include "output/report/report.hpp"

namespace mediatap {

class JsonBuilder;

/// Makes one self-contained HTML page of a report, with its data as JSON inside.
class ReportPage {
 public:
  struct Origin {
    std::vector<std::string> inputs;
    std::set<std::string> sensors;
    std::vector<std::string> warnings;
  };

  explicit ReportPage(const Report& report) : contents_(report.contents()) {}

  std::string html(const Origin& origin) const;
  /// What the page draws of the worst call.
  std::string worst_call_json() const;

 private:
  using Series = ReportContents::Series;
  using StreamSpan = ReportContents::StreamSpan;
  using Histogram = ReportContents::Histogram;

  std::vector<const CallList::Entry*> shown_calls() const;
  Timeline timeline_of(const CallList::Entry& entry, int shift) const;
  void write_call(JsonBuilder& json, const CallList::Entry& entry, std::size_t most_points) const;
  void write_incidents(JsonBuilder& json, const std::vector<const CallList::Entry*>& calls) const;
  void write_videos(JsonBuilder& json, const std::vector<const CallList::Entry*>& calls) const;
  void write_distributions(JsonBuilder& json) const;

  const ReportContents& contents_;
};

}  // namespace mediatap
