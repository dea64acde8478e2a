#include <algorithm>
#include <cmath>

#include "cli/process/console.hpp"
#include "cli/report/format.hpp"
#include "io/text/number.hpp"
#include "io/text/text.hpp"

namespace longsteps::cli {
namespace {

constexpr std::size_t kFootnoteWidth = 60;

std::string latex_text(std::string_view text) {
  constexpr std::array<std::pair<char, std::string_view>, 6> kWords{{{'\\', "backslash"},
                                                                     {'~', "asciitilde"},
                                                                     {'^', "asciicircum"},
                                                                     {'<', "less"},
                                                                     {'>', "greater"},
                                                                     {'|', "bar"}}};
  std::string out;
  for (const char c : text) {
    const auto* word = std::ranges::find(kWords, c, &std::pair<char, std::string_view>::first);
    if (word != kWords.end()) {
      out += fmt::format("\\text{}{{}}", word->second);
    } else if (c == '[' || c == '*') {  // After \\ they would be its arguments.
      out += fmt::format("{{{}}}", c);
    } else {
      if (std::string_view("#$%&_{}").find(c) != std::string_view::npos) out += '\\';
      out += c == '\n' ? ' ' : c;
    }
  }
  return out;
}

/// Names stand on the left, and stay text whatever they look like.
std::string latex_cell(const std::string& cell, char alignment) {
  if (cell == "-") return "--";
  if (alignment == 'l' || !std::isfinite(io::parse_number(cell).value_or(NAN)))
    return latex_text(cell);
  const std::size_t e = cell.find('e');
  if (e == std::string::npos) return "$" + cell + "$";
  return fmt::format("${} \\times 10^{{{}}}$", cell.substr(0, e), std::stoi(cell.substr(e + 1)));
}

}  // namespace

std::string latex_table(const Rows& rows, std::string_view alignment,
                        const std::vector<std::string>& comments, std::string_view footnote) {
  std::string text = "% Needs \\usepackage{booktabs}.\n";
  for (std::string_view comment : comments) {
    while (!comment.empty()) text += fmt::format("% {}\n", io::take_line(comment));
  }
  text += fmt::format("\\begin{{tabular}}{{{}}}\n\\toprule\n", alignment);
  for (const std::vector<std::string>& row : rows) {
    for (std::size_t j = 0; j < alignment.size(); ++j)
      text += (j > 0 ? " & " : "") + (j < row.size() ? latex_cell(row[j], alignment[j]) : "");
    text += &row == rows.data() ? " \\\\\n\\midrule\n" : " \\\\\n";
  }
  text += "\\bottomrule\n";
  // Short lines, since a long one would stretch the last column.
  const std::string lines = wrapped(footnote, 0, kFootnoteWidth);
  for (std::string_view rest = lines; !rest.empty();)
    text += fmt::format("\\multicolumn{{{}}}{{l}}{{\\footnotesize {}}} \\\\\n", alignment.size(),
                        latex_text(io::take_line(rest)));
  return text + "\\end{tabular}\n";
}

}  // namespace longsteps::cli
