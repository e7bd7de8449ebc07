#pragma once

#include <array>

#include "events/field_types.hpp"
#include "mediatap/counters.h"

namespace mediatap {

/// The sensor's own health. Counts run from its start.
struct StatsEvent {
  struct TableUse {
    Count entries = 0;
    Count capacity = 0;
  };

  Text datapath;
  std::array<Count, MT_SKIP_REASONS> skipped{};
  Count packets_seen = 0;
  Count packets_zoom = 0;
  Count packets_rtp = 0;
  Maybe<Count> packets_dropped;
  Maybe<Count> links_attached;
  Count records_sent = 0;
  Count records_dropped = 0;
  Count events_dropped = 0;
  Maybe<Count> output_errors;
  Maybe<Count> history_errors;
  Maybe<Count> history_dropped;
  Maybe<Count> history_pruned;
  Maybe<Count> names_errors;
  Maybe<Count> clock_steps;
  Maybe<Count> kept_packets_left_out;
  Maybe<Count> kept_packets_errors;
  Count sip_messages = 0;
  Count sip_malformed = 0;
  Count sip_calls_unreported = 0;
  std::array<Maybe<Count>, 4> phones{};  ///< in the order of kRegistrationStates
  Maybe<Count> registrations_unreported;
  TableUse flows;
  TableUse streams;
  TableUse candidates;

  static void fields(auto& e, auto&& field) {
    field("datapath", e.datapath, "Where packets are parsed: `kernel`, `user` or `pcap`.");
    field("packets_seen", e.packets_seen, "Every packet that reached the datapath.");
    field("packets_zoom", e.packets_zoom, "Packets of Zoom flows.");
    field("packets_rtp", e.packets_rtp, "Packets of other flows, from when they showed RTP.");
    field("packets_dropped", e.packets_dropped,
          "With libpcap: packets that it lost. They show as loss, but raise no alert.");
    field("links_attached", e.links_attached, "Live: the interfaces that are being watched now.");
    field("records_sent", e.records_sent, "Records that the datapath queued for the agent.");
    field("records_dropped", e.records_dropped, "Records that found the ring buffer full.");
    field("events_dropped", e.events_dropped, "Events that the output could not take.");
    field("output_errors", e.output_errors, "Live: failures to open or write the output.");
    field("skipped_not_ip", e.skipped[MT_SKIP_NOT_IP], "Frames without IP, such as ARP.");
    field("skipped_not_tcp_or_udp", e.skipped[MT_SKIP_NOT_TCP_OR_UDP], "Other IP protocols.");
    field("skipped_truncated", e.skipped[MT_SKIP_TRUNCATED], "Packets cut off inside a header.");
    field("skipped_malformed", e.skipped[MT_SKIP_MALFORMED], "Packets with impossible headers.");
    field("skipped_fragment", e.skipped[MT_SKIP_FRAGMENT],
          "Later IP fragments. The first one counts for the whole datagram.");
    field("skipped_too_deep", e.skipped[MT_SKIP_TOO_DEEP], "Packets with too many nested headers.");
    field("skipped_seen_elsewhere", e.skipped[MT_SKIP_SEEN_ELSEWHERE],
          "Packets that another watched hook counted, before or after a NAT too.");
    field("skipped_captured_twice", e.skipped[MT_SKIP_CAPTURED_TWICE],
          "Second sightings of one packet, as at a mirror of two ports.");
    field("skipped_flow_table_full", e.skipped[MT_SKIP_FLOW_TABLE_FULL],
          "Packets of new flows for which there was no room.");
    field("skipped_stream_table_full", e.skipped[MT_SKIP_STREAM_TABLE_FULL],
          "Packets of new streams for which there was no room.");
    field("skipped_candidate_table_full", e.skipped[MT_SKIP_CANDIDATE_TABLE_FULL],
          "Packets that looked like new RTP, for which there was no room.");
    field("skipped_zoom_unknown_type", e.skipped[MT_SKIP_ZOOM_UNKNOWN_TYPE],
          "Zoom packets of unknown type. A rise suggests that the format has changed.");
    field("skipped_bad_framing", e.skipped[MT_SKIP_BAD_FRAMING],
          "Messages of a call whose relay header, or length in TCP, is impossible.");
    field("flow_table_entries", e.flows.entries, "Flows in the table.");
    field("flow_table_capacity", e.flows.capacity, "The flow table's size.");
    field("stream_table_entries", e.streams.entries, "Streams in the table.");
    field("stream_table_capacity", e.streams.capacity, "The stream table's size.");
    field("candidate_table_entries", e.candidates.entries, "Possible RTP streams, unconfirmed.");
    field("candidate_table_capacity", e.candidates.capacity, "The candidate table's size.");
    field("history_errors", e.history_errors, "Live: failures to open or write the history.");
    field("history_dropped", e.history_dropped, "Live: its rows that could not wait for room.");
    field("history_pruned", e.history_pruned, "Live: calls that it dropped to keep its bounds.");
    field("names_errors", e.names_errors, "Live: failures to read a file of `--names`.");
    field("clock_steps", e.clock_steps, "Live: how often the system's clock has been set.");
    field("sip_messages_read", e.sip_messages, "SIP messages that were read.");
    field("sip_malformed", e.sip_malformed, "SIP messages that could not be, and were skipped.");
    field("sip_calls_unreported", e.sip_calls_unreported,
          "INVITEs beyond the limits, such as a scanner's. They have no event.");
    field("phones_failed", e.phones[0],
          "Once there has been a REGISTER: telephones in that state.");
    field("phones_expired", e.phones[1], "The same.");
    field("phones_unregistered", e.phones[2], "The same.");
    field("phones_registered", e.phones[3], "The same.");
    field("registrations_unreported", e.registrations_unreported,
          "REGISTERs and changes of state beyond the limits, such as a scanner's.");
    field("kept_packets_left_out", e.kept_packets_left_out,
          "With `--keep-packets`: calls that went wrong, and were not in the sample.");
    field("kept_packets_errors", e.kept_packets_errors, "The same: failures to write a file.");
  }
};

}  // namespace mediatap
