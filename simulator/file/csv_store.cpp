#include "file/csv_store.hpp"

#include "file/text_input.hpp"

namespace tryst::sim::detail {

const std::vector<double>& csv_store::column(const std::string& path, const csv_request& wanted) {
  const std::lock_guard locked(mutex_);
  // A control character does harm only in the column that is read, where it makes no number.
  if (!tables_.contains(path))
    tables_.emplace(path, table{decode(read_(path), path, controls::kept)});
  auto& [text, columns] = tables_.at(path);
  const std::pair key(wanted.column, wanted.decimal);
  if (!columns.contains(key)) columns.emplace(key, read_column(text, path, wanted));
  return columns.at(key);
}

std::vector<std::string> csv_store::paths() const {
  const std::lock_guard locked(mutex_);
  std::vector<std::string> all;
  for (const auto& each : tables_) all.push_back(each.first);
  return all;
}

}  // namespace tryst::sim::detail
