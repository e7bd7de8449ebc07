/// The options that several commands share.
#pragma once

#include <CLI/CLI.hpp>

#include "cli/options.hpp"

namespace mediatap {

/// What the agent and a switch share.
void add_zoom_options(CLI::App& app, MeasureOptions& options);
void add_measure_options(CLI::App& app, MeasureOptions& options);
void add_output_options(CLI::App& app, OutputOptions& options);
void add_privacy_options(CLI::App& app, PrivacyOptions& options, bool has_names = true);
void add_history_options(CLI::App& app, HistoryOptions& options);
void add_archive_options(CLI::App& app, Options& options);
void add_filters(CLI::App& app, CallFilters& filters);
void add_uplinks(CLI::App& app, WatchOptions& options);
void add_watch_options(CLI::App& app, WatchOptions& options);
void add_link_options(CLI::App& app, LinkOptions& options);

}  // namespace mediatap
