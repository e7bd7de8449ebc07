#include "output/delivery/prometheus_metrics.hpp"

#include <prometheus/counter.h>
#include <prometheus/gauge.h>
#include <prometheus/histogram.h>
#include <prometheus/registry.h>
#include <prometheus/summary.h>
#include <prometheus/text_serializer.h>

#include <chrono>
#include <map>
#include <memory>
#include <set>
#include <vector>

#include "events/place.hpp"

namespace mediatap {
namespace {

using prometheus::Counter;
using prometheus::Gauge;
using prometheus::Histogram;
using prometheus::Summary;
using Labels = std::map<std::string, std::string>;

/// One metric name, with the names of its labels.
template <class T>
class Metric {
 public:
  Metric(prometheus::Registry& registry, const std::string& name, const std::string& help,
         std::vector<std::string> labels = {}, Histogram::BucketBoundaries buckets = {})
      : family_(prometheus::detail::Builder<T>()
                    .Name("mediatap_" + name)
                    .Help(help)
                    .Register(registry)),
        labels_(std::move(labels)),
        buckets_(std::move(buckets)) {}

  /// A third label is left out where it is empty.
  T& of(Text first = {}, Text second = {}, Text third = {}) {
    T*& series = series_[std::string(first).append(" ").append(second).append(" ").append(third)];
    if (series == nullptr) {
      Labels labels;
      for (std::size_t i = 0; i < labels_.size() - (labels_.size() > 2 && third.empty() ? 1 : 0);
           ++i) {
        const Text value = std::array{first, second, third}.at(i);
        labels[labels_[i]] = value.empty() ? "unknown" : value;
      }
      if constexpr (std::is_same_v<T, Histogram>) {
        series = &family_.Add(labels, buckets_);
      } else {
        series = &family_.Add(labels);
      }
    }
    return *series;
  }

 private:
  prometheus::Family<T>& family_;
  std::vector<std::string> labels_;
  Histogram::BucketBoundaries buckets_;
  std::map<std::string, T*> series_;
};

void increase(Counter& counter, Maybe<Count> by) {
  counter.Increment(static_cast<double>(by.value_or(0)));
}
void raise_to(Counter& counter, Count total) {
  counter.Increment(static_cast<double>(total) - counter.Value());
}

void observe(Histogram& histogram, Maybe<double> value, double scale = 1) {
  if (value) {
    histogram.Observe(*value * scale);
  }
}

class PrometheusMetrics final : public MetricsPage {
 public:
  explicit PrometheusMetrics(const std::vector<Text>& services) {
    // A series that appears with its first increase would hide that increase from rate().
    add(StatsEvent{});
    meetings_active_.of();
    video_flows_.of();
    for (const Text side : {"lan", "wan", "unknown"}) {
      for (const Text problem : {"loss", "latency", "jitter", "stall", "outage", "one_way"}) {
        alerts_.of(problem, side);
        alerts_active_.of(problem, side);
        troubled_calls_.of(problem, side);
      }
    }
    for (const PlaceTraits& place : std::span(kPlaceTable).subspan(1)) {
      calls_by_place_.of(place.name);
      alerts_by_place_.of(place.name);
    }
    for (const Text outcome : kSipOutcomes) {
      sip_calls_.of(outcome);
    }
    for (const Text side : {"lan", "wan"}) {
      for (const Text scope : {"link", "server", "subnet", "unknown"}) {
        incidents_.of(scope, side);
        incidents_active_.of(scope, side);
      }
    }
    for (const Text service : services) {
      troubled_seconds_.of(service);
      service_bytes_.of(service);
      for (const Text verdict : {"good", "poor", "bad"}) {
        calls_.of(service, verdict);
        calls_active_.of(service, verdict);
      }
    }
  }

  void write(Timestamp /*time*/, const Event& event) override {
    std::visit([this](const auto& one) { add(one); }, event);
  }

  std::string scrape() override {
    const auto start = std::chrono::steady_clock::now();
    std::string page = prometheus::TextSerializer().Serialize(registry_->Collect());
    scrapes_.Increment();
    scraped_bytes_.Increment(static_cast<double>(page.size()));
    scrape_time_.Observe((std::chrono::steady_clock::now() - start) / 1.0us);
    return page;
  }

 private:
  template <class T>
  prometheus::Family<T>& unprefixed(const std::string& name, const std::string& help) {
    return prometheus::detail::Builder<T>().Name(name).Help(help).Register(*registry_);
  }

  void add(const auto& /*event*/) {}

