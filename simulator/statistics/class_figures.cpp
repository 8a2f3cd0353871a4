#include <tryst/sim/archive.hpp>
#include <tryst/sim/result.hpp>

namespace tryst::sim::detail {

struct class_figures::table {
  std::size_t classes = 0;
  figures unseen{};
  std::map<std::size_t, figures> seen{};
};

class_figures::class_figures() noexcept = default;
class_figures::class_figures(class_figures&& other) noexcept = default;
class_figures& class_figures::operator=(class_figures&& other) noexcept = default;
class_figures::~class_figures() = default;

class_figures::class_figures(std::size_t classes, const figures& unseen)
    : table_(std::make_unique<table>(table{classes, unseen})) {}

class_figures::class_figures(const std::vector<figures>& all) : class_figures(all.size()) {
  for (std::size_t index = 0; index < all.size(); ++index) (*this)[index] = all[index];
}

class_figures::class_figures(const class_figures& other)
    : table_(other.table_ ? std::make_unique<table>(*other.table_) : nullptr) {}

class_figures& class_figures::operator=(const class_figures& other) {
  return *this = class_figures(other);
}

const class_figures::table& class_figures::contents() const noexcept {
  static const table blank;
  return table_ ? *table_ : blank;
}

std::size_t class_figures::size() const noexcept { return contents().classes; }
const figures& class_figures::unseen() const noexcept { return contents().unseen; }
const std::map<std::size_t, figures>& class_figures::seen() const noexcept {
  return contents().seen;
}

const figures& class_figures::operator[](std::size_t index) const {
  const auto found = seen().find(index);
  return found == seen().end() ? unseen() : found->second;
}

figures& class_figures::operator[](std::size_t index) {
  return table_->seen.try_emplace(index, table_->unseen).first->second;
}

std::vector<figures> class_figures::all() const {
  std::vector<figures> every(size(), unseen());
  for (const auto& [index, part] : seen()) every[index] = part;
  return every;
}

void class_figures::persist(archive& saved) {
  std::size_t classes = size();
  saved(classes);
  if (saved.is_reading()) *this = classes > 0 ? class_figures(classes) : class_figures();
  if (classes > 0) saved(table_->unseen, table_->seen);
}

}  // namespace tryst::sim::detail
