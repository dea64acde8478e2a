#pragma once

#include <functional>
#include <map>
#include <memory>

#include "cli/flags/command.hpp"
#include "cli/process/file.hpp"
#include "cli/report/format.hpp"

namespace longsteps::cli {

enum class Latex { refused, offered };

/// `more`, then --format and --output.
FlagGroup output_flags(std::vector<Flag> more = {}, Latex latex = Latex::refused);

/// Every file that a command was asked to write. They are opened before the work starts, so that a
/// bad path costs nothing, and none is put in place until all are complete.
class Outputs {
 public:
  /// Throws if one cannot be written, or is also an input or another output.
  Outputs(const Arguments& arguments, Format usual, Latex latex = Latex::refused);

  [[nodiscard]] Format format() const { return format_; }
  /// Null if the flag was not given.
  [[nodiscard]] File* file(std::string_view flag);

  /// Leaves that path as it was, and says why.
  void discard(std::string_view flag, std::string_view why);
  /// No existing file is replaced, and displaced results go to standard output.
  void spare_existing_files(std::string_view why);
  /// If this output would replace a file, it gets a new name with the mark in it, and says so.
  void move_beside(std::string_view flag, std::string_view mark);
  /// Writes the results, and puts every file in place or none. A pipe that closes loses only
  /// itself.
  void commit(const std::function<void(Sink&, Format)>& write_results);

 private:
  Format format_;
  std::map<std::string, std::unique_ptr<File>, std::less<>> files_;
};

}  // namespace longsteps::cli