  void add(const CallEvent& call) {
    if (const auto before = open_calls_.extract(std::string(call.call_id))) {
      before.mapped()->Decrement();
    }
    const Text unjudged = call.standing() != call.verdict ? call.standing() : Text();
    if (!call.ended) {
      Gauge& gauge = calls_active_.of(call.service, call.verdict, unjudged);
      gauge.Increment();
      open_calls_.emplace(call.call_id, &gauge);
      return;
    }
    calls_.of(call.service, call.verdict, unjudged).Increment();
    call_coverage_.of(call.coverage).Increment();
    troubled_seconds_.of(call.service).Increment(call.troubled_time_s);
    if (!call.sip.call_id.empty()) {
      sip_calls_.of(call.sip.outcome).Increment();
    }
    if (!call.problem.empty()) {
      troubled_calls_.of(call.problem, call.side).Increment();
    }
    if (!call.place.empty()) {
      calls_by_place_.of(call.place).Increment();
    }
    if (!call.uplink.empty()) {
      uplink_calls_.of(call.uplink, call.verdict).Increment();
    }
    if (!call.previous_uplink.empty()) {
      failovers_.of(call.previous_uplink).Increment();
    }
  }

  void add(const IncidentEvent& incident) {
    if (const auto before = open_incidents_.extract(std::string(incident.incident_id))) {
      before.mapped()->Decrement();
    }
    if (incident.ended) {
      return incidents_.of(incident.scope, incident.side).Increment();
    }
    Gauge& gauge = incidents_active_.of(incident.scope, incident.side);
    gauge.Increment();
    open_incidents_.emplace(incident.incident_id, &gauge);
  }

  void add(const LinkEvent& link) {
    for (const auto& [direction, bps] :
         {std::pair("up", link.up_bitrate_bps), {"down", link.down_bitrate_bps}}) {
      link_bytes_.of(direction).Increment(bps * link.duration_s / 8);
      if (!link.uplink.empty()) {
        uplink_bytes_.of(link.uplink, direction).Increment(bps * link.duration_s / 8);
      }
    }
    if (!link.uplink.empty()) {
      failovers_.of(link.uplink);
      for (const Text verdict : {"good", "poor", "bad"}) {
        uplink_calls_.of(link.uplink, verdict);
      }
    }
  }

  void add(const StreamEvent& stream) {
    if (stream.ended) {
      return;
    }
    const Text app = stream.id.app;
    const Text media = stream.id.media;
    stream_seconds_.of(app, media).Increment(stream.duration_s);
    stall_seconds_.of(app, media).Increment(stream.stall_time_s.value_or(0));
    observe(jitter_.of(app, media), stream.jitter_ms, 1e-3);
    if (stream.frame_rate_fps) {
      observe(frame_rate_.of(app, media), stream.frame_rate_fps);
    }
    observe(mos_.of(app), stream.voice.mos);
  }

  void add(const FlowEvent& flow) {
    if (flow.ended) {
      return;
    }
    increase(call_packets_.of(flow.app), flow.up.packets + flow.down.packets);
    increase(service_bytes_.of(flow.service), flow.up.bytes + flow.down.bytes);
    increase(call_bytes_.of(flow.app, "up"), flow.up.bytes);
    increase(call_bytes_.of(flow.app, "down"), flow.down.bytes);
    increase(lost_.of(flow.app, "lan"), flow.lost_in_lan());
    increase(lost_.of(flow.app, "wan"), flow.lost_in_wan());
    observe(rtt_.of(flow.app, "lan"), flow.to_client.typical_ms, 1e-3);
    observe(rtt_.of(flow.app, "wan"), flow.to_server.typical_ms, 1e-3);
  }

  void add(const MeetingEvent& meeting) {
    if (meeting.ended || !meeting.merged_into.empty()) {
      meetings_.erase(std::string(meeting.meeting_id));
    } else {
      meetings_.emplace(meeting.meeting_id);
    }
    meetings_active_.of().Set(static_cast<double>(meetings_.size()));
  }

  void add(const AlertEvent& alert) {
    const bool starts = alert.state == "start";
    increase(alerts_.of(alert.problem, alert.side), starts ? 1 : 0);
    alerts_active_.of(alert.problem, alert.side).Increment(starts ? 1 : -1);
    if (!starts && !alert.place.empty()) {
      alerts_by_place_.of(alert.place).Increment();
    }
  }

  void add(const StreamingEvent& flow) {
    if (flow.ended) {
      increase(video_flows_.of(), flow.verdict == "video" ? 1 : 0);
      increase(download_bytes_.of(flow.verdict), flow.down_payload_bytes);
    }
  }

