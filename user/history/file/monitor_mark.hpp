/// How a reader knows that a history's monitor runs: that holds a lock on a file beside it. Asking
/// about this kind of lock does not take it, so no reader can keep a monitor from starting.
#pragma once

#include <fcntl.h>

#include <string>

#include "mediatap/descriptor.hpp"

namespace mediatap {

inline std::string lock_path_of(const std::string& history) { return history + "-lock"; }

/// For as long as the lock file stays open.
inline void mark_running(const Descriptor& lock_file) {
  struct flock mark {
    .l_type = F_RDLCK
  };
  fcntl(lock_file.get(), F_OFD_SETLK, &mark);
}

/// False too where that cannot be told.
inline bool has_monitor_stopped(const std::string& history) {
  const Descriptor lock_file(open(lock_path_of(history).c_str(), O_RDONLY | O_CLOEXEC));
  struct flock other {
    .l_type = F_WRLCK
  };
  return lock_file && fcntl(lock_file.get(), F_OFD_GETLK, &other) == 0 && other.l_type == F_UNLCK;
}

}  // namespace mediatap
