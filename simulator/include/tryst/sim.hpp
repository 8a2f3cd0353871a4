// The whole simulator: models, node kinds, runs, model files and reports.
#pragma once

#include <tryst/sim/adhoc.hpp>
#include <tryst/sim/check.hpp>
#include <tryst/sim/cli.hpp>
#include <tryst/sim/custom.hpp>
#include <tryst/sim/experiments.hpp>
#include <tryst/sim/file.hpp>
#include <tryst/sim/model.hpp>
#include <tryst/sim/process.hpp>
#include <tryst/sim/report.hpp>
#include <tryst/sim/run.hpp>
