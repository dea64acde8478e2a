#include "cli/flags/outputs.hpp"

#include "cli/process/console.hpp"
#include "io/text/text.hpp"
#include "longsteps/core/fail.hpp"
#include "longsteps/core/names.hpp"

namespace longsteps::cli {
namespace {

constexpr std::array<std::string_view, 5> kInputFlags{"--data", "--test", "--init", "--steps",
                                                      "FILE"};
constexpr std::array<std::string_view, 7> kOutputFlags{
    "--output", "--plot", "--trace", "--weights", "--certificate", "--witness", "--export-sdpa"};

Format format_for(const Arguments& arguments, Format usual) {
  if (const auto name = arguments.text("--format"))
    return row_named(kFormats, *name, "--format").format;
  const std::string path = io::folded(arguments.text("--output").value_or(""));
  for (const FormatRow& row : kFormats) {
    if (path.ends_with(row.extension)) return row.format;
  }
  return usual;
}

void check_paths(const Arguments& arguments) {
  std::vector<std::pair<std::string_view, std::string>> taken;
  std::string_view reads_standard_input;
  for (const std::string_view flag : kInputFlags) {
    const std::optional<std::string> path = arguments.text(flag);
    if (path == "-" && !std::exchange(reads_standard_input, flag).empty()) {
      fail("{}: standard input can be read only once; give a file", flag);
    }
    if (path) taken.emplace_back(flag, path == "-" ? "/dev/stdin" : *path);
  }
  std::string_view writes_standard_output = arguments.has("--output") ? "" : "--output";
  for (const std::string_view flag : kOutputFlags) {
    const std::optional<std::string> path = arguments.text(flag);
    if (path == "-" && !std::exchange(writes_standard_output, flag).empty()) {
      fail("{}: the results already go to standard output; give a file here or with --output",
           flag);
    }
    if (!path || path == "-") continue;
    for (const auto& [other, other_path] : taken) {
      if (same_file(*path, other_path))
        fail("{} would overwrite {}, the same file as {}; choose another name", flag, *path, other);
    }
    taken.emplace_back(flag, *path);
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

FlagGroup output_flags(std::vector<Flag> more) {
  more.push_back(
      {"--format", "NAME", "text, json or csv. By default it follows the extension of --output"});
  more.push_back({"--output", "FILE", "Write the results here, whole or not at all"});
  return {"Output", std::move(more)};
}

Outputs::Outputs(const Arguments& arguments, Format usual) : format_(format_for(arguments, usual)) {
  check_paths(arguments);
  for (const std::string_view flag : kOutputFlags) {
    if (!arguments.has(flag) && flag != "--output") continue;
    files_[flag] = std::make_unique<File>(arguments.text(flag).value_or("-"), flag);
  }
}

File* Outputs::file(std::string_view flag) {
  return files_.contains(flag) ? files_.at(flag).get() : nullptr;
}

void Outputs::discard(std::string_view flag, std::string_view why) {
  if (const File* discarded = file(flag))
    warn(fmt::format("{} {} was not written: {}", flag, discarded->path(), why));
  files_.erase(flag);
}

void Outputs::spare_existing_files() {
  for (const std::string_view flag : kOutputFlags) {
    if (file(flag) != nullptr && file(flag)->replaces())
      discard(flag, "a failed run replaces no file");
  }
  if (file("--output") == nullptr) files_["--output"] = std::make_unique<File>("-", "");
}

void Outputs::commit_extras() {
  auto results = files_.extract("--output");
  commit();
  files_.insert(std::move(results));
}

void Outputs::commit() {
  for (const auto& entry : files_) entry.second->finish();
  for (const auto& entry : files_) entry.second->commit();
  files_.clear();
}

}  // namespace longsteps::cli
