#include "support/event_log.hpp"

#include "output/text/text_buffer.hpp"

namespace mediatap::test {
namespace {

struct Copier {
  Fields& fields;

  void operator()(Text name, const auto& value, Text /*description*/) {
    copy(std::string(name), value);
  }

  template <class T>
  void copy(const std::string& name, const Maybe<T>& value) {
    if (value) {
      copy(name, *value);
    }
  }
  template <class T>
  requires std::is_arithmetic_v<T>
  void copy(const std::string& name, T value) { fields.numbers[name] = static_cast<double>(value); }
  void copy(const std::string& name, Text text) {
    if (!text.empty()) {
      fields.texts[name] = text;
    }
  }
  void copy(const std::string& name, const Address& ip) { copy(name, ip.to_string()); }
  void copy(const std::string& name, Ssrc ssrc) { copy(name, to_string(ssrc)); }
  void copy(const std::string& name, Timestamp time) { copy(name, to_string(time)); }
  void copy(const std::string& name, const std::vector<Text>& words) {
    for (const Text word : words) {
      fields.texts[name].append(fields.texts[name].empty() ? "" : " ").append(word);
    }
  }
  void copy(const std::string& name, const std::vector<Address>& addresses) {
    std::string& text = fields.texts[name];
    for (const Address& address : addresses) {
      text += (text.empty() ? "" : " ") + address.to_string();
    }
  }
};

}  // namespace

double Fields::operator[](const std::string& name) const {
  if (!numbers.contains(name)) {
    throw std::out_of_range(type + " has no " + name);
  }
  return numbers.at(name);
}

std::string Fields::text(const std::string& name) const {
  return texts.contains(name) ? texts.at(name) : "";
}

bool Fields::has(const std::string& name) const {
  return numbers.contains(name) || texts.contains(name);
}

std::ostream& operator<<(std::ostream& out, const Fields& fields) {
  out << to_string(fields.time) << ' ' << fields.type;
  for (const auto& [name, value] : fields.texts) {
    out << ' ' << name << '=' << value;
  }
  for (const auto& [name, value] : fields.numbers) {
    out << ' ' << name << '=' << value;
  }
  return out;
}

void EventLog::write(Timestamp time, const Event& event) {
  if (kept && !kept->has(type_of(event))) {
    return;
  }
  events.push_back({time, std::string(name_of(type_of(event)))});
  for_each_field(event, Copier{events.back()});
}

std::vector<Fields> EventLog::all(const std::string& type) const { return all(type, "", ""); }

std::vector<Fields> EventLog::all(const std::string& type, const std::string& field,
                                  const std::string& value) const {
  std::vector<Fields> found;
  for (const Fields& event : events) {
    if (event.type == type && event.text(field) == value) {
      found.push_back(event);
    }
  }
  return found;
}

Fields EventLog::only(const std::string& type) const {
  const auto found = all(type);
  if (found.size() != 1) {
    throw std::runtime_error(std::to_string(found.size()) + " " + type + " events, not one");
  }
  return found.front();
}

double EventLog::sum(const std::string& type, const std::string& field) const {
  double total = 0;
  for (const Fields& event : events) {
    total += event.type == type && event.has(field) ? event[field] : 0;
  }
  return total;
}

}  // namespace mediatap::test
