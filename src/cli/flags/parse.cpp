// The one file that includes CLI11, which is slow to compile. Values stay text here, because
// CLI11 would take -1 for a count, 010 for eight and nan for a positive number.

#include <CLI/App.hpp>
#include <CLI/Config.hpp>
#include <CLI/Formatter.hpp>
#include <algorithm>

#include "cli/flags/command.hpp"
#include "longsteps/core/fail.hpp"
#include "longsteps/core/names.hpp"

namespace longsteps::cli {
namespace {

[[noreturn]] void fail_unknown_word(const Command& command, const std::string& word,
                                    const std::vector<Flag>& flags) {
  if (!word.starts_with('-')) {
    fail("unexpected argument {}; put its flag before it, as `longsteps {} --help` shows",
         in_quotes(word), command.name);
  }
  const std::string typed = word.substr(0, word.find('='));
  const std::optional<std::string_view> nearest = nearest_name(typed, names_in(flags));
  fail("{0} has no flag {1}; {2} `longsteps {0} --help`", command.name, in_quotes(typed),
       nearest ? fmt::format("did you mean {}? See", *nearest) : "see");
}

std::string value_of(const Flag& flag, const std::vector<std::string>& values) {
  if (values.size() > 1 && flag.value.find(',') == std::string_view::npos)
    fail("{} is given more than once; keep one", flag.name);
  std::string joined;
  for (const std::string& value : values) {
    if (flag.value.empty() && value != "true")
      fail("{} takes no value; give it alone, or leave it out", flag.name);
    if (value.empty() || value.starts_with("--"))
      fail("{0} lacks its value; write {0} {1}", flag.name, flag.value);
    joined += (joined.empty() ? "" : ",") + value;
  }
  return joined;
}

}  // namespace

Arguments parse_arguments(const Command& command, std::vector<std::string> words) {
  Arguments arguments;
  if (std::ranges::any_of(
          words, [](const std::string& word) { return word == "--help" || word == "-h"; })) {
    arguments.set("--help", "");
    return arguments;
  }
  CLI::App app;
  app.set_help_flag();
  app.allow_extras();
  std::vector<Flag> flags;
  for (const FlagGroup& group : command.groups)
    flags.insert(flags.end(), group.flags.begin(), group.flags.end());
  for (const Flag& flag : flags) {
    const std::string name(flag.name);
    CLI::Option* option = flag.value.empty()
                              ? app.add_flag(name)
                              : app.add_option(name == "--output" ? "-o," + name : name)
                                    ->type_name(std::string(flag.value));
    option->multi_option_policy(CLI::MultiOptionPolicy::TakeAll);
  }
  std::ranges::reverse(words);
  try {
    app.parse(words);
  } catch (const CLI::ParseError& error) {
    fail("{}; see `longsteps {} --help`", error.what(), command.name);
  }
  for (const Flag& flag : flags) {
    const std::vector<std::string>& values = app.get_option(std::string(flag.name))->results();
    if (flag.repeats) {
      for (const std::string& value : values)
        arguments.set(flag.name, value_of(flag, {value}), flag.role());
    } else if (!values.empty()) {
      arguments.set(flag.name, value_of(flag, values), flag.role());
    }
  }
  for (const std::string& word : app.remaining()) {
    if (word != "--") fail_unknown_word(command, word, flags);
  }
  return arguments;
}

}  // namespace longsteps::cli
