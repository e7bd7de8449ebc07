/// Each command returns its exit status, or throws.
#pragma once

#include "cli/options.hpp"

namespace mediatap {

int run_analyze(const Options& options);
int run_calls(const Options& options);
int run_phones(const Options& options);
int run_import(const Options& options);
int run_serve(const Options& options);
int run_notify(const Options& options);
int run_cleanup(const Options& options);
int run_doctor(const Options& options);
int run_monitor(const Options& options);
int run_capture(const Options& options);
int run_inspect(const Options& options);
int run_p4_entries(const Options& options);
int run_report(const Options& options);
int run_top(const Options& options);
int run_schema(const Options& options);
int run_simulate(const Options& options);

}  // namespace mediatap
