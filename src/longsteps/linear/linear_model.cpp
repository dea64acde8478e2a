#include "longsteps/linear/linear_model.hpp"

#include <algorithm>
#include <bit>
#include <numeric>

#include "longsteps/kernels/vector_ops.hpp"

namespace longsteps {
namespace {

constexpr std::size_t kRowCost = 24;
constexpr std::size_t kSparseEntryCost = 6;
/// Some tens of microseconds: far more than it costs to hand a chunk to a thread.
constexpr std::size_t kLeastChunkCost = 150'000;
constexpr std::size_t kMostChunks = 64;

std::vector<std::size_t> chunk_bounds(const Matrix& matrix) {
  // Each chunk has a gradient of its own to clear and add, which must stay a small part of it.
  const std::size_t least = std::max(kLeastChunkCost, 200 * matrix.cols());
  const std::size_t chunks =
      std::bit_floor(std::clamp<std::size_t>(pass_cost(matrix) / least, 1, kMostChunks));
  std::vector<std::size_t> bounds(chunks + 1, matrix.rows());
  for (std::size_t c = 0; c < chunks; ++c) bounds[c] = matrix.rows() * c / chunks / 8 * 8;
  return bounds;
}

}  // namespace

std::size_t pass_cost(const Matrix& matrix) {
  return matrix.stored() * (matrix.dense() ? 1 : kSparseEntryCost) + matrix.rows() * kRowCost;
}

RowSums::RowSums(const Matrix& matrix, int threads)
    : matrix_(matrix),
      bounds_(chunk_bounds(matrix)),
      threads_(std::min(threads, static_cast<int>(bounds_.size() - 1))),
      // Well apart, so that no thread's prefetcher takes lines that another is writing.
      stride_((matrix.cols() + kernels::kSlack + 511) / 512 * 512),
      weights_(matrix.cols() + kernels::kSlack),
      gradients_(stride_ * (bounds_.size() - 1)),
      values_(bounds_.size() - 1) {
  require_threads(threads_);
}

double RowSums::mean(const Model& model, std::span<const double> targets, std::span<const double> w,
                     std::span<double> gradient, bool with_value) {
  std::ranges::copy(w, weights_.begin());
  const kernels::LinearPass pass{matrix_.view(), targets.data(), weights_.data(),
                                 model.loss,     model.eta,      with_value};
  const std::size_t cols = matrix_.cols();
  const std::size_t chunks = values_.size();
  const auto sum_chunk = [&](std::size_t c) {
    double* sums = &gradients_[c * stride_];
    std::fill_n(sums, cols + kernels::kSlack, 0.0);
    values_[c] = kernels::linear_pass(pass, bounds_[c], bounds_[c + 1], sums);
  };
  if (threads_ > 1) {
#pragma omp parallel for num_threads(threads_) schedule(static)
    for (std::size_t c = 0; c < chunks; ++c) sum_chunk(c);
  } else {
    for (std::size_t c = 0; c < chunks; ++c) sum_chunk(c);
  }
  double* total = gradients_.data();
  for (std::size_t c = 1; c < chunks; ++c) {
    for (std::size_t j = 0; j < cols; ++j) total[j] += total[c * stride_ + j];
  }
  const double share = 1 / static_cast<double>(matrix_.rows());
  for (std::size_t j = 0; j < cols; ++j) gradient[j] = total[j] * share;
  return std::accumulate(values_.begin(), values_.end(), 0.0) * share;
}

LinearModel::LinearModel(std::shared_ptr<const Dataset> data, const Model& model, int threads)
    : data_(std::move(data)), model_(model), sums_(data_->features, threads) {}

double LinearModel::evaluate(std::span<const double> x, std::span<double> g, bool with_value) {
  const double loss = sums_.mean(model_, data_->targets, x, g, with_value);
  const double l2 = model_.l2;
  if (l2 == 0) return loss;
  const std::size_t penalised = data_->penalised();
  for (std::size_t j = 0; j < penalised; ++j) g[j] += l2 * x[j];
  return with_value ? loss + l2 / 2 * kernels::squared_norm(x.first(penalised)) : 0;
}

}  // namespace longsteps
