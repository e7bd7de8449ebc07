#pragma once

namespace mediatap {

/// Sends diagnostics to standard error, one line each, with control characters made visible.
void set_up_logging();

}  // namespace mediatap
