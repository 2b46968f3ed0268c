#include "grainspec/ensemble/statistics.hpp"

#include <limits>

#include "grainspec/base/mpi.hpp"

namespace grainspec {

Statistics::Statistics(Index count, std::vector<double> means, std::span<const double> standard_errors)
    : count_(count), means_(std::move(means)), squares_(means_.size()) {
  if (count < 2) return;
  const auto n = static_cast<double>(count);
  for (std::size_t i = 0; i < squares_.size(); ++i)
    squares_[i] = standard_errors[i] * standard_errors[i] * n * (n - 1);
}

void Statistics::add(std::span<const double> sample) {
  const auto n = static_cast<double>(++count_);
  for (std::size_t i = 0; i < means_.size(); ++i) {
    const double deviation = sample[i] - means_[i];
    means_[i] += deviation / n;
    squares_[i] += deviation * (sample[i] - means_[i]);
  }
}

void Statistics::merge(const Statistics& other) {
  if (other.count_ == 0) return;
  const double share = static_cast<double>(other.count_) / static_cast<double>(count_ + other.count_);
  for (std::size_t i = 0; i < means_.size(); ++i) {
    const double gap = other.means_[i] - means_[i];
    means_[i] += gap * share;
    squares_[i] += other.squares_[i] + static_cast<double>(count_) * share * gap * gap;
  }
  count_ += other.count_;
}

void Statistics::reduce(MPI_Comm comm) {
  const Communicator own(comm, 0);  // Keeps these messages apart from the caller's.
  const int rank = rank_of(comm);
  const auto length = static_cast<int>(means_.size());
  for (int distance = 1; distance < size_of(comm); distance *= 2) {
    if ((rank & distance) != 0) {
      MPI_Send(&count_, 1, MPI_INT64_T, rank - distance, 0, own.get());
      MPI_Send(means_.data(), length, MPI_DOUBLE, rank - distance, 0, own.get());
      MPI_Send(squares_.data(), length, MPI_DOUBLE, rank - distance, 0, own.get());
      return;
    }
    if (rank + distance >= size_of(comm)) continue;
    Statistics other(means_.size());
    MPI_Recv(&other.count_, 1, MPI_INT64_T, rank + distance, 0, own.get(), MPI_STATUS_IGNORE);
    MPI_Recv(other.means_.data(), length, MPI_DOUBLE, rank + distance, 0, own.get(), MPI_STATUS_IGNORE);
    MPI_Recv(other.squares_.data(), length, MPI_DOUBLE, rank + distance, 0, own.get(), MPI_STATUS_IGNORE);
    merge(other);
  }
}

std::vector<double> Statistics::standard_errors() const {
  std::vector<double> errors(means_.size(), std::numeric_limits<double>::quiet_NaN());
  if (count_ < 2) return errors;
  const auto n = static_cast<double>(count_);
  for (std::size_t i = 0; i < errors.size(); ++i) errors[i] = std::sqrt(squares_[i] / (n * (n - 1)));
  return errors;
}

}  // namespace grainspec
