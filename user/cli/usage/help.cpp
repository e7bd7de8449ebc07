#include "cli/usage/help.hpp"

#include <fmt/ranges.h>

#include <algorithm>
#include <array>
#include <numeric>
#include <system_error>
#include <utility>

#include "capture/files/byte_source.hpp"
#include "cli/usage/usage_error.hpp"
#include "events/field_types.hpp"

namespace mediatap {
namespace {

struct Example {
  Text command;  ///< empty for the program's own help
  Text purpose;
  Text line;
};

constexpr auto kExamples = std::to_array<Example>({
    {"", "Try it on a simulated call",
     "mediatap simulate -w calls.pcap && mediatap analyze calls.pcap"},
    {"", "Check a link, and then watch its calls",
     "sudo mediatap doctor -i lan0 && sudo mediatap top -i lan0"},
    {"", "Make a page of the service's log, as root or in the group mediatap",
     "mediatap report /var/log/mediatap -o report.html"},
    {"monitor", "Show a link's calls as they happen", "sudo mediatap monitor -i lan0"},
    {"monitor", "Keep 500 MB of events, and serve Prometheus metrics",
     "sudo mediatap monitor -i lan0 -o events.jsonl --output-size 500 --metrics 127.0.0.1:9464"},
    {"analyze", "List the calls in a capture, worst first", "mediatap analyze calls.pcap"},
    {"analyze", "Write their verdicts for a spreadsheet",
     "mediatap analyze calls.pcap --events call_end --format csv -o calls.csv"},
    {"calls", "Who had a bad call at ten, by the service's history",
     "mediatap calls --from 10:00 --to 10:15 --verdict poor,bad"},
    {"calls", "One laptop's calls since yesterday",
     "mediatap calls --history /var/lib/mediatap/history.db --client anna-laptop --from yesterday"},
    {"calls", "The packets of one that went wrong, if the monitor keeps them",
     "mediatap calls --packets CALL_ID > call.pcapng"},
    {"phones", "Which telephones cannot ring, by the service's history", "mediatap phones"},
    {"phones", "What one of them has been through", "mediatap phones --client desk-anna --all"},
    {"serve", "Show the service's history at http://127.0.0.1:8480/",
     "sudo systemctl enable --now mediatap-serve"},
    {"serve", "Show another", "mediatap serve --history calls.db --listen 127.0.0.1:8481"},
    {"notify", "Try a chat's incoming webhook, whose URL is in a file",
     "mediatap notify --webhook-file /etc/mediatap/webhook --test"},
    {"notify", "Mail incidents and silence to root",
     "mediatap notify --command /usr/share/mediatap/notify-mail --on incidents,silence"},
    {"import", "Load the logs from before there was a history",
     "sudo -u mediatap mediatap import /var/log/mediatap --history /var/lib/mediatap/history.db"},
    {"top", "Watch a link", "sudo mediatap top -i lan0"},
    {"top", "Watch the service, as a member of the group mediatap",
     "tail -F /var/log/mediatap/events.jsonl | mediatap top"},
    {"report", "From a capture, to send outside",
     "mediatap report calls.pcap --anonymize -o report.html"},
    {"report", "From the service's log, as a member of the group mediatap",
     "mediatap report /var/log/mediatap -o report.html"},
    {"report", "Last month beside the one before, to print",
     "mediatap report /var/lib/mediatap/history.db --summary --from 30d -o month.html"},
    {"capture", "Keep the last 2 GB of a link's calls",
     "sudo mediatap capture -i lan0 -w kept.pcap --rotate-size 100 --rotate-files 20"},
    {"capture", "Take Zoom's calls out of a capture",
     "mediatap capture -r calls.pcap -w zoom.pcap --service zoom"},
    {"inspect", "List the packet types and their fields", "mediatap inspect calls.pcap"},
    {"doctor", "Check what the service will do",
     "sudo mediatap doctor --config /etc/mediatap/mediatap.conf"},
    {"cleanup", "After kill -9, on Linux before 6.6", "sudo mediatap cleanup"},
    {"simulate", "A call that loses packets in the WAN for 5 s",
     "mediatap simulate -w calls.pcap --duration 20 --fault wan:down:loss=20@5+5"},
    {"p4-entries", "For a Tofino switch", "mediatap p4-entries --target tofino > entries.py"},
    {"schema", "Every event and field", "mediatap schema --format markdown"},
});

std::size_t edits_between(Text from, Text to) {
  std::vector<std::size_t> row(to.size() + 1);
  std::iota(row.begin(), row.end(), 0);
  for (const char letter : from) {
    std::size_t diagonal = row[0]++;
    for (std::size_t i = 1; i < row.size(); ++i) {
      const std::size_t replaced = diagonal + (letter == to[i - 1] ? 0 : 1);
      diagonal = std::exchange(row[i], std::min({row[i] + 1, row[i - 1] + 1, replaced}));
    }
  }
  return row.back();
}

Text step_after(int code, Text message) {
  switch (code) {
    case EACCES:
    case EPERM:
      return message.find("/var/log/mediatap") != Text::npos ||
                     message.find("/var/lib/mediatap") != Text::npos
                 ? "join the group with: sudo adduser $USER mediatap, and log in again"
                 : "check its permissions, or run as root";
    case ENOENT:
    case ENOTDIR:
    case EISDIR:
      return "check the path";
    case ENOSPC:
    case EDQUOT:
    case EFBIG:
    case EROFS:
      return "make room, or use another file";
    case ECONNREFUSED:
    case ETIMEDOUT:
    case EPIPE:
      return "check that the receiver runs";
    default:
      return "";
  }
}

}  // namespace

std::string examples_of(const std::string& command) {
  std::string text = "Examples:\n";
  for (const Example& example : kExamples) {
    if (example.command == command) {
      text += fmt::format("  # {}\n  {}\n", example.purpose, example.line);
    }
  }
  return text;
}

std::vector<std::string> checked_words(std::vector<std::string> words,
                                       const std::vector<std::string>& commands) {
  if (!words.empty() && words.front() == "help") {
    words.erase(words.begin());
    words.resize(words.empty() || words.front() == "help" ? 0 : 1);
    words.emplace_back("--help");
  }
  if (!words.empty() && !words.front().starts_with('-') &&
      std::ranges::count(commands, words.front()) == 0) {
    const std::string close = suggestion(words.front(), commands);
    throw UsageError(fmt::format(
        "\"{:.60}\" is no command{}", words.front(),
        close.empty() ? fmt::format("; use one of {}", fmt::join(commands, ", ")) : close));
  }
  return words;
}

std::string suggestion(const std::string& word, const std::vector<std::string>& names) {
  const Text typed = Text(word).substr(0, std::min<std::size_t>(word.find('='), 60));
  const auto distance = [&](const std::string& name) {
    return typed.size() > 4 && name.starts_with(typed) ? 1 : edits_between(typed, name);
  };
  const auto closest = std::ranges::min_element(names, {}, distance);
  return closest != names.end() && typed.size() > 2 && distance(*closest) <= 2
             ? fmt::format("; did you mean {}?", *closest)
             : "";
}

std::string with_next_step(const std::exception& error, const std::string& command) {
  const Text message = error.what();
  Text step;
  if (const auto* failure = dynamic_cast<const std::system_error*>(&error)) {
    step = step_after(failure->code().value(), message);
  } else if (dynamic_cast<const NotACapture*>(&error) != nullptr) {
    step = "give a capture, as from tcpdump -w, or open an event log with mediatap report";
  } else if (dynamic_cast<const CaptureError*>(&error) != nullptr &&
             message.find("damaged") != Text::npos) {
    step = "what came before has been read, so copy the file again for the rest";
  }
  if (message.find(';') != Text::npos && dynamic_cast<const UsageError*>(&error) == nullptr) {
    return std::string(message);  // it has its own advice
  }
  if (!step.empty()) {
    return fmt::format("{}; {}", message, step);
  }
  const bool is_known =
      !command.empty() && std::ranges::count(kExamples, command, &Example::command) > 0;
  return fmt::format("{} (see mediatap {}--help)", message, is_known ? command + " " : "");
}

}  // namespace mediatap
