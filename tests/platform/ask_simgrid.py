"""Loads a platform in SimGrid, through its C interface, and prints the routes of some pairs of hosts.

    ask_simgrid.py PLATFORM < [[SRC, DST]...]        as JSON: {"hosts": N, "routes": [[LATENCY, [LINK...]]...]}

SimGrid aborts on a file that it cannot read, so this is a process of its own.
"""
import ctypes
import ctypes.util
import json
import os
import sys
from ctypes import byref, c_char_p, c_double, c_int, c_ulong, c_void_p

SIMGRID = ctypes.CDLL(ctypes.util.find_library("simgrid"))


def call(name, result, *arguments):
    function = getattr(SIMGRID, name)
    function.restype = result
    return function(*arguments)


def route(names):
    ends = [c_void_p(call("sg_host_by_name", c_void_p, name.encode())) for name in names]
    links = c_void_p(call("xbt_dynar_new", c_void_p, c_ulong(ctypes.sizeof(c_void_p)), None))
    call("sg_host_get_route", None, *ends, links)
    link, link_names = c_void_p(), []
    for index in range(call("xbt_dynar_length", c_ulong, links)):
        call("xbt_dynar_get_cpy", None, links, c_ulong(index), byref(link))
        link_names.append(call("sg_link_get_name", c_char_p, link).decode())
    return call("sg_host_get_route_latency", c_double, *ends), link_names


call("simgrid_init", None, byref(c_int(1)), (c_char_p * 2)(b"ask_simgrid"))
call("simgrid_load_platform", None, os.fsencode(sys.argv[1]))
call("simgrid_run", None)  # Seals the platform, without which a zone has no routes yet.
answer = {"hosts": call("sg_host_count", c_ulong), "routes": [route(pair) for pair in json.load(sys.stdin)]}
print(json.dumps(answer))
