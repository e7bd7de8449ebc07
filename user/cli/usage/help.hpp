/// What the program says to someone who is looking for the way.
#pragma once

#include <exception>
#include <string>
#include <vector>

namespace mediatap {

/// The head of a command's help, or of the program's if `command` is empty.
std::string examples_of(const std::string& command);

/// The arguments, with `help COMMAND` turned into `COMMAND --help`. Throws if the command is none
/// of these.
std::vector<std::string> checked_words(std::vector<std::string> words,
                                       const std::vector<std::string>& commands);

/// "; did you mean NAME?", or nothing if no name is close to the word.
std::string suggestion(const std::string& word, const std::vector<std::string>& names);

/// The error's message, and what to do next.
std::string with_next_step(const std::exception& error, const std::string& command);

}  // namespace mediatap