  void add(const StatsEvent& stats) {
    raise_to(seen_.of(), stats.packets_seen);
    raise_to(records_dropped_.of(), stats.records_dropped + stats.packets_dropped.value_or(0));
    raise_to(events_dropped_.of(), stats.events_dropped);
    raise_to(output_errors_.of(), stats.output_errors.value_or(0));
    raise_to(history_errors_.of(), stats.history_errors.value_or(0));
    raise_to(history_pruned_.of(), stats.history_pruned.value_or(0));
    raise_to(names_errors_.of(), stats.names_errors.value_or(0));
    raise_to(clock_steps_.of(), stats.clock_steps.value_or(0));
    raise_to(sip_malformed_.of(), stats.sip_malformed);
    raise_to(sip_unreported_.of(), stats.sip_calls_unreported);
    raise_to(registrations_unreported_.of(), stats.registrations_unreported.value_or(0));
    for (std::size_t state = 0; state < stats.phones.size(); ++state) {
      phones_.of(kRegistrationStates.at(state))
          .Set(static_cast<double>(stats.phones.at(state).value_or(0)));
    }
    if (stats.links_attached) {
      links_.of().Set(static_cast<double>(*stats.links_attached));
    }
    StatsEvent::fields(stats, [this]<class T>(Text name, const T& value, Text /*description*/) {
      if constexpr (std::is_same_v<T, Count>) {
        if (name.starts_with("skipped_")) {
          raise_to(skipped_.of(name.substr(name.find('_') + 1)), value);
        } else if (name.ends_with("_entries") || name.ends_with("_capacity")) {
          (name.ends_with("_entries") ? entries_ : capacity_)
              .of(name.substr(0, name.find('_')))
              .Set(static_cast<double>(value));
        }
      }
    });
  }

