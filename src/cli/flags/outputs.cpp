#include "cli/flags/outputs.hpp"

#include <unistd.h>

#include <filesystem>

#include "cli/process/console.hpp"
#include "cli/process/signals.hpp"
#include "io/text/text.hpp"
#include "longsteps/core/fail.hpp"
#include "longsteps/core/names.hpp"

namespace longsteps::cli {
namespace {

std::vector<std::string> output_flags_given(const Arguments& arguments) {
  std::vector<std::string> flags = arguments.flags_for(Role::output);
  std::erase(flags, "--output");
  flags.insert(flags.begin(), "--output");  // There are always results.
  return flags;
}

Format format_for(const Arguments& arguments, Format usual, Latex latex) {
  const auto offered = [&](Format format) {
    return format != Format::latex || latex == Latex::offered;
  };
  if (const auto name = arguments.text("--format")) {
    const Format format = row_named(kFormats, *name, "--format").format;
    if (!offered(format))
      fail("--format: latex is for rates, run and certify; give text, json or csv");
    return format;
  }
  const Format named = io::format_of_path(arguments.text("--output").value_or("")).value_or(usual);
  return offered(named) ? named : usual;
}

void check_paths(const Arguments& arguments) {
  struct Use {
    std::string name;
    io::Place place;
    bool appended;  // Several streams may go on writing to one open file.
  };
  std::vector<Use> uses{{"standard error", io::place_of("/dev/stderr"), true}};
  bool reads_standard_input = false;
  for (const std::string& flag : arguments.flags_for(Role::input)) {
    for (const std::string& path : arguments.texts(flag)) {
      if (path == "-" && std::exchange(reads_standard_input, true))
        fail("{}: standard input can be read only once; give a file", flag);
      if (path == "-" && isatty(STDIN_FILENO) != 0) end_progress();  // The user is typing.
      uses.push_back({flag, io::place_of(path == "-" ? "/dev/stdin" : path), false});
    }
  }
  bool writes_standard_output = false;
  for (const std::string& flag : output_flags_given(arguments)) {
    const std::string path = arguments.text(flag).value_or("-");
    if (path == "-" && std::exchange(writes_standard_output, true))
      fail("{}: another output already goes to standard output; give a file for one of them", flag);
    const io::Place place = io::place_of(path);
    const Use use{path == "-" ? "standard output" : flag, place, place.descriptor.has_value()};
    for (const Use& other : uses) {
      if (!(use.appended && other.appended) && place.is_same_file(other.place))
        fail("{} would overwrite {}, the same file as {}; choose another name", use.name,
             path == "-" ? "a file" : path, other.name);
    }
    uses.push_back(use);
  }
  const std::string plot = io::folded(arguments.text("--plot").value_or(""));
  if (plot.ends_with(".png") || plot.ends_with(".pdf") || plot.ends_with(".jpg") ||
      plot.ends_with(".eps")) {
    fail(
        "--plot writes only SVG; give a name that ends in .svg, and convert it with a tool such as "
        "rsvg-convert");
  }
}

}  // namespace

FlagGroup output_flags(std::vector<Flag> more, Latex latex) {
  if (latex == Latex::offered) {
    more.push_back({"--format", "NAME",
                    "text, json, csv or latex. By default it follows the extension of --output",
                    [] { return names_in(kFormats); }});
  } else {
    more.push_back({"--format", "NAME",
                    "text, json or csv. By default it follows the extension of --output",
                    [] { return names_in(std::span(kFormats).first(3)); }});
  }
  more.push_back(
      {"--output", "OUT", "Write the results here, whole or not at all. -o is short for it"});
  return {"Output", std::move(more)};
}

Outputs::Outputs(const Arguments& arguments, Format usual, Latex latex)
    : format_(format_for(arguments, usual, latex)) {
  check_paths(arguments);
  for (const std::string& flag : output_flags_given(arguments))
    files_[flag] = std::make_unique<File>(arguments.text(flag).value_or("-"), flag);
}

File* Outputs::file(std::string_view flag) {
  const auto found = files_.find(flag);
  return found != files_.end() ? found->second.get() : nullptr;
}

void Outputs::discard(std::string_view flag, std::string_view why) {
  if (const File* discarded = file(flag))
    warn(fmt::format("{} {} was not written: {}", flag, discarded->path(), why));
  files_.erase(std::string(flag));
}

void Outputs::move_beside(std::string_view flag, std::string_view mark) {
  const File* const wanted = file(flag);
  if (wanted == nullptr || !wanted->replaces()) return;
  const std::filesystem::path taken(wanted->path());
  std::filesystem::path free = taken;
  for (int copy = 1; std::filesystem::exists(free); ++copy) {
    free.replace_filename(fmt::format("{}.{}{}{}", taken.stem().string(), mark,
                                      copy > 1 ? fmt::format("-{}", copy) : "",
                                      taken.extension().string()));
  }
  warn(fmt::format("{} {} is kept, and the {} result goes to {}", flag, taken.string(), mark,
                   free.string()));
  files_[std::string(flag)] = std::make_unique<File>(free.string(), std::string(flag));
}

void Outputs::spare_existing_files(std::string_view why) {
  std::vector<std::string> spared;
  for (const auto& [flag, file] : files_) {
    if (file->replaces()) spared.push_back(flag);
  }
  for (const std::string& flag : spared) discard(flag, why);
  if (file("--output") == nullptr) files_["--output"] = std::make_unique<File>("-", "");
}

void Outputs::commit(const std::function<void(Sink&, Format)>& write_results) {
  // The others first, so that results on the screen are not followed by a failure to write.
  const std::unique_ptr<File>& results = files_.at("--output");
  for (const auto& [flag, file] : files_) {
    if (file != results) file->finish();
  }
  results->write_while_read([&] { write_results(*results, format_); });
  results->finish();
  end_progress();
  const Uninterrupted whole;
  try {
    for (const auto& [flag, file] : files_) file->commit();
  } catch (...) {
    for (const auto& [flag, file] : files_) file->roll_back();
    files_.clear();
    throw;
  }
  files_.clear();
}

}  // namespace longsteps::cli
