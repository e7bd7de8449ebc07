#include "output/top/top_view.hpp"

#include <fmt/ranges.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <utility>
#include <vector>

#include "output/text/escape.hpp"
#include "output/text/readable.hpp"

namespace mediatap {
namespace {

using Call = CallBoard::Call;

struct Measure {
  Text name;
  Maybe<double> (*value)(const CallSample&);
  double full;  // the least that fills a graph
};

constexpr auto kMeasures = std::to_array<Measure>({
    {"loss %", [](const CallSample& s) { return s.loss_percent(); }, 10},
    {"jitter ms", [](const CallSample& s) { return s.jitter_ms; }, 30},
    {"LAN ms", [](const CallSample& s) { return s.lan_rtt_ms.value(); }, 50},
    {"WAN ms", [](const CallSample& s) { return s.wan_rtt_ms.value(); }, 200},
    {"frames/s", [](const CallSample& s) { return s.frame_rate_fps.value(); }, 30},
});
constexpr std::array<Text, 6> kOrders{"worst",          "loss",           "jitter",
                                      "LAN round trip", "WAN round trip", "client"};

std::string client_of(const Call& call) { return call.latest->client.ip.to_string(); }

std::string codecs_of(const Call& call) {
  // An encrypted call's codecs are unknown, and its service says more.
  const bool is_plain = call.latest->service == "rtp" && !call.codecs.empty();
  return is_plain ? fmt::format("{}", fmt::join(call.codecs, ","))
                  : for_terminal(call.latest->service);
}

std::string activity_of(const Call& call, Timestamp now) {
  if (call.has_ended) {
    return "(ended)";
  }
  return !call.history.empty() && now - call.history.rbegin()->first > 10s ? "(idle)"
                                                                           : codecs_of(call);
}

bool matches(const std::string& id, const Call& call, const std::string& filter) {
  const KeptCall& latest = *call.latest;
  return fmt::format("{} {} {} {} {} {} {} {} {} {} {}", id, latest.caller, latest.callee,
                     latest.sip_call_id, latest.client_name, latest.meeting_id, latest.service,
                     latest.standing, codecs_of(call), latest.server.ip.to_string(),
                     client_of(call))
             .find(filter) != std::string::npos;
}

/// A sentence, broken at spaces to fit.
void add_sentence(std::vector<TopView::Line>& lines, Text rest, std::size_t width,
                  TopView::Style style) {
  constexpr std::size_t kMostLines = 4;
  for (std::size_t i = 0; i < kMostLines && !rest.empty(); ++i) {
    const std::size_t end =
        rest.size() <= width ? rest.size() : std::min(rest.rfind(' ', width), rest.size());
    lines.push_back({std::string(rest.substr(0, end)), style});
    rest.remove_prefix(std::min(end + 1, rest.size()));
  }
}

void add_summary(std::vector<TopView::Line>& lines, const Call& call, std::size_t width) {
  add_sentence(lines, for_terminal(call.latest->summary), width,
               call.latest->is_good() ? TopView::Style::kPlain : TopView::Style::kBad);
}

/// A heading and up to `most` lines, or nothing.
void add_section(std::vector<TopView::Line>& lines, Text title, const std::vector<std::string>& all,
                 std::size_t most, TopView::Style style) {
  if (!all.empty() && most > 0) {
    lines.push_back({fmt::format("{} ({})", title, all.size()), TopView::Style::kHeading});
    for (std::size_t i = 0; i < std::min(most, all.size()); ++i) {
      lines.push_back({all[i], style});
    }
  }
}

}  // namespace

bool TopView::press(int key) {
  if (typing_) {
    typing_ = key != kEnter && key != kEscape;
    if (key == kEscape || key == kBackspace) {
      filter_.resize(key == kEscape || filter_.empty() ? 0 : filter_.size() - 1);
    } else if (key >= ' ' && key <= '~') {
      filter_ += static_cast<char>(key);
    }
  } else if (key == kEscape) {
    if (!std::exchange(open_, false)) {
      filter_.clear();
      selected_.clear();
    }
  } else if (key == kEnter) {
    move_selection(0);
    open_ = !open_;
  } else if (key == kUp || key == 'k' || key == kDown || key == 'j') {
    move_selection(key == kUp || key == 'k' ? -1 : 1);
  } else if (key == 's') {
    order_ = (order_ + 1) % kOrders.size();
  } else if (key == '/') {
    typing_ = true;
    open_ = false;
  } else if (key == 'q') {
    return false;
  }
  return true;
}

std::vector<const TopView::Entry*> TopView::listed() const {
  using Rank = std::tuple<bool, std::tuple<int, double, double>, double>;
  std::vector<std::pair<Rank, const Entry*>> ranked;
  for (const Entry& entry : board_.calls()) {
    const Call& call = entry.second;
    if (call.latest && (filter_.empty() || matches(entry.first, call, filter_))) {
      const CallSample now = call.recent();
      Rank rank;
      if (order_ == 0) {
        rank = {!call.has_ended, call.latest->rank(), now.loss_percent().value_or(0)};
      } else if (order_ + 1 < kOrders.size()) {
        rank = {true, {}, kMeasures.at(order_ - 1).value(now).value_or(0)};
      }
      ranked.emplace_back(rank, &entry);
    }
  }
  std::ranges::stable_sort(ranked, [](const auto& a, const auto& b) {
    return a.first != b.first ? a.first > b.first
                              : a.second->second.latest->client < b.second->second.latest->client;
  });
  std::vector<const Entry*> entries(ranked.size());
  std::ranges::transform(ranked, entries.begin(), [](const auto& one) { return one.second; });
  return entries;
}

void TopView::move_selection(int steps) {
  const auto entries = listed();
  const auto at = std::ranges::find(entries, selected_, &Entry::first);
  if (!entries.empty()) {
    const auto row = (at == entries.end() ? 0 : at - entries.begin()) + steps;
    selected_ = entries[static_cast<std::size_t>(
                            std::clamp<std::ptrdiff_t>(row, 0, std::ssize(entries) - 1))]
                    ->first;
  }
}

std::vector<TopView::Line> TopView::render(std::size_t width, std::size_t height,
                                           const std::string& status) {
  const auto& stats = board_.stats();
  std::vector<Line> lines{
      {fmt::format("mediatap {} UTC  {}  dropped: {} records, {} events",
                   board_.now() == Timestamp() ? "--:--:--" : readable_time(board_.now()), status,
                   stats ? std::to_string(stats->records_dropped) : "-",
                   stats ? std::to_string(stats->events_dropped) : "-"),
       stats && stats->records_dropped + stats->events_dropped > 0 ? Style::kBad : Style::kPlain}};
  const auto call = board_.calls().find(selected_);
  open_ = open_ && call != board_.calls().end() && call->second.latest;
  if (open_) {
    show_call(lines, call->second, width);
  } else {
    list_calls(lines, width, height);
  }
  lines.resize(std::max<std::size_t>(height, 1) - 1);
  lines.push_back(
      {typing_ ? "Filter: " + filter_ + "_"
               : fmt::format("q quit  Enter {}  s sort: {}  / filter{}", open_ ? "back" : "open",
                             kOrders.at(order_), filter_.empty() ? "" : ": " + filter_),
       Style::kHeading});
  return lines;
}

void TopView::list_calls(std::vector<Line>& lines, std::size_t width, std::size_t height) {
  for (const IncidentList::Entry* incident : board_.incidents().listed()) {
    if (incident->is_open && lines.size() < height / 5) {
      add_sentence(lines, "INCIDENT " + incident->words(), width, Style::kBad);
    }
  }
  const auto entries = listed();
  std::vector<std::string> alerts;
  std::size_t name_width = 15;
  for (const Entry* entry : entries) {
    name_width = std::max(name_width, client_of(entry->second).size());
    for (const auto& [name, words] : entry->second.alerts) {
      alerts.push_back(words);
    }
  }
  std::vector<std::string> videos;
  for (const auto& [name, video] : board_.videos()) {
    if (video.line.find(filter_) != std::string::npos) {
      videos.push_back(video.line);
    }
  }
  const auto at = std::ranges::find(entries, selected_, &Entry::first);
  const auto selected = static_cast<std::size_t>(at == entries.end() ? 0 : at - entries.begin());
  std::vector<Line> below;
  if (!entries.empty()) {
    add_summary(below, entries[selected]->second, width);
  }
  add_section(below, "ALERTS", alerts, height / 6, Style::kBad);
  add_section(below, "VIDEO", videos, height / 8, Style::kPlain);

  constexpr auto kRow = "{:2}{:{}.{}} {:4.4} {:7.7} {:>3} {:>6} {:>5} {:>5} {:>5}  {:{}} {}";
  constexpr std::size_t kFigures = 47;
  name_width = std::min(name_width, std::max<std::size_t>(width, 78) - kFigures - 16);
  const std::size_t bars =
      (std::max(width, name_width + kFigures + 16) - name_width - kFigures) / 2;
  lines.push_back({fmt::format(kRow, "", fmt::format("CALLS ({})", entries.size()), name_width,
                               name_width, "IS", "CODEC", "FPS", "JITTER", "LOSS%", "LANms",
                               "WANms", "LOSS", bars, "JITTER"),
                   Style::kHeading});
  const std::size_t above = lines.size();
  const std::size_t rows = height - std::min(height, above + 1 + below.size());
  const std::size_t first = selected < rows ? 0 : selected - rows + 1;
  for (std::size_t i = first; i < std::min(entries.size(), first + rows); ++i) {
    const Call& call = entries[i]->second;
    const CallSample now = call.recent();
    const bool bad = !call.alerts.empty();
    const Style style = !call.latest->is_good() ? Style::kBad : Style::kPlain;
    lines.push_back(
        {fmt::format(kRow, fmt::format("{}{}", i == selected ? '>' : ' ', bad ? '!' : ' '),
                     client_of(call), name_width, name_width,
                     call.latest->standing == call.latest->verdict
                         ? for_terminal(call.latest->verdict)
                         : "-",
                     activity_of(call, board_.now()), readable(now.frame_rate_fps.value(), 0),
                     readable(now.jitter_ms, 1), readable(now.loss_percent(), 1),
                     readable(now.lan_rtt_ms.value(), 0), readable(now.wan_rtt_ms.value(), 0),
                     graph(call, bars, kMeasures[0].value, kMeasures[0].full), bars,
                     graph(call, bars, kMeasures[1].value, kMeasures[1].full)),
         i == selected ? Style::kSelected : style});
  }
  lines.resize(above + rows);
  lines.insert(lines.end(), below.begin(), below.end());
}

void TopView::show_call(std::vector<Line>& lines, const Call& call, std::size_t width) const {
  constexpr std::size_t kLabelWidth = 19;
  lines.push_back({fmt::format("{} call of {} with {}", codecs_of(call), client_of(call),
                               call.latest->server.ip.to_string()),
                   Style::kHeading});
  add_summary(lines, call, width);
  for (const std::string& fact : call.latest->facts) {
    lines.push_back({fact});
  }
  for (const Measure& measure : kMeasures) {
    lines.push_back({fmt::format(
        "{:10} {:>6}  {}", measure.name, readable(measure.value(call.recent()), 1),
        graph(call, std::max(width, kLabelWidth) - kLabelWidth, measure.value, measure.full))});
  }
  for (const auto& [name, words] : call.alerts) {
    lines.push_back({words, Style::kBad});
  }
  lines.push_back({"MEDIA  WAY  BIT/S   FPS JITTER  MOS  SSRC       CLIENT", Style::kHeading});
  for (const auto& [name, line] : call.streams) {
    lines.push_back({line});
  }
}

std::string TopView::graph(const Call& call, std::size_t width,
                           Maybe<double> (*value)(const CallSample&), double full) const {
  constexpr std::array<Text, 8> kBlocks{"▁", "▂", "▃", "▄", "▅", "▆", "▇", "█"};
  constexpr std::array<Text, 8> kAscii{"_", ".", ",", "-", "=", "+", "*", "#"};
  std::vector<Maybe<double>> values;
  for (auto sample = std::prev(call.history.end(),
                               static_cast<std::ptrdiff_t>(std::min(width, call.history.size())));
       sample != call.history.end(); ++sample) {
    full = std::max(full, values.emplace_back(value(sample->second)).value_or(0));
  }
  std::string bars;
  for (const Maybe<double>& one : values) {
    bars += one ? (unicode_ ? kBlocks : kAscii)
                      .at(static_cast<std::size_t>(std::lround(*one / full * 7)))
                : " ";
  }
  return bars;
}

}  // namespace mediatap
