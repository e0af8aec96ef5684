/// @file
/// Includes all that most programs need. Only text_file.hpp and probes.hpp must be included separately.
#pragma once

#include <amphi/address.hpp>
#include <amphi/agent.hpp>
#include <amphi/app.hpp>
#include <amphi/client.hpp>
#include <amphi/errors.hpp>
#include <amphi/future.hpp>
#include <amphi/handles.hpp>
#include <amphi/linearizable.hpp>
#include <amphi/message.hpp>
#include <amphi/monitor.hpp>
#include <amphi/network_model.hpp>
#include <amphi/node.hpp>
#include <amphi/peers.hpp>
#include <amphi/platform_builder.hpp>
#include <amphi/random.hpp>
#include <amphi/received.hpp>
#include <amphi/report.hpp>
#include <amphi/socket.hpp>
#include <amphi/storage.hpp>
#include <amphi/time.hpp>
