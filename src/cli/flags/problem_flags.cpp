#include "cli/flags/problem_flags.hpp"

#include "cli/flags/search_flags.hpp"
#include "io/files/matrix_market.hpp"
#include "io/text/text.hpp"
#include "longsteps/compare/linear_system.hpp"
#include "longsteps/core/criteria.hpp"
#include "longsteps/core/fail.hpp"
#include "longsteps/core/names.hpp"
#include "longsteps/linear/synthetic.hpp"

namespace longsteps::cli {
namespace {

constexpr std::uint64_t kMaxSize = 2147483647;
constexpr double kVectorsInARun = 8;

struct Mark {
  std::string_view name;
  char mark;
};

constexpr std::array<Mark, 5> kDelimiters{
    {{"comma", ','}, {"semicolon", ';'}, {"tab", '\t'}, {"space", io::kBlanks}, {"pipe", '|'}}};
constexpr std::array<Mark, 2> kDecimals{{{"point", '.'}, {"comma", ','}}};

template <std::size_t kCount>
std::optional<char> mark_from(const Arguments& arguments, std::string_view flag,
                              const std::array<Mark, kCount>& marks) {
  std::optional<std::string> typed = arguments.text(flag);
  if (!typed) return std::nullopt;
  if (typed == "\\t") typed = "tab";
  for (const Mark& row : marks) {
    if (*typed == std::string(1, row.mark)) return row.mark;
  }
  return row_named(marks, *typed, flag).mark;
}

const LossRow& loss_from(const Arguments& arguments) {
  const std::optional<std::string> name = arguments.text("--func");
  if (!name)
    fail("--func is required, unless you give --matrix; choose one of {}",
         listed(function_names()));
  if (find_row(kLosses, *name) == nullptr) fail_unknown_name("--func", *name, function_names());
  return row_named(kLosses, *name, "--func");
}

void check_flags_apply(const Arguments& arguments, Loss loss) {
  if (loss != Loss::huber)
    arguments.refuse({"--eta"}, "is the threshold of --func huber; leave it out");
  if (loss != Loss::quadratic || arguments.has("--data")) {
    arguments.refuse({"--kappa"},
                     "applies only to the built-in quadratic; leave it out. With data, kappa is "
                     "worked out from --l2");
  }
  if (arguments.has("--data"))
    return arguments.refuse({"--dim", "--rows", "--seed"},
                            "describes a built-in problem; leave it out, or leave out --data");
  arguments.refuse({"--label", "--drop", "--categorical", "--positive", "--drop-missing",
                    "--delimiter", "--decimal", "--header", "--no-header", "--standardize",
                    "--intercept", "--test", "--first-index"},
                   "needs a data file; add --data FILE, or leave it out");
  if (loss != Loss::logistic)
    arguments.refuse(
        {"--rows", "--l2"},
        "needs rows of data; add --data FILE, choose --func logistic, or leave it out");
}

LoadedProblem test_function_from(const Arguments& arguments, const Model& model) {
  const bool quadratic = model.loss == Loss::quadratic;
  const std::size_t dim = arguments.count("--dim", 1, kMaxSize).value_or(quadratic ? 100 : 1);
  const double kappa = arguments.number("--kappa").value_or(1e4);

  require_memory(8 * kVectorsInARun * static_cast<double>(dim), fmt::format("--dim {}", dim),
                 "give a smaller one");
  Problem problem =
      quadratic ? quadratic_problem(dim, kappa) : huber_problem(dim, arguments.number("--eta"));
  problem.model = {model.loss, 0, model.eta, model.l1, model.lower, model.upper};
  return {std::move(problem), io::unnamed_features(dim)};
}

io::Prepared synthetic_from(const Arguments& arguments) {
  const std::size_t dim = arguments.count("--dim", 1, kMaxSize).value_or(50);
  const std::size_t rows = arguments.count("--rows", 1, kMaxSize).value_or(1000);
  require_memory(8 * (static_cast<double>(rows) + kVectorsInARun) *
                     (static_cast<double>(dim) + kVectorsInARun),
                 fmt::format("--rows {} with --dim {}", rows, dim), "give smaller ones");
  io::Prepared columns = io::unnamed_features(dim);
  columns.data =
      std::make_shared<const Dataset>(synthetic_classes(rows, dim, seed_from(arguments)));
  return columns;
}

LinearSystem system_from(const Arguments& arguments) {
  constexpr std::string_view kWhy = "does not apply to a linear system; leave it out";
  arguments.refuse({"--data", "--l2", "--l1", "--lower", "--upper", "--eta", "--rows", "--test"},
                   kWhy);
  for (const Flag& flag : data_flags().flags) arguments.refuse({flag.name}, kWhy);
  const bool from_file = arguments.has("--matrix");
  if (from_file)
    arguments.refuse({"--func", "--dim", "--kappa"},
                     "describes a built-in problem; leave it out, or leave out --matrix");
  show_progress(from_file ? "reading the matrix" : "building the grid");
  LinearSystem system =
      from_file ? LinearSystem{"matrix", io::read_matrix(arguments.open("--matrix"))}
                : diffusion_system(arguments.count("--dim", 1, kMaxSize).value_or(kUsualCells),
                                   arguments.number("--kappa").value_or(kUsualDiffusionKappa),
                                   seed_from(arguments));
  if (arguments.has("--rhs")) {
    system.b = io::read_vector(arguments.open("--rhs"), system.matrix.view().rows());
  } else if (from_file) {
    system.make_up_b(seed_from(arguments));
    note("with no --rhs, b is the matrix times a seeded random vector");
  }
  return system;
}

}  // namespace

std::vector<std::string_view> function_names() {
  std::vector<std::string_view> names = names_in(kLosses);
  names.push_back(kDiffusion);
  return names;
}

bool means_system(const Arguments& arguments) {
  return arguments.has("--matrix") ||
         io::folded(arguments.text("--func").value_or("")) == kDiffusion;
}

FlagGroup problem_flags() {
  return {
      "The problem",
      {{"--func", "NAME", "quadratic, huber or logistic; or diffusion, a built-in linear system",
        function_names},
       {"--matrix", "FILE",
        "In the place of --func: solve A x = b for this symmetric positive definite matrix, in "
        "MatrixMarket form"},
       {"--rhs", "FILE", "b, in the same form. By default A times a random vector"},
       {"--rtol", "X",
        "Solve a linear system until |A x - b| is at most X |b|. By default 1e-8, or in bench "
        "1e-6"},
       {"--data", "FILE",
        "LIBSVM, ARFF or delimited text, plain or compressed; - is standard input. Without it, a "
        "built-in problem"},
       {"--l2", "X", "Adds X/2 |w|^2. By default 0 with data, and 1e-3 for the built-in logistic"},
       {"--l1", "X", "Adds X |w|_1, as in the lasso, by a prox"},
       {"--lower", "X", "Keeps every weight at X or above, by a prox"},
       {"--upper", "X", "Keeps every weight at X or below, by a prox"},
       {"--eta", "X",
        "Huber's threshold. By default 1 with data, and otherwise the worst for the first method"},
       {"--dim", "D",
        "Built-in: by default 100 (quadratic), 1 (huber), 50 (logistic) or 1024^2 (diffusion)"},
       {"--rows", "M", "Built-in logistic: by default 1000"},
       {"--kappa", "X", "The condition number of the built-in quadratic (1e4) or diffusion (1e3)"},
       {"--seed", "S", "For the random numbers of a built-in problem; by default 1"},
       kThreadsFlag}};
}

FlagGroup data_flags() {
  return {"Reading data (a column is a name, or a number from 1)",
          {{"--label", "COL", "The column to predict; by default the last"},
           {"--drop", "COL,...", "Columns to leave out"},
           {"--categorical", "COL,...",
            "Make one 0/1 column for each value of these. auto takes every column of text"},
           {"--positive", "VALUE", "The positive class, against all the others"},
           {"--drop-missing", "", "Leave out rows that have a missing value"},
           {"--standardize", "",
            "Scale columns to mean square 1, and with --intercept centre those of delimited text"},
           {"--intercept", "", "Add a column of ones, which is not penalised"},
           {"--delimiter", "NAME", "comma, semicolon, tab, space or pipe",
            [] { return names_in(kDelimiters); }},
           {"--decimal", "NAME", "point or comma", [] { return names_in(kDecimals); }},
           {"--first-index", "I[,J]",
            "Where the indices of LIBSVM data start, and those of --test: 0 or 1"},
           {"--header", "", "The first row has the column names"},
           {"--no-header", "", "The first row is data"}}};
}

io::Table table_from(const Arguments& arguments, std::string_view flag, const io::Schema* like) {
  io::TableOptions options{loss_from(arguments).classifies,
                           arguments.text("--label"),
                           arguments.list("--drop"),
                           arguments.text("--positive"),
                           arguments.has("--drop-missing"),
                           {mark_from(arguments, "--delimiter", kDelimiters),
                            mark_from(arguments, "--decimal", kDecimals),
                            {},
                            arguments.has("--categorical")},
                           like,
                           arguments.list("--categorical"),
                           threads_from(arguments)};
  if (const std::vector<std::string> firsts = arguments.list("--first-index"); !firsts.empty()) {
    if (firsts.size() > 2)
      fail("--first-index: give one for the training file, and at most one more for --test");
    options.first_index = static_cast<std::uint32_t>(
        parse_count("--first-index", like != nullptr ? firsts.back() : firsts[0], 0, 1));
  }
  if (arguments.has("--header"))
    arguments.refuse({"--no-header"}, "contradicts --header; give one of them");
  if (arguments.has("--header") || arguments.has("--no-header"))
    options.layout.header = arguments.has("--header");
  show_progress("reading " + arguments.text(flag).value_or(""));
  io::Table table = io::read_table(arguments.open(flag), options);
  note(table.summary);
  for (const std::string& doubt : table.doubts) warn(doubt);
  return table;
}

LoadedProblem problem_from(const Arguments& arguments) {
  if (means_system(arguments)) {
    Problem problem = system_problem(system_from(arguments), threads_from(arguments));
    io::Prepared columns = io::unnamed_features(problem.start.size());
    return {std::move(problem), std::move(columns)};
  }
  arguments.refuse({"--rhs", "--rtol"},
                   "is for a linear system; add --matrix FILE, or leave it out");
  const Loss loss = loss_from(arguments).loss;
  check_flags_apply(arguments, loss);
  const bool from_file = arguments.has("--data");
  const Model model{loss,
                    arguments.number("--l2", Range::not_negative).value_or(from_file ? 0 : 1e-3),
                    arguments.number("--eta").value_or(1),
                    arguments.number("--l1", Range::not_negative),
                    arguments.number("--lower", Range::any),
                    arguments.number("--upper", Range::any)};
  if (const auto penalty = model.penalty(false)) penalty->check();  // Before any wait for the data.

  const int threads = threads_from(arguments);
  if (!from_file && loss != Loss::logistic) return test_function_from(arguments, model);
  io::Prepared columns =
      from_file ? io::prepare(table_from(arguments, "--data"), arguments.has("--standardize"),
                              arguments.has("--intercept"))
                : synthetic_from(arguments);
  for (const std::string& hint : columns.hints) note(hint);
  Problem problem = linear_problem(columns.data, model, threads);
  problem.is_fit = from_file;
  problem.scaling = columns.scaling;
  return {std::move(problem), std::move(columns)};
}

}  // namespace longsteps::cli
