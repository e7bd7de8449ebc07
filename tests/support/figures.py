"""Compares what is measured in a capture before and after a switch, or the host, has filtered it.

Every field counts unless it is named here, so a new one is compared from its first day.
"""
import json

import pcap
from program import analyze

# They hash addresses and times, such as that of a call's first packet, which a filter may drop.
HASHES = {"call_id", "event_id"}
# With the fields that end in _ip, these hold addresses or hash them.
ADDRESSES = {"clients", "community_id", "meeting_id"}


def ends(packets, options, event_types, is_left_out):
    events = analyze("-", *options, input=pcap.as_pcap(packets))
    return sorted(({name: value for name, value in event.items()
                    if name not in HASHES and not is_left_out(name)}
                   for event in events if event["event_type"] in event_types), key=json.dumps)


def of_zoom_streams(packets, *options):
    """What stays the same when all but Zoom's packets are dropped."""
    # A stream ends on the tick of a clock that other traffic also moves.
    streams = ends(packets, options, {"stream_end"}, lambda name: name == "timestamp")
    return [stream for stream in streams if stream["app"] == "zoom"]


def without_addresses(packets, *options):
    """What stays the same when every packet is kept, but cut short or anonymized."""
    found = ends(packets, options, {"stream_end", "flow_end", "meeting_end"},
                 lambda name: name.endswith("_ip") or name in ADDRESSES)
    assert len(found) > 20
    return found
