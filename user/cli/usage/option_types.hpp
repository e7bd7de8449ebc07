/// The kinds of value that options take.
#pragma once

#include <fmt/core.h>

#include <CLI/CLI.hpp>
#include <algorithm>
#include <stdexcept>
#include <vector>

namespace mediatap {

/// Unlike CLI::Range, this refuses NaN and speaks plainly.
inline CLI::Validator between(double low, double high) {
  return {[=](const std::string& text) {
            char* end = nullptr;
            const double value = std::strtod(text.c_str(), &end);
            return !text.empty() && *end == '\0' && value >= low && value <= high
                       ? ""
                       : fmt::format("\"{}\" is not a number from {} to {}", text, low, high);
          },
          ""};
}

inline CLI::Validator one_of(const std::vector<std::string>& names) {
  const std::string list = CLI::detail::join(names, "|");
  return {[=](const std::string& text) {
            return std::ranges::count(names, text) > 0
                       ? ""
                       : fmt::format("\"{}\" is not one of {}", text, list);
          },
          ""};
}

/// `parse` throws std::invalid_argument for what it does not accept.
CLI::Validator accepted_by(auto parse) {
  return {[=](const std::string& text) -> std::string {
            try {
              parse(text);
              return "";
            } catch (const std::invalid_argument& error) {
              return error.what();
            }
          },
          ""};
}

/// CLI11 would read 010 as octal.
inline std::string without_leading_zeros(std::string text) {
  while (text.size() > 1 && text[0] == '0' && text[1] >= '0' && text[1] <= '9') {
    text.erase(0, 1);
  }
  return text;
}

template <class Number>
CLI::Option* add_number(CLI::App& app, const std::string& name, Number& value,
                        const std::string& unit, std::pair<double, double> range,
                        const std::string& help) {
  return app.add_option(name, value, help)
      ->type_name(unit)
      ->transform(without_leading_zeros)
      ->check(between(range.first, range.second))
      ->capture_default_str();
}

inline void add_choice(CLI::App& app, const std::string& name, std::string& value,
                       const std::vector<std::string>& names, const std::string& help) {
  app.add_option(name, value, help)
      ->type_name(CLI::detail::join(names, "|"))
      ->check(one_of(names))
      ->capture_default_str();
}

/// Values are separated by commas, or given by repeating the option.
inline CLI::Option* add_list(CLI::App& app, const std::string& name,
                             std::vector<std::string>& values, const std::string& type,
                             const std::string& help) {
  return app.add_option(name, values, help)
      ->type_name(type)
      ->delimiter(',')
      ->allow_extra_args(false);
}

/// The heading in the help of the options that are added next.
inline void start_group(CLI::App& app, const std::string& heading) {
  app.option_defaults()->group(heading);
}

}  // namespace mediatap
