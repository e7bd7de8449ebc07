#include "analysis/call/phone_table.hpp"

#include <utility>

namespace mediatap {
namespace {

using State = Registration::State;
using Way = SipRoute::Way;

/// One that is not registered is forgotten when it has not tried for so long.
constexpr Duration kLongestSilence = 24h;
constexpr std::size_t kLongestDomain = 64;

bool is_in(State state, const Phone& phone) {
  return phone.registration.standing() && phone.registration.standing()->state == state;
}

}  // namespace

void PhoneTable::add(const mt_record_header& header, const SipMessage& message) {
  if (message.is_request()) {
    return add_request(header, message);
  }
  const SipHop hop(header);
  const auto found = by_call_id_.find(std::hash<Text>()(message.call_id));
  if (found != by_call_id_.end() && hop.receiver == found->second->phone.address() &&
      hop.uplink == found->second->phone.key.uplink &&
      found->second->phone.registration.add_response(message, hop)) {
    on_change(found->second, hop.time);
  }
}

void PhoneTable::add_request(const mt_record_header& header, const SipMessage& message) {
  const SipHop hop(header);
  const std::uint64_t call_id = std::hash<Text>()(message.call_id);
  // A NAT, or a proxy, passes the same request on.
  if (const auto same = by_call_id_.find(call_id);
      same != by_call_id_.end() &&
      same->second->phone.registration.sequence() == message.sequence) {
    Phone& phone = same->second->phone;
    if (hop.sender != phone.address() || hop.uplink != phone.key.uplink) {
      phone.outside = hop.uplink != 0 ? Endpoint(header.flow, header.sender_end) : phone.outside;
      return;
    }
  }
  const sip::NameAddress to(message.to);
  const std::uint64_t account = std::hash<std::string>()(hop.sender.to_string() + " " + to.user() +
                                                         "@" + std::string(to.host()));
  const auto known = by_account_.find(account);
  const auto found = known != by_account_.end() ? known->second : start(header, message, account);
  if (!found) {
    ++unreported_;
    return;
  }
  Entry& entry = **found;
  entries_[entry.kind].splice(entries_[entry.kind].end(), entries_[entry.kind], *found);
  if (const auto old = by_call_id_.find(std::exchange(entry.call_id, call_id));
      old != by_call_id_.end() && old->second == *found) {
    by_call_id_.erase(old);
  }
  by_call_id_[call_id] = *found;
  entry.last_request = hop.time;
  entry.phone.key = header.flow;
  entry.phone.client_end = header.sender_end;
  if (entry.phone.registration.add_request(message, hop, header.flow.transport == MT_TCP)) {
    on_change(*found, hop.time);
  }
}

Maybe<PhoneTable::Entries::iterator> PhoneTable::start(const mt_record_header& header,
                                                       const SipMessage& message,
                                                       std::uint64_t account) {
  const Way way = SipRoute::way_of(header, header.sender_end);
  const Kind kind = way == Way::kInside || way == Way::kOutward ? kInside : kOutside;
  const mt_address& address = header.flow.address[header.sender_end];
  // A PBX registers all its trunks at once, so inside only those that have failed count.
  if (const auto there = unproven_at_.find(address);
      there != unproven_at_.end() && there->second >= kMostAtOneAddress) {
    return std::nullopt;
  }
  Entries& entries = entries_[kind];
  if (entries.size() == (kind == kInside ? kMostInside : kMostOutside)) {
    const auto unannounced = std::ranges::find(entries, false, &Entry::is_announced);
    forget(unannounced != entries.end() ? unannounced : entries.begin());
    ++unreported_;
  }
  if (kind == kOutside) {
    ++unproven_at_[address];
  }
  const sip::NameAddress to(message.to);
  const auto entry = entries.insert(
      entries.end(), {.phone = {header.flow, header.sender_end, to.user(),
                                std::string(to.host().substr(0, kLongestDomain))},
                      .account = account,
                      .kind = kind,
                      .may_be_dropped_unseen =
                          kind == kOutside && (way == Way::kInward || header.flow.uplink != 0)});
  by_account_.emplace(account, entry);
  return entry;
}

void PhoneTable::on_change(Entries::iterator entry, Timestamp now) {
  const Registration::Standing& standing = *entry->phone.registration.standing();
  const mt_address& address = entry->phone.key.address[entry->phone.client_end];
  if (standing.state == State::kRegistered && entry->kind != kProven &&
      entries_[kProven].size() < kMostProven) {
    leave_unproven(*entry);
    entries_[kProven].splice(entries_[kProven].end(), entries_[entry->kind], entry);
    entry->kind = kProven;
  }
  if (entry->kind != kProven) {
    const bool is_first = !entry->is_announced && entry->kind == kInside;
    const auto there = unproven_at_.find(address);
    const bool is_crowded =
        is_first && there != unproven_at_.end() && there->second >= kMostAtOneAddress;
    const bool is_strangers = entry->may_be_dropped_unseen && standing.status == 0;
    if (is_crowded || is_strangers || !(entry->kind == kInside ? inside_ : outside_).take(now)) {
      ++unreported_;
      return;
    }
    if (is_first) {
      ++unproven_at_[address];
    }
  }
  entry->is_announced = true;
  listener_.on_registration(entry->phone, now);
}

void PhoneTable::tick(Timestamp now, Tick tick, bool has_sensor_gap) {
  if (!tick.check && !has_sensor_gap) {
    return;
  }
  for (Entries& entries : entries_) {
    for (auto next = entries.begin(); next != entries.end();) {
      const auto entry = next++;
      if (has_sensor_gap) {
        entry->phone.registration.on_sensor_gap(now);
      } else if (entry->phone.registration.follow(now, tick.last && !tick.is_pause)) {
        on_change(entry, now);
      } else if (now - entry->last_request > kLongestSilence &&
                 !is_in(State::kRegistered, entry->phone)) {
        forget(entry);
      }
    }
  }
}

/// The Contact names the telephone. Where a server has put the NAT's address in its place, the
/// port that the INVITE comes to does.
const Phone* PhoneTable::called_by(const mt_record_header& header, const SipMessage& invite) const {
  const SipHop hop(header);
  const sip::NameAddress target(invite.request_uri);
  const Endpoint receiver(header.flow, 1 - header.sender_end);
  const Phone* by_port = nullptr;
  for (const Entry& entry : entries_[kProven]) {
    const Phone& phone = entry.phone;
    if (phone.registration.server() != hop.sender || !phone.registration.is_bound(hop.time)) {
      continue;
    }
    if (phone.registration.has_contact(target)) {
      return &phone;
    }
    if (phone.outside.value_or(Endpoint(phone.key, phone.client_end)) == receiver) {
      by_port = &phone;  // the latest to have had that port
    }
  }
  return by_port;
}

void PhoneTable::leave_unproven(const Entry& entry) {
  const auto there = unproven_at_.find(entry.phone.key.address[entry.phone.client_end]);
  const bool is_counted = entry.kind == kOutside || (entry.kind == kInside && entry.is_announced);
  if (is_counted && there != unproven_at_.end() && --there->second == 0) {
    unproven_at_.erase(there);
  }
}

void PhoneTable::forget(Entries::iterator entry) {
  leave_unproven(*entry);
  by_account_.erase(entry->account);
  if (const auto found = by_call_id_.find(entry->call_id);
      found != by_call_id_.end() && found->second == entry) {
    by_call_id_.erase(found);
  }
  entries_[entry->kind].erase(entry);
}

void PhoneTable::add_counts(StatsEvent& stats) const {
  if (by_account_.empty() && unreported_ == 0) {
    return;
  }
  stats.registrations_unreported = unreported_;
  stats.phones.fill(0);
  for (const Entries& entries : entries_) {
    for (const Entry& entry : entries) {
      if (entry.is_announced) {
        ++*stats.phones[static_cast<std::size_t>(entry.phone.registration.standing()->state)];
      }
    }
  }
}

}  // namespace mediatap
