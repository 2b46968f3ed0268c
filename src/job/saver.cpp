#include "job/saver.hpp"

#include "base/time_shares.hpp"

namespace grainspec {
namespace {

/// Records that come faster than this share a write, which would otherwise cost more than the budget.
constexpr double flush_seconds = 0.01;
/// The share of the time that checkpoints may take: 2 %, less a margin for a save that runs long.
constexpr double budget = 0.015;
/// A cautious guess at the disk, until a save has been timed.
constexpr double disk_bytes_a_second = 1e8;
constexpr double disk_latency_seconds = 0.01;

}  // namespace

Saver::Saver(double interval, const std::optional<Path>& journal) : interval_(interval) {
  if (journal) journal_.emplace(*journal);
}

void Saver::append(const Record& record) {
  if (!journal_) return;
  const Timed timed(Activity::io);
  const double before = now();
  journal_->append(record);
  if (before - last_flush_ >= flush_seconds) {
    journal_->flush();
    last_flush_ = before;
  }
  spent_ += now() - before;
}

void Saver::flush() {
  const Timed timed(Activity::io);
  if (journal_) journal_->flush();
}

void Saver::sync() {
  last_sync_ = now();
  if (!journal_) return;
  const Timed timed(Activity::io);
  journal_->sync();
  spent_ += now() - last_sync_;
}

void Saver::sync_if_due() {
  if (now() - last_sync_ >= interval_) sync();
}

bool Saver::save_is_due(const Solver& solver) {
  const double unsaved = now() - last_save_;
  if (unsaved < interval_) return false;
  if (!save_seconds_) {
    double guess = disk_latency_seconds;
    solver.save([&guess](std::span<const std::byte> bytes) {
      guess += static_cast<double>(bytes.size()) / disk_bytes_a_second;
    });
    save_seconds_ = guess;
  }
  // The first term keeps a short realization from being saved out of what earlier ones left unspent.
  return *save_seconds_ <= budget * unsaved && spent_ + *save_seconds_ <= budget * now();
}

void Saver::save(SavedRecurrence& saves, const Solver& solver) {
  const Timed timed(Activity::io);
  const double before = now();
  saves.save(solver);
  last_save_ = now();
  save_seconds_ = last_save_ - before;
  spent_ += last_save_ - before;
}

}  // namespace grainspec
