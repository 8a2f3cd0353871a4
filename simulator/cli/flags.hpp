// The flags that stand for keys of a model file, with their help.
#pragma once

#include <algorithm>

#include "model/keywords.hpp"

namespace tryst::sim::detail {

struct run_key {
  const char* key;
  const char* value;
  const char* help;
  std::span<const std::string_view> choices{};
};

inline std::string flag_for(std::string key) {
  std::replace(key.begin(), key.end(), '_', '-');
  return "--" + key;
}

inline constexpr std::array result_keys{
    run_key{"until", "TIME", "Stop at this simulated time, or 'inf' for when all is done"},
    run_key{"warmup", "TIME", "Figures begin at this time (default 0)"},
    run_key{"interval", "TIME", "Also give figures for each interval of this length"},
    run_key{"seed", "N", "Chooses the random numbers (default 1)"},
    run_key{"resolution", "TIME", "The length of a tick (default 1e-6)"},
};

inline constexpr std::array replication_keys{
    run_key{"replications", "N", "Independent runs, for confidence intervals (4 with --precision)"},
    run_key{"precision", "SHARE", "Run until the intervals are this narrow, such as 0.01"},
    run_key{"tolerance", "WIDTH", "A half-width that is narrow enough whatever the mean"},
    run_key{"confidence", "LEVEL", "Of the intervals (default 0.95)"},
    run_key{"max_events", "N", "The budget for --precision, beside --until (default 1e9)"},
};

inline constexpr std::array cost_keys{
    run_key{"protocol", "NAME",
            "auto (the fastest way that fits the model), {} (default null-message); or "
            "unsynchronized, which shows causality errors and gives a wrong result"},
    run_key{"nulls", "RULE", "eager, lazy (default) or demand", null_rule_words},
    run_key{"detection", "METHOD",
            "How deadlock-recovery finds a deadlock: runtime (default), marker or diffusing",
            detection_words},
    run_key{"grain", "GRAIN", "node or processor (default node, up to 256 links)", grain_words},
    run_key{"capacity", "N", "Each link's buffer: 0, a number, or auto (default)"},
    run_key{"processors", "N", "How many processors share the nodes (default 1)"},
    run_key{"ranks", "N", "Under tryst-mpi, how many share each run"},
    run_key{"host", "HOST", "thread (default) or fibre", host_words},
    run_key{"max_jobs", "N", "Stop if the network holds more jobs (default 1e7)"},
    run_key{"cores", "N", "How many cores replications and sweeps may use (default all)"},
    run_key{"schedule", "SEED", "Interleave the processors on one thread, repeatably"},
};

inline constexpr std::array verify_keys{
    run_key{"protocol", "NAME", "The one to test, which is required: {}, or unsynchronized"},
    run_key{"nulls", "RULE", "For null-message", null_rule_words},
    run_key{"detection", "METHOD", "For deadlock-recovery", detection_words},
    run_key{"cancellation", "WHEN", "For time-warp", cancellation_words},
    run_key{"grain", "GRAIN", "Test only at node or at processor grain", grain_words},
    run_key{"capacity", "N", "Each link's buffer (default auto, or the model's)"},
    run_key{"processors", "N", "Use this many in every run (default 1 to 4 in turn)"},
    run_key{"seed", "N", "Chooses the random models, or a MODEL's random numbers (default 1)"},
};

inline constexpr std::array verify_model_keys{result_keys[0]};

inline constexpr std::array time_warp_keys{
    run_key{"cancellation", "WHEN", "aggressive (default) or lazy", cancellation_words},
    run_key{"optimism", "TIME", "How far to run beyond GVT (default: tunes itself)"},
    run_key{"save_every", "N", "A node's events between saved states (default: tunes itself)"},
    run_key{"memory_limit", "MIB", "For saved states and messages (default 1024)"},
};

inline constexpr std::array recurrence_keys{
    run_key{"batch", "N", "Jobs made in each round (default 32768 for each processor)"},
    run_key{"vectors", "SET", "portable, avx2 or avx512 (default: the widest there is)",
            vectors_words},
};

inline constexpr std::array adhoc_keys{
    run_key{"regions", "N", "Cut the network into this many, in place of the file's"},
    run_key{"copies", "N", "Logical processes for each region (default 8)"},
    run_key{"halo", "N", "Rings of neighbours that a region also simulates"},
    run_key{"variant", "NAME", "steady-state (default) or iterative", variant_words},
    run_key{"period", "TIME", "Between updates of a flow"},
    run_key{"window", "TIME", "Over which a flow is observed (default 300 mean services)"},
    run_key{"lead", "N", "Periods run between exchanges (default 2; 1 if iterative)"},
    run_key{"max_rollbacks", "N", "More than this to one period is a livelock (default 100)"},
    run_key{"fail", "REGION@TIME", "Stop one process of a region then; several take commas"},
    run_key{"replications", "N", "Independent runs, for confidence intervals (default 10)"},
    run_key{"confidence", "LEVEL", "Of the intervals (default 0.9)"},
    run_key{"processors", "N", "Changes the cost and never the result (default: one a core)"},
};

/// Those of `run` that ad hoc simulation uses, beside the `result_keys`.
inline constexpr std::array adhoc_run_keys{
    run_key{"host", "HOST", "thread (default) or fibre", host_words},
    run_key{"ranks", "N", "Under tryst-mpi, how many share each replication"},
    run_key{"max_jobs", "N", "Stop if a region holds more jobs (default 1e7)"},
};

}  // namespace tryst::sim::detail
