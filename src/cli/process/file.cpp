#include "cli/process/file.hpp"

#include <fcntl.h>
#include <poll.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cerrno>
#include <filesystem>
#include <utility>

#include "cli/process/signals.hpp"
#include "longsteps/core/fail.hpp"

namespace longsteps::cli {
namespace {

namespace fs = std::filesystem;

/// Where a path leads, even through a link to a file that does not exist yet.
fs::path resolved(fs::path path) {
  std::error_code ignored;
  for (int links = 0; links < 40 && fs::is_symlink(path, ignored); ++links) {
    path = path.parent_path() / fs::read_symlink(path, ignored);
  }
  const fs::path canonical = fs::weakly_canonical(fs::absolute(path, ignored), ignored);
  return canonical.empty() ? path : canonical;
}

}  // namespace

File::File(std::string path, std::string_view flag) : path_(std::move(path)), flag_(flag) {
  struct stat status {};
  if (path_ == "-" || path_ == "/dev/stdout" || path_ == "/dev/stderr") {
    descriptor_ = dup(path_ == "/dev/stderr" ? STDERR_FILENO : STDOUT_FILENO);
  } else if (stat(path_.c_str(), &status) != 0) {
    if (errno != ENOENT || path_.ends_with('/')) fail_with(errno);
    open_beside_target();
  } else if (S_ISREG(status.st_mode)) {
    if (access(path_.c_str(), W_OK) != 0) fail_with(errno);
    replaces_ = true;
    open_beside_target();
    fchmod(descriptor_, status.st_mode & 0777);
  } else {
    descriptor_ = open(path_.c_str(), O_WRONLY | O_CLOEXEC);
  }
  if (descriptor_ < 0) fail_with(errno);
}

File::~File() {
  if (descriptor_ >= 0) close(descriptor_);
  if (temporary_.empty()) return;
  unlink(temporary_.c_str());
  forget_file(temporary_);
}

void File::open_beside_target() {
  const fs::path target = resolved(path_);
  target_ = target;
  for (int attempt = 0; descriptor_ < 0; ++attempt) {
    temporary_ = target.parent_path() / fmt::format(".longsteps-{}-{}.tmp", getpid(), attempt);
    descriptor_ = open(temporary_.c_str(), O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666);
    if (descriptor_ < 0 && errno != EEXIST) fail_with(errno);
  }
  remove_on_signal(temporary_);
}

void File::drain(std::string_view left) {
  while (!left.empty()) {
    const ssize_t count = ::write(descriptor_, left.data(), left.size());
    if (count >= 0) {
      left.remove_prefix(static_cast<std::size_t>(count));
    } else if (errno == EPIPE) {
      throw ClosedPipe();
    } else if (errno == EAGAIN) {
      pollfd room{descriptor_, POLLOUT, 0};
      poll(&room, 1, -1);
    } else if (errno != EINTR) {
      fail_with(errno);
    }
  }
}

void File::finish() {
  try {
    flush();
  } catch (const ClosedPipe&) {
    // Its reader has all that it wants.
  }
  if (close(std::exchange(descriptor_, -1)) != 0) fail_with(errno);
}

void File::commit() {
  if (temporary_.empty()) return;
  if (rename(temporary_.c_str(), target_.c_str()) != 0) fail_with(errno);
  forget_file(temporary_);
  temporary_.clear();
}

void File::fail_with(int code) const {
  std::string_view remedy = "choose a file in a folder that you may write to";
  if (code == ENOENT) remedy = "create its folder first, or choose another path";
  if (code == ENOSPC || code == EDQUOT || code == EFBIG)
    remedy = "free some space, or write elsewhere";
  const std::string cause = std::generic_category().message(code);
  if (path_ == "-") fail("cannot write to standard output: {}; {}", cause, remedy);
  fail("{}: cannot write {}: {}; {}", flag_, path_, cause, remedy);
}

bool same_file(const std::string& a, const std::string& b) {
  std::error_code ignored;
  if (!fs::exists(a, ignored)) return resolved(a) == resolved(b);
  return fs::is_regular_file(a, ignored) && fs::equivalent(a, b, ignored);
}

}  // namespace longsteps::cli
