// The whole runtime: processes, channels, ALT, timers, processors and descriptors.
#pragma once

#include <tryst/alt.hpp>
#include <tryst/barrier.hpp>
#include <tryst/blocking.hpp>
#include <tryst/cancel.hpp>
#include <tryst/channel.hpp>
#include <tryst/descriptor.hpp>
#include <tryst/errors.hpp>
#include <tryst/explore.hpp>
#include <tryst/guards.hpp>
#include <tryst/link.hpp>
#include <tryst/par.hpp>
#include <tryst/pool.hpp>
#include <tryst/processor.hpp>
#include <tryst/run.hpp>
#include <tryst/scope.hpp>
#include <tryst/snapshot.hpp>
#include <tryst/ticker.hpp>
#include <tryst/time.hpp>
