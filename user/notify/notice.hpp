#pragma once

#include <string>

#include "events/field_types.hpp"

namespace mediatap {

/// One piece of news, or several alike that have been folded into the first.
struct Notice {
  std::string kind;
  std::string subject;  ///< those with the same are repeats
  std::string words;    ///< with names and phrases as they came
  std::string path;     ///< of its page
  std::string event;    ///< as JSON; it may be empty
  Count more = 0;
  /// It concerns the whole site, so no flood of calls or telephones may hold it up.
  bool is_urgent = false;
  std::string outdates;  ///< a subject that is no longer true, if it still waits
};

/// On one line, with look-alikes for all that a chat would take for a mention, a link or markup.
std::string as_plain_text(Text words);

/// The JSON that a receiver gets. `id` stays the same when a message is sent again.
std::string message_of(const Notice& notice, Text page_url, Text id);

}  // namespace mediatap
