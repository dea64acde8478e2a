#include "cli/process/file.hpp"

#include <fcntl.h>
#include <poll.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cerrno>
#include <fstream>
#include <sstream>
#include <utility>

#include "cli/process/console.hpp"
#include "cli/process/signals.hpp"
#include "longsteps/core/fail.hpp"
#include "longsteps/core/names.hpp"

namespace longsteps::cli {
namespace {

class ClosedPipe : public std::exception {};

/// Returns 0 or the error's code.
int write_all(int descriptor, std::string_view text) {
  while (!text.empty()) {
    const ssize_t count = write(descriptor, text.data(), text.size());
    if (count >= 0) {
      text.remove_prefix(static_cast<std::size_t>(count));
    } else if (errno == EAGAIN) {
      pollfd room{descriptor, POLLOUT, 0};
      poll(&room, 1, -1);
    } else if (errno != EINTR) {
      return errno;
    }
  }
  return 0;
}

/// Some file systems cannot sync, which is no failure to write.
int sync(int descriptor) { return fsync(descriptor) == 0 || errno == EINVAL ? 0 : errno; }

int overwrite(int descriptor, std::string_view text) {
  if (lseek(descriptor, 0, SEEK_SET) != 0) return errno;
  if (const int code = write_all(descriptor, text)) return code;
  return ftruncate(descriptor, static_cast<off_t>(text.size())) == 0 ? sync(descriptor) : errno;
}

std::optional<std::string> contents(const std::string& path) {
  const std::ifstream file(path, std::ios::binary);
  std::ostringstream text;
  text << file.rdbuf();
  return file ? std::optional(std::move(text).str()) : std::nullopt;
}

}  // namespace

bool Descriptor::reset(int number) {
  if (number_ >= 0) close(number_);
  number_ = number;
  return number >= 0;
}

File::File(std::string path, std::string_view flag)
    : path_(std::move(path)), flag_(flag), place_(place_of(path_)) {
  if (const std::optional<int> given = place_.descriptor) {
    // One that closes on exec was not inherited, but is another of our own files.
    if (fcntl(*given, F_GETFD) != 0 || (fcntl(*given, F_GETFL) & O_ACCMODE) == O_RDONLY)
      fail_with(EBADF);
    if (!out_.reset(fcntl(*given, F_DUPFD_CLOEXEC, 3))) fail_with(errno);
  } else if (place_.regular_file) {
    prepare_to_replace();
  } else if (place_.exists) {
    if (!out_.reset(open(path_.c_str(), O_WRONLY | O_CLOEXEC))) fail_with(errno);
  } else {
    if (access(path_.c_str(), F_OK) != 0 && (errno != ENOENT || path_.ends_with('/')))
      fail_with(errno);
    if (!open_temporary(place_.path.parent_path())) fail_with(errno);
  }
}

File::~File() {
  if (!backup_.empty()) unlink(backup_.c_str());
  if (temporary_.empty()) return;
  if (!renamed_) unlink(temporary_.c_str());
  forget_file(temporary_);
}

bool File::open_temporary(const std::filesystem::path& folder) {
  for (int attempt = 0;; ++attempt) {
    const std::string name = folder / fmt::format(".longsteps-{}-{}.tmp", getpid(), attempt);
    const Uninterrupted until_known;
    if (out_.reset(open(name.c_str(), O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC,
                        replaces() ? 0600 : 0666))) {
      remove_on_signal(temporary_ = name);
      return true;
    }
    if (errno != EEXIST) return false;
  }
}

void File::prepare_to_replace() {
  struct stat old {};
  if (!target_.reset(open(path_.c_str(), O_WRONLY | O_CLOEXEC)) || fstat(target_.get(), &old) != 0)
    fail_with(errno);
  if (open_temporary(place_.path.parent_path())) {
    may_rename_ = fchown(out_.get(), old.st_uid, old.st_gid) == 0 &&
                  fchmod(out_.get(), old.st_mode & 0777) == 0;
    return;
  }
  may_rename_ = false;
  std::error_code ignored;
  if (!open_temporary(std::filesystem::temp_directory_path(ignored))) fail_with(errno);
}

void File::drain(std::string_view text) {
  const bool terminal = isatty(out_.get()) != 0;
  if (terminal && !text.empty()) end_progress();
  const std::string shown = terminal ? harmless(text) : std::string();
  // A pager that makes us wait owns the screen.
  if (temporary_.empty()) hold_progress(true);
  const int code = write_all(out_.get(), terminal ? shown : text);
  hold_progress(false);
  if (code == EPIPE && stop_when_closed_) throw ClosedPipe();
  if (code != 0 && code != EPIPE) fail_with(code);
  written_ += text.size();
  if (stop_when_closed_) show_progress(fmt::format("{} MB written", written_ / 1'000'000));
}

void File::write_while_read(const std::function<void()>& write) {
  stop_when_closed_ = true;
  try {
    write();
    stop_when_closed_ = false;
  } catch (const ClosedPipe&) {
    stop_when_closed_ = false;
  }
}

void File::finish() {
  flush();
  if (const int code = temporary_.empty() ? 0 : sync(out_.get())) fail_with(code);
}

void File::commit() {
  if (temporary_.empty()) return;
  if (may_rename_) {
    const std::string backup = temporary_ + ".old";
    if (replaces() && link(place_.path.c_str(), backup.c_str()) == 0) backup_ = backup;
    // With no second name for the old file, a rename could not be undone, but a copy can.
    renamed_ =
        (!replaces() || !backup_.empty()) && rename(temporary_.c_str(), place_.path.c_str()) == 0;
    if (!renamed_ && !replaces()) fail_with(errno);
  }
  if (!renamed_) return copy_into_target();
  Descriptor folder;
  if (folder.reset(open(place_.path.parent_path().c_str(), O_RDONLY | O_CLOEXEC)))
    sync(folder.get());
}

void File::copy_into_target() {
  const std::optional<std::string> text = contents(temporary_);
  if (!text) fail_with(errno);
  old_text_ = contents(path_);
  if (const int code = overwrite(target_.get(), *text)) fail_with(code);
}

void File::roll_back() noexcept {
  if (old_text_) overwrite(target_.get(), *old_text_);
  if (renamed_ && !replaces()) unlink(place_.path.c_str());
  if (renamed_ && replaces()) static_cast<void>(rename(backup_.c_str(), place_.path.c_str()));
}

void File::fail_with(int code) const {
  std::string_view remedy = "choose a file in a folder that you may write to";
  if (code == ENOENT) remedy = "create its folder first, or choose another path";
  if (code == EBADF) remedy = "open it for writing, or name a file";
  if (code == ENOSPC || code == EDQUOT || code == EFBIG)
    remedy = "free some space, or write elsewhere";
  const std::string cause = std::generic_category().message(code);
  if (path_ == "-") fail("cannot write to standard output: {}; {}", cause, remedy);
  fail("{}: cannot write {}: {}; {}", flag_, path_, cause, remedy);
}

}  // namespace longsteps::cli