  std::unique_ptr<prometheus::Registry> registry_ = std::make_unique<prometheus::Registry>();
  Metric<Gauge> calls_active_{*registry_,
                              "calls_active",
                              "Calls under way, by their verdict so far.",
                              {"service", "verdict", "unjudged"}};
  Metric<Counter> calls_{
      *registry_, "calls_total", "Calls that have ended.", {"service", "verdict", "unjudged"}};
  Metric<Counter> call_coverage_{*registry_,
                                 "call_coverage_total",
                                 "The same, by how much of them was measured.",
                                 {"coverage"}};
  Metric<Counter> troubled_calls_{*registry_,
                                  "troubled_calls_total",
                                  "Those that were not good, by main cause.",
                                  {"problem", "side"}};
  Metric<Counter> calls_by_place_{
      *registry_, "place_calls_total", "Those whose main cause has a place.", {"place"}};
  Metric<Counter> alerts_by_place_{
      *registry_, "place_alerts_total", "Alerts that have ended with a place.", {"place"}};
  Metric<Counter> uplink_calls_{*registry_,
                                "uplink_calls_total",
                                "Calls that have ended, by their last uplink.",
                                {"uplink", "verdict"}};
  Metric<Counter> failovers_{*registry_,
                             "uplink_failovers_total",
                             "Those that had left this uplink for another.",
                             {"uplink"}};
  Metric<Counter> uplink_bytes_{
      *registry_, "uplink_bytes_total", "All TCP and UDP on an uplink.", {"uplink", "direction"}};
  Metric<Counter> troubled_seconds_{
      *registry_, "troubled_seconds_total", "The time that they were troubled.", {"service"}};
  Metric<Counter> sip_calls_{
      *registry_, "sip_calls_total", "SIP calls that have ended.", {"outcome"}};
  Metric<Counter> sip_malformed_{*registry_, "sip_malformed_total",
                                 "SIP messages that were skipped."};
  Metric<Counter> sip_unreported_{*registry_, "sip_calls_unreported_total",
                                  "INVITEs beyond the limits."};
  Metric<Gauge> phones_{
      *registry_, "phones", "Telephones and trunks, by their registration.", {"state"}};
  Metric<Counter> registrations_unreported_{*registry_, "registrations_unreported_total",
                                            "REGISTERs beyond the limits."};
  Metric<Gauge> incidents_active_{
      *registry_, "incidents_active", "Incidents that are open.", {"scope", "side"}};
  Metric<Counter> incidents_{
      *registry_, "incidents_total", "Incidents that have ended.", {"scope", "side"}};
  Metric<Counter> link_bytes_{
      *registry_, "link_bytes_total", "All TCP and UDP of clients.", {"direction"}};
  Metric<Counter> stream_seconds_{
      *registry_, "stream_seconds_total", "Time that streams were active.", {"app", "media"}};
  Metric<Counter> stall_seconds_{
      *registry_, "stall_seconds_total", "Time that they were stalled.", {"app", "media"}};
  Metric<Histogram> jitter_{*registry_,
                            "jitter_seconds",
                            "Jitter, for each stream and interval.",
                            {"app", "media"},
                            {.002, .005, .01, .02, .03, .05, .1, .2}};
  Metric<Histogram> frame_rate_{*registry_,
                                "frame_rate_fps",
                                "Frame rate, for each stream and interval.",
                                {"app", "media"},
                                {1, 5, 10, 15, 20, 25, 30, 60}};
  Metric<Histogram> mos_{*registry_,
                         "mos",
                         "Voice score, for each stream and interval.",
                         {"app"},
                         {2, 2.6, 3.1, 3.6, 4, 4.3, 4.5}};
  Metric<Counter> call_packets_{*registry_, "call_packets_total", "Packets of calls.", {"app"}};
  Metric<Counter> call_bytes_{*registry_, "call_bytes_total", "Their size.", {"app", "direction"}};
  Metric<Counter> service_bytes_{
      *registry_, "service_bytes_total", "The same by service.", {"service"}};
  Metric<Counter> lost_{
      *registry_, "call_packets_lost_total", "Packets of calls that were lost.", {"app", "side"}};
  Metric<Histogram> rtt_{*registry_,
                         "rtt_seconds",
                         "Round trip, for each flow and interval.",
                         {"app", "side"},
                         {.002, .005, .01, .025, .05, .1, .2, .3, .5, 1}};
  Metric<Gauge> meetings_active_{*registry_, "meetings_active", "Zoom meetings under way."};
  Metric<Counter> alerts_{
      *registry_, "alerts_total", "Alerts that have started.", {"problem", "side"}};
  Metric<Gauge> alerts_active_{
      *registry_, "alerts_active", "Alerts that are on.", {"problem", "side"}};
  Metric<Counter> video_flows_{*registry_, "video_flows_total",
                               "Flows that ended as streaming video."};
  Metric<Counter> download_bytes_{
      *registry_, "download_bytes_total", "Payload of large flows that have ended.", {"verdict"}};
  Metric<Counter> seen_{*registry_, "packets_seen_total", "Packets that reached the datapath."};
  Metric<Counter> skipped_{
      *registry_, "packets_skipped_total", "Packets that were not measured.", {"reason"}};
  Metric<Counter> records_dropped_{*registry_, "records_dropped_total",
                                   "Records that never reached the agent."};
  Metric<Counter> events_dropped_{*registry_, "events_dropped_total",
                                  "Events that found the output queue full."};
  Metric<Counter> history_pruned_{*registry_, "history_pruned_total",
                                  "Calls that the history's bounds have removed."};
  Metric<Counter> names_errors_{*registry_, "names_errors_total",
                                "Failures to read a file of names."};
  Metric<Counter> clock_steps_{*registry_, "clock_steps_total", "Steps of the system's clock."};
  Metric<Counter> history_errors_{*registry_, "history_errors_total",
                                  "Failures to write the history."};
  Metric<Counter> output_errors_{*registry_, "output_errors_total",
                                 "Failures to open or write the output."};
  Metric<Gauge> links_{*registry_, "links_attached", "Interfaces that are being watched."};
  Metric<Gauge> entries_{*registry_, "table_entries", "Entries in a datapath table.", {"table"}};
  Metric<Gauge> capacity_{*registry_, "table_capacity", "Its size.", {"table"}};
  // Under the names that prometheus-cpp's own server gives them.
  Counter& scrapes_ = unprefixed<Counter>("exposer_scrapes_total", "Scrapes answered.").Add({});
  Counter& scraped_bytes_ =
      unprefixed<Counter>("exposer_transferred_bytes_total", "Their size.").Add({});
  Summary& scrape_time_ =
      unprefixed<Summary>("exposer_request_latencies", "The time that they took, in microseconds.")
          .Add({}, Summary::Quantiles{{0.5, 0.05}, {0.9, 0.01}, {0.99, 0.001}});
  std::map<std::string, Gauge*> open_calls_;  // the series in which each counts
  std::map<std::string, Gauge*> open_incidents_;
  std::set<std::string> meetings_;
};

}  // namespace

std::unique_ptr<MetricsPage> make_prometheus_metrics(const std::vector<Text>& services) {
  return std::make_unique<PrometheusMetrics>(services);
}

}  // namespace mediatap
