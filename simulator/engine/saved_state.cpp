// A record is a node's number and a string. That begins with a flag that says whether it is a job.
#include "engine/saved_state.hpp"

#include "engine/intervals.hpp"
#include "nodes/savable.hpp"

namespace tryst::sim::detail {

void write_job_record(archive& records, node_id sender, travelling job) {
  bool is_job = true;
  std::uint64_t length = 1 + sizeof job;
  records(sender, length, is_job, job);
}

void write_node_record(archive& records, node_id id, std::string& state, std::string& marks) {
  bool is_job = false;
  std::uint64_t length = 1 + sizeof(std::uint64_t) + state.size() + marks.size();
  records(id, length, is_job, state);
  records.bytes() += marks;
}

std::map<std::uint32_t, std::string> sort_records(
    std::string_view records, const network& net,
    const std::function<std::uint32_t(node_id)>& owner_of) {
  std::map<std::uint32_t, std::string> by_owner;
  while (!records.empty()) {
    node_id id = 0;
    std::uint64_t length = 0;
    archive{records}(id, length);
    if (id >= net.size()) throw model_error("it has a node that does not exist");
    const std::string_view whole = records.substr(0, sizeof id + sizeof length + length);
    if (length >= whole.size()) throw model_error("saved data ends too soon");
    by_owner[owner_of(id)] += whole;
    records.remove_prefix(whole.size());
  }
  return by_owner;
}

std::string state_saver::next(std::size_t bytes) {
  const network& net = state_.net;
  archive records;
  for (; process_ < state_.kept_.size(); ++process_, job_ = 0) {
    for (; job_ < state_.kept_[process_].size(); ++job_) {
      if (records.bytes().size() >= bytes) return std::move(records.bytes());
      const auto& [leaving, job] = state_.kept_[process_][job_];
      write_job_record(records, net.model.links[leaving.via->link].from,
                       {leaving.arrives(), leaving.via->link, leaving.target, jobs_saved_++, job});
    }
  }
  for (; node_ != net.own().end() && records.bytes().size() < bytes; ++node_) {
    if (state_.find(*node_) == nullptr) continue;
    archive own;
    archive marks;
    // A coupled set is saved in the place of its first node.
    if (node* const whole = state_.find_whole(*node_)) node_saving(*whole).persist(own);
    if (net.interval > 0) state_.persist_marks(marks, *node_);
    write_node_record(records, *node_, own.bytes(), marks.bytes());
  }
  return std::move(records.bytes());
}

state_loader::state_loader(run_state& state, tick time, std::function<bool(node_id)> wanted)
    : state_(state), wanted_(std::move(wanted)), found_(state.net.size()) {
  if (time <= 0 || time >= state.net.until) throw model_error("its time is not within the run");
  state.until = time;
}

void state_loader::take(std::string_view records) {
  std::string bytes;
  for (archive all(records); all.has_more();) {
    node_id id = 0;
    all(id, bytes);
    archive record(bytes);
    bool is_job = false;
    record(is_job);
    if (is_job) {
      travelling job{};
      record(job);
      take_job(job);
    } else {
      take_node(id, record);
    }
  }
}

void state_loader::take_job(const travelling& each) {
  const network& net = state_.net;
  if (each.link >= net.model.links.size())
    throw model_error("a job is on a link that does not exist");
  if (!net.model.links.ids().contains(each.link)) return;
  const link_entry& link = net.model.links[each.link];
  if (each.target - link.to >= link.targets || each.arrives < state_.until ||
      each.arrives > last_tick || each.job.job_class >= net.classes.size() ||
      each.job.origin() >= net.size()) {
    throw model_error("a job is not where it could be");
  }
  if (wanted_(link.from)) jobs_.push_back(each);
}

void state_loader::take_node(node_id id, archive& record) {
  const network& net = state_.net;
  if (id >= net.size()) throw model_error("it has a node that does not exist");
  if (!wanted_(id)) return;
  found_[id] = true;
  std::string bytes;
  record(bytes);
  if (const tick time = state_.until; net.interval > 0) {
    state_.persist_marks(record, id);
    if (state_.marks_of(id).size() != (time > net.warmup ? interval_ending(net, time + 1) : 0))
      throw model_error("its intervals are not those of its time");
  }
  archive own(bytes);
  if (net.coupled.leader_of(id) == id) node_saving(state_.make(id)).persist(own);
  if (own.has_more())
    throw model_error("the state of '" + net.name_of(id) + "' is not that of its kind");
}

void state_loader::finish() {
  const network& net = state_.net;
  for (const node_id id : net.own()) {
    if (!found_[id] && wanted_(id)) throw model_error("a node is missing");
  }
  std::sort(jobs_.begin(), jobs_.end(), [](const travelling& a, const travelling& b) {
    return std::tie(a.link, a.arrives, a.order) < std::tie(b.link, b.arrives, b.order);
  });
  for (; !jobs_.empty(); jobs_.pop_front()) {
    const travelling& each = jobs_.front();
    const output& via = net.output_of(each.link);
    state_.hand_to_sender({departure{each.arrives - via.delay, &via, each.target}, each.job});
  }
}

}  // namespace tryst::sim::detail
